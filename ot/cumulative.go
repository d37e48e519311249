package ot

import (
	"context"
	"math"

	"github.com/otcolor/otcolor/ot/internal/cumulative"
)

// A cumulative iteration costs as much as about five band iterations. The first
// three constants mark where it stops saving that many.
const (
	cumulativeBins     = 64 * 64 // the least size of the middle grid
	cumulativeCohesion = 0.25    // the least [side.cohesion] of both histograms
	// After this many iterations for each line of a square grid, the band
	// iteration would usually have finished, and takes over.
	cumulativePatience = 25

	cumulativeEpoch = 10  // iterations in the first epochs
	cumulativeSigma = 0.3 // the first σ is this over h²
)

// suitsCumulative reports whether the level should run the cumulative iteration.
func (l *level) suitsCumulative() bool {
	middle := l.best.middle
	// The KKT residual is that of an iterate on the arcs, which only bands have.
	needsKKT := l.depth == 0 && l.KKTTolerance > 0
	return l.Method == HOT && !needsKKT &&
		len(middle.data) >= cumulativeBins && min(middle.lines, middle.length) > 1 &&
		min(l.model[0].cohesion(), l.model[1].cohesion()) >= cumulativeCohesion
}

// cohesion returns the share of the mass that one of the next two bins along the
// line can match. It is near 1 for images, 0.8 for white noise, and near 0 for
// scattered points. Those move in jumps, which no Laplacian describes.
func (s *side) cohesion() (share float64) {
	mass := s.mass.data
	for i := range len(mass) - 2 {
		share += min(mass[i], max(mass[i+1], mass[i+2]))
	}
	return share
}

// runCumulative runs the cumulative iteration an epoch at a time, until the level
// stops or patience runs out. Every epoch ends with new bounds and a new σ.
func (l *level) runCumulative(ctx context.Context) (stopped bool, err error) {
	var sides [2]cumulative.Side
	for s, side := range l.model {
		sides[s] = cumulative.Side{OwnAt: side.along, MidAt: l.model.midAt(s), Mass: side.mass.data}
	}
	state := cumulative.New(sides, l.best.middle.data, l.best.potential.data)
	lines, length := l.best.middle.lines, l.best.middle.length
	patience := int(cumulativePatience * math.Sqrt(float64(lines*length)))
	for taken, sigma := 0, cumulativeSigma/l.spacing; taken < patience; sigma *= rebalance(state.Movement()) {
		iterations := l.epochLength(cumulativeEpoch, taken)
		if err := state.Run(ctx, sigma, iterations); err != nil {
			return false, err
		}
		taken += iterations
		l.iterations += iterations

		middle := matrix{lines, length, state.MiddleMass()}
		l.model.round(middle)
		l.offerMiddle(middle)
		l.offerPotential(matrix{lines, length, state.Potential()})
		if l.report() {
			return true, nil
		}
	}
	return false, nil
}
