// Package cumulative runs the Halpern iteration on the reduced model, written
// in cumulative masses.
//
// Along a line the cheapest flow is monotone, so it is fixed by F, the mass
// that passes below each cut between two middle nodes. Its cost f(F) is convex
// and piecewise linear. What is left is that both legs pass the same mass
// through each middle node, DF = 0, with the middle potentials y as multipliers.
// With a weight W on each cut and λ = 1/(k+2), iteration k is
//
//	p = y − 2(σH)⁻¹DF
//	t = argmin f(t) − pᵀDt + ‖t − F‖²/(2σW)
//	y ← λy₀ + (1−λ)p
//	F ← λF₀ + (1−λ)(2t − F)
//
// for any H ⪰ DWDᵀ. That matrix is a grid's Laplacian, so multigrid gives an H
// close to it. An error then fades in a number of iterations that does not
// depend on its width, where package band carries it one bin at a time.
package cumulative

import (
	"context"
	"math"
	"slices"

	"github.com/otcolor/otcolor/internal/parallel"
)

// A Side is one histogram, stored along the lines that its leg follows. Every
// line has mass. Middle node k of line j is middle node j of the other side's
// line k, with its potential negated.
type Side struct {
	OwnAt, MidAt []float64 // coordinates along a line; there are at least two middle nodes
	Mass         []float64 // of the own nodes, line by line
}

// State is an iterate. Values on the middle nodes go in and out as the first
// side sees them, line by line.
type State struct {
	legs              [2]leg
	potential, anchor []float64
	grid              *multigrid // its b is −DF between iterations
	sigma             float64    // of the last epoch
}

// New starts from a feasible mass through the middle nodes, which sums to 1,
// and their potentials.
func New(sides [2]Side, through, potential []float64) *State {
	lines, length := len(sides[1].MidAt), len(sides[0].MidAt)
	s := &State{potential: slices.Clone(potential), anchor: make([]float64, len(potential)), grid: newMultigrid(lines, length)}
	s.legs[0] = leg{sides[0].MidAt, make([]line, lines), 1, length, 1}
	s.legs[1] = leg{sides[1].MidAt, make([]line, length), -1, 1, length}
	for n, side := range sides {
		leg, nodes := &s.legs[n], len(side.OwnAt)
		leg.eachLine(through, nil, func(j int, w *work) {
			leg.lines[j] = newLine(side.OwnAt, side.Mass[j*nodes:][:nodes], w.in)
		})
	}
	s.weigh(through)
	return s
}

// leastWeight is added to each cut's weight, as a share of the mean, so that
// mass can start through an empty region.
const leastWeight = 0.1

// weigh sets each cut's weight to the mass per node around it. Heavy and light
// regions then settle at the same rate. The cuts' widths are left out, because
// on uneven grids they slow the multigrid more than they help.
func (s *State) weigh(through []float64) {
	density := through
	for _, leg := range s.legs {
		blurred := make([]float64, len(density))
		leg.eachLine(density, blurred, func(_ int, w *work) {
			smooth(w.in, w.out)
			smooth(w.out, w.out)
		})
		density = blurred
	}
	least := leastWeight / float64(len(density))
	for n, leg := range s.legs {
		leg.eachLine(density, s.weights(n), func(j int, w *work) {
			cuts := leg.lines[j].cuts
			for k := range cuts {
				w.out[k] = (w.in[k]+w.in[k+1])/2 + least
				cuts[k].inertia = 1 / w.out[k]
			}
			w.out[len(cuts)] = 0
		})
	}
	s.grid.prepare()
}

// weights returns, for each middle node, the weight of the leg's cut above it.
func (s *State) weights(leg int) []float64 {
	return s.grid.inner([2][]float64{s.grid.along, s.grid.across}[leg])
}

// smooth sets out, which may be in, to the means of three neighbouring values.
func smooth(in, out []float64) {
	previous := in[0]
	for k, v := range in {
		out[k], previous = (previous+v+in[min(k+1, len(in)-1)])*(1.0/3), v
	}
}

// A blend forms the next iterate from the anchor, the current one and the plain step.
type blend struct{ anchor, current, step float64 }

func (b blend) next(anchor, current, step float64) float64 {
	return b.anchor*anchor + b.current*current + b.step*step
}

// Run advances s by one epoch, anchored where it starts. The last iteration is
// a plain step.
func (s *State) Run(ctx context.Context, sigma float64, iterations int) error {
	s.sigma = sigma
	copy(s.anchor, s.potential)
	for _, leg := range s.legs {
		for _, l := range leg.lines {
			for k := range l.cuts {
				l.cuts[k].anchor = l.cuts[k].below
			}
		}
	}
	for k := range iterations {
		if err := ctx.Err(); err != nil {
			return err
		}
		b := blend{step: 1}
		if weight := 1 / float64(k+2); k < iterations-1 {
			b = blend{weight, weight - 1, 2 * (1 - weight)}
		}
		s.iterate(b)
	}
	return nil
}

func (s *State) iterate(b blend) {
	s.grid.solve(1)
	reflected, imbalance := s.grid.inner(s.grid.x), s.grid.inner(s.grid.b)
	parallel.Blocks(len(reflected), 1, func(from, to int) {
		gain := 1 / s.sigma
		for n := from; n < to; n++ {
			y, step := s.potential[n], gain*reflected[n]
			s.potential[n], reflected[n], imbalance[n] = b.next(s.anchor[n], y, y+step), y+2*step, 0
		}
	})
	for _, leg := range s.legs {
		leg.eachLine(reflected, imbalance, func(j int, w *work) {
			w.pools = leg.lines[j].prox(w.pools, leg.midAt, w.in, leg.sign, s.sigma)
			leg.lines[j].blend(w.pools, b, -leg.sign, w.out)
		})
	}
}

// Potential returns the potentials of the middle nodes.
func (s *State) Potential() []float64 { return slices.Clone(s.potential) }

// MiddleMass returns the mass through each middle node. It is nowhere negative,
// and nearly feasible: the first leg's cuts are moved to where the legs would
// meet. That costs far less than evening out the legs' difference line by line.
func (s *State) MiddleMass() []float64 {
	s.grid.solve(1)
	x, weights := s.grid.inner(s.grid.x), s.weights(0)
	through := make([]float64, len(x))
	for j, l := range s.legs[0].lines {
		n, below := j*s.grid.length, 0.0
		for _, c := range l.cuts {
			moved := c.below + weights[n]*(x[n]-x[n+1])
			through[n], below = max(0, moved-below), moved
			n++
		}
		through[n] = max(0, l.mass()-below)
	}
	return through
}

// Movement returns how far the last epoch moved the masses and the potentials,
// each in the norm that its steps define. The best σ makes the two equal.
func (s *State) Movement() (flow, potential float64) {
	for _, leg := range s.legs {
		for _, l := range leg.lines {
			for _, c := range l.cuts {
				flow += c.inertia * (c.below - c.anchor) * (c.below - c.anchor)
			}
		}
	}
	for n, leg := range s.legs {
		stride := leg.nodeStride
		for i, w := range s.weights(n)[:len(s.potential)-stride] {
			rise := (s.potential[i+stride] - s.anchor[i+stride]) - (s.potential[i] - s.anchor[i])
			potential += w * rise * rise
		}
	}
	return math.Sqrt(flow / s.sigma), math.Sqrt(potential * s.sigma)
}
