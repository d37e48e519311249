package ot

import (
	"context"
	"math"

	"github.com/otcolor/otcolor/ot/internal/band"
)

// The tuning below was chosen on DOTmark images, chroma histograms and the hard
// cases in the tests. h² is [model.spacing].
const (
	// An epoch has firstEpoch iterations, or 1/epochGrowth of those so far if
	// that is more. Epochs thus reach whatever length the problem needs for a
	// restart to make progress, and overshoot the last one by little.
	firstEpoch, epochGrowth = 50, 3
	// Bands hold the arcs within this many h² of their node's best.
	bandMargin = 2
	// The first σ is scaledSigma/h², or uniformSigma/(h²·bins^1.5).
	scaledSigma, uniformSigma = 0.01, 0.2
	// A coarse level stops at coarseShare of the gap that the full grid is
	// allowed, or at coarseSlack times the full grid's h², which refining adds
	// anyway. Smooth errors pass up unchanged, and cost far more to remove there.
	coarseShare, coarseSlack = 0.5, 0.3

	admmRelaxation = 1.7 // the paper's ρ
)

// A level is the solver's work on one grid.
type level struct {
	*solver
	model   *model
	depth   int     // halvings below the full grid
	spacing float64 // h², the unit of this grid's reduced costs

	best   guess // the middle mass and the potentials that give the bounds
	bounds Bounds

	current  *iterate // nil until it is needed
	keepArcs bool     // bands may only grow
	kktIsMet bool
}

// newLevel starts from the separable guess, which is often good enough.
func (s *solver) newLevel(m *model, depth int) *level {
	start := m.separableGuess()
	return &level{
		solver: s, model: m, depth: depth, spacing: m.spacing(),
		best: start, bounds: Bounds{Cost: m.cost(start.middle), LowerBound: m.lowerBound(start.potential)},
	}
}

// offerMiddle keeps a feasible middle mass if it lowers the cost.
func (l *level) offerMiddle(middle matrix) {
	if cost := l.model.cost(middle); cost < l.bounds.Cost {
		l.bounds.Cost, l.best.middle = cost, middle
	}
}

// offerPotential keeps middle potentials if they raise the lower bound.
func (l *level) offerPotential(potential matrix) {
	if bound := l.model.lowerBound(potential); bound > l.bounds.LowerBound {
		l.bounds.LowerBound, l.best.potential = bound, potential
	}
}

func (l *level) iterate() *iterate {
	if l.current == nil {
		l.current = newIterate(l.model, l.best)
	}
	return l.current
}

// done reports whether the gap is small enough.
func (l *level) done() bool {
	allowed := max(l.Tolerance*l.bounds.Cost, l.AbsTolerance)
	if l.depth > 0 {
		allowed = max(coarseShare*allowed, coarseSlack*l.fullSpacing)
	}
	return l.bounds.Cost-l.bounds.LowerBound <= allowed || l.bounds.Cost <= l.negligibleCost
}

// status says why the level has stopped, if it has.
func (l *level) status() (status Status, stopped bool) {
	switch {
	case l.done():
		return Converged, true
	case l.kktIsMet:
		return KKTReached, true
	}
	return IterationLimit, l.iterations >= l.MaxIterations
}

// run iterates until the level stops.
func (l *level) run(ctx context.Context) error {
	if l.report() {
		return nil
	}
	if l.suitsCumulative() {
		if stopped, err := l.runCumulative(ctx); stopped || err != nil {
			return err
		}
	}
	return l.runBands(ctx)
}

// epochLength returns the iterations of the next epoch, after those taken on
// this level.
func (l *level) epochLength(first, taken int) int {
	return min(max(first, taken/epochGrowth), l.MaxIterations-l.iterations)
}

// runBands runs the band iteration an epoch at a time. Every epoch ends in a
// restart, with new bands, steps and bounds.
func (l *level) runBands(ctx context.Context) error {
	it := l.iterate()
	it.price(bandMargin*l.spacing, true)

	// On the coarsest grid the bands hold most arcs, so the paper's exact
	// linear solve loses nothing by counting them all.
	sigma, useSteps := scaledSigma/l.spacing, it.state.UseScaledSteps
	if l.Method != HOT || !l.model.canCoarsen() {
		bins := float64(it.state.Bins())
		sigma, useSteps = uniformSigma/(l.spacing*bins*math.Sqrt(bins)), it.state.UseUniformSteps
	}
	var epoch band.Epoch
	if l.Method == ADMM {
		epoch.Relaxation = admmRelaxation
	}
	for taken := 0; ; taken += epoch.Iterations {
		epoch.Iterations = l.epochLength(firstEpoch, taken)
		useSteps(sigma)
		if err := l.engine.Run(ctx, &it.state, epoch); err != nil {
			return err
		}
		l.iterations += epoch.Iterations
		balanced := sigma * rebalance(it.state.Movement())
		if escaped := l.restart(it); !escaped {
			sigma = balanced
		}
		if l.report() {
			return nil
		}
	}
}

// rebalance returns the factor that moves σ halfway, in ratio, to the value at
// which the flow and the potentials would have moved equally far. An epoch in
// which one of them stood still says little, so the change is limited.
func rebalance(flow, potential float64) float64 {
	const maxFactor = 10
	if factor := math.Sqrt(flow / potential); !math.IsNaN(factor) {
		return min(max(factor, 1.0/maxFactor), maxFactor)
	}
	return 1
}

// restart rebuilds the bands and updates the bounds from the iterate.
//
// When the bands lack an arc that the flow needs, potentials run away from each
// other, and what the epoch says of them and of σ is worthless. restart then
// takes them back and reports an escape. From there on it drops no arc, so it
// cannot go round in a circle.
func (l *level) restart(it *iterate) (escaped bool) {
	if l.depth == 0 && l.KKTTolerance > 0 {
		l.kktIsMet = it.kktResidual() <= l.KKTTolerance
	}
	found := it.price(bandMargin*l.spacing, l.keepArcs)
	escaped = found.missed > l.bounds.Cost-l.bounds.LowerBound && !l.kktIsMet
	if found.bound > l.bounds.LowerBound {
		l.bounds.LowerBound, l.best.potential = found.bound, it.midPotential()
	}
	if escaped {
		it.undoPotentials()
		l.keepArcs = true
	}
	middle := it.middleMass()
	l.model.round(middle)
	l.offerMiddle(middle)
	return escaped
}

// report tells the caller of the bounds, and returns whether the level has stopped.
func (l *level) report() (stopped bool) {
	if l.Progress != nil {
		l.Progress(Progress{Bounds: l.bounds, Iterations: l.iterations, Rows: l.best.middle.length, Cols: l.best.middle.lines})
	}
	_, stopped = l.status()
	return stopped
}
