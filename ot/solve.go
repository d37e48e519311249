package ot

import (
	"cmp"
	"context"
	"errors"
)

// Solve finds a nearly optimal flow for p with the HOT algorithm, a Halpern
// iteration on the reduced model in which mass moves first along columns and
// then along rows. It works from coarse grids up to the full one, and stops
// when a feasible flow and feasible potentials prove that the cost is within
// the tolerance.
//
// Running out of iterations is not an error: see [Result.Status]. If ctx ends
// first, Solve returns its error. The result does not depend on the number of
// cores, and Solve is safe for concurrent use.
func Solve(ctx context.Context, p GridProblem, opts Options) (result *Result, err error) {
	if err := cmp.Or(p.Validate(), opts.validate(), ctx.Err()); err != nil {
		return nil, err
	}
	s := newSolver(p.Grid, opts)
	if s.engine, err = openEngine(opts.Device, p.Grid.Bins()); err != nil {
		return nil, err
	}
	defer func() {
		if closeErr := s.engine.Close(); closeErr != nil {
			result, err = nil, errors.Join(err, closeErr)
		}
	}()

	r := reduce(p)
	s.fullSpacing = r.spacing()
	final, err := s.solve(ctx, &r.model, 0)
	if err != nil {
		return nil, err
	}
	status, _ := final.status()
	residual := 0.0
	if !opts.SkipResidual {
		residual = final.iterate().kktResidual()
	}
	result = r.result(final.best.middle, r.targetPotential(final.best.potential))
	result.LowerBound = max(result.LowerBound, 0) // it starts there, so anything less is rounding
	result.Status, result.Iterations, result.KKTResidual, result.Kernel = status, s.iterations, residual, s.engine.Name()
	return result, nil
}

// A solver is one run of [Solve].
type solver struct {
	Options
	engine         engine
	iterations     int
	fullSpacing    float64 // h² of the full grid
	negligibleCost float64 // at or below it, the histograms count as the same
}

// roundingNoise is the share of the largest cost below which a gap cannot be
// told from rounding error.
const roundingNoise = 1e-15

// newSolver fills in the options' defaults.
func newSolver(g Grid, opts Options) *solver {
	s := &solver{Options: opts}
	s.Tolerance = cmp.Or(s.Tolerance, 1e-3)
	s.MaxIterations = cmp.Or(s.MaxIterations, 1_000_000)
	if s.AbsTolerance == 0 {
		s.negligibleCost = s.Tolerance * square(g.leastSpacing())
		s.AbsTolerance = s.negligibleCost / 100
	}
	s.AbsTolerance = max(s.AbsTolerance, roundingNoise*g.Cost(0, g.Bins()-1))
	return s
}

// solve runs the level for m, which is depth halvings below the full grid,
// after the levels below it.
func (s *solver) solve(ctx context.Context, m *model, depth int) (*level, error) {
	l := s.newLevel(m, depth)
	if !l.done() && m.canCoarsen() {
		coarse, err := s.solve(ctx, m.coarser(), depth+1)
		if err != nil {
			return nil, err
		}
		refined := m.refine(coarse.model, coarse.best)
		l.offerMiddle(refined.middle)
		l.offerPotential(refined.potential)
		l.offerPotential(m.sharpened(refined))
	}
	return l, cmp.Or(l.run(ctx), ctx.Err())
}
