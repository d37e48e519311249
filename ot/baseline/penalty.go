package baseline

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/otcolor/otcolor/ot"
)

// A penalty takes a proximal step on cᵀx + ‖b − Ax‖²/(2·rate) from a point
// that momentum carries ahead, and then drops the negative part. The mass that
// its limit misplaces is proportional to the rate, which falls in stages.
type penalty struct {
	*program
	point
	previous []float64
	rate     float64
	steps    int // in this stage
}

func newPenalty(p *program, start point, rate float64) *penalty {
	return &penalty{p, start, slices.Clone(start.plan), rate, 0}
}

func (p *penalty) step() point {
	momentum := float64(p.steps) / float64(p.steps+3)
	p.steps++
	for k, x := range p.plan {
		p.previous[k] = x + momentum*(x-p.previous[k]) - p.rate*p.cost[k]
	}
	p.plan, p.previous = p.previous, p.plan
	unmet := p.correction(p.unmet(p.plan))
	for i := range p.m {
		x := p.line(p.plan, i)
		for j, col := range unmet[p.m:] {
			x[j] = max(0, x[j]+unmet[i]+col)
		}
	}
	floats.ScaleTo(p.potential, 1/p.rate, unmet)
	return p.point
}

// adapt ends the stage once most of the gap comes from the misplaced mass. The
// Lagrangian tells: it meets the lower bound when the stage has converged.
func (p *penalty) adapt(mean point, b ot.Bounds) {
	lagrangian := floats.Dot(p.cost, mean.plan) + floats.Dot(mean.potential, p.unmet(mean.plan))
	if p.steps > 0 && 4*math.Abs(lagrangian-b.LowerBound) < b.Cost-b.LowerBound {
		p.rate, p.steps = p.rate/10, 0
	}
}

// A handover starts as an admm and ends as a penalty.
type handover struct{ method }

func (h *handover) adapt(mean point, b ot.Bounds) {
	const misplaced = 1e-3
	h.method.adapt(mean, b)
	if a, ok := h.method.(*admm); ok && floats.Norm(a.unmet(a.plan), 1) <= 2*misplaced {
		// At this rate the penalty's limit misplaces about as much.
		size := float64(a.n)*floats.Norm(a.potential[:a.m], 1) + float64(a.m)*floats.Norm(a.potential[a.m:], 1)
		h.method = newPenalty(a.program, a.point, min(a.rate, 2*misplaced/size))
	}
}
