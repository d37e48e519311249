// Package baseline holds general methods of linear programming, applied to the
// transport problem
//
//	minimise cᵀx  with  Ax = b  and  x ≥ 0,
//
// where x is the whole plan and A sums its rows and columns. They are here for
// comparison: package simplex is exact and far faster on any cost matrix.
//
// All but [Interior] follow the report of Hou, Jia and Li on discrete optimal
// transport. Here their steps and penalties are adjusted as the run goes, and
// they stop as the other solvers do: when a rounded plan and feasible
// potentials prove the tolerance. They use one core.
//
// [Neural] is of another kind: it trains a network to be the potential.
package baseline

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/otcolor/otcolor/ot"
	"github.com/otcolor/otcolor/ot/internal/certificate"
	"github.com/otcolor/otcolor/ot/sinkhorn"
)

// MaxCosts limits the entries of the cost matrix. Each takes up to 64 bytes.
const MaxCosts = sinkhorn.MaxArcs

// Method chooses the iteration that [Solve] runs.
type Method int

const (
	// PrimalADMM alternates between two copies of the plan, one that is drawn
	// to the marginals and one that is never negative.
	PrimalADMM Method = iota
	// EntropicADMM adds γ Σ x(log x − 1) to the second copy's cost, and lowers γ
	// with the gap.
	EntropicADMM
	// Penalty replaces the marginals with a quadratic penalty, and alternates
	// proximal steps with Nesterov's momentum. The penalty rises in stages.
	Penalty
	// ADMMPenalty runs PrimalADMM until a thousandth of the mass is misplaced,
	// and Penalty from there.
	ADMMPenalty
	// ALM is the augmented Lagrangian method, with one projected gradient step
	// in place of each minimisation.
	ALM
	// Interior is Mehrotra's primal-dual interior-point method.
	Interior
)

var starts = [...]func(*program) method{
	PrimalADMM:   func(p *program) method { return newADMM(p, 0) },
	EntropicADMM: func(p *program) method { return newADMM(p, entropyShare) },
	Penalty:      func(p *program) method { return newPenalty(p, p.origin(), p.firstStep()) },
	ADMMPenalty:  func(p *program) method { return &handover{newADMM(p, 0)} },
	ALM:          newALM,
	Interior:     newInterior,
}

// Options tune [Solve]. The zero value asks for the defaults.
type Options struct {
	// Method is the iteration to run. The default is PrimalADMM.
	Method Method
	// Tolerance is the certified relative gap, [ot.Bounds.Gap], at which to
	// stop. It lies in (0, 1); the default is 1e-3.
	Tolerance float64
	// AbsTolerance also stops the run when Cost − LowerBound is this small,
	// which matters when the optimum is at or near zero. The default is 1e-12
	// times what pairing the masses at random would waste.
	AbsTolerance float64
	// MaxIterations limits the iterations. The default is 100,000, but 200 for
	// Interior and 10,000 for [Neural].
	MaxIterations int
	// Progress, if set, is called on the caller's goroutine each time the
	// bounds are computed.
	Progress func(ot.Progress)
}

func (o Options) validate() error {
	switch {
	case !(o.Tolerance >= 0 && o.Tolerance < 1):
		return fmt.Errorf("%w: tolerance %v is not between 0 and 1", ot.ErrInvalid, o.Tolerance)
	case !(o.AbsTolerance >= 0 && o.AbsTolerance <= math.MaxFloat64):
		return fmt.Errorf("%w: absolute tolerance %v is negative or not finite", ot.ErrInvalid, o.AbsTolerance)
	case o.MaxIterations < 0:
		return fmt.Errorf("%w: iteration limit %d is negative", ot.ErrInvalid, o.MaxIterations)
	}
	return nil
}

// A method improves a point of a program.
type method interface {
	// step returns the next iterate, whose plan is nowhere negative.
	step() point
	// adapt tunes the method between epochs, given the last one's mean and
	// its bounds in the program's units.
	adapt(mean point, b ot.Bounds)
}

// Solve runs one of the methods, and fills the result's Plan. Running out of
// iterations is not an error: see [ot.Result.Status]. If ctx ends first, Solve
// returns its error.
func Solve(ctx context.Context, p ot.MatrixProblem, opts Options) (*ot.Result, error) {
	if m, n := len(p.Source), len(p.Target); int64(m)*int64(n) > MaxCosts {
		return nil, fmt.Errorf("%w: a %d×%d cost matrix is past the baseline solvers' limit of %d entries; use ot.Solve for a grid, or else package simplex",
			ot.ErrTooLarge, m, n, MaxCosts)
	}
	if opts.Method < 0 || int(opts.Method) >= len(starts) {
		return nil, fmt.Errorf("%w: unknown method %d", ot.ErrInvalid, opts.Method)
	}
	r := recipe{start: starts[opts.Method], epoch: growingEpoch, limit: 100_000}
	if opts.Method == Interior {
		r.epoch, r.limit = func(int) int { return 1 }, 200
	}
	return iterate(ctx, p, opts, r)
}

// A recipe says how to run a method.
type recipe struct {
	start func(*program) method
	// epoch gives the steps until the next bounds, from those taken so far.
	epoch func(taken int) int
	// limit is the default of Options.MaxIterations.
	limit int
}

func growingEpoch(taken int) int { return max(50, taken/10) }

func iterate(ctx context.Context, p ot.MatrixProblem, opts Options, r recipe) (*ot.Result, error) {
	problem, err := certificate.NewProblem(p)
	if err := cmp.Or(err, opts.validate(), ctx.Err()); err != nil {
		return nil, err
	}
	lp := newProgram(problem)
	m, limit := r.start(lp), cmp.Or(opts.MaxIterations, r.limit)

	// Iterates circle round the optimum, so an epoch's mean is nearer to it.
	// The best plan and the best potentials may come from different epochs.
	mean, best, bounds := lp.origin(), lp.origin(), ot.Bounds{Cost: math.Inf(1), LowerBound: math.Inf(-1)}
	for iterations := 0; ; {
		found := lp.bounds(mean)
		if found.Cost < bounds.Cost && !floats.HasNaN(mean.plan) {
			bounds.Cost, best.plan = found.Cost, append(best.plan[:0], mean.plan...)
		}
		if found.LowerBound > bounds.LowerBound {
			bounds.LowerBound, best.potential = found.LowerBound, slices.Clone(mean.potential)
		}
		if opts.Progress != nil {
			opts.Progress(ot.Progress{Bounds: bounds, Iterations: iterations, Rows: len(p.Source), Cols: len(p.Target)})
		}
		allowed := max(cmp.Or(opts.Tolerance, 1e-3)*math.Abs(bounds.Cost), cmp.Or(opts.AbsTolerance, 1e-12*lp.unit))
		if met := bounds.Cost-bounds.LowerBound <= allowed; met || iterations == limit {
			result := problem.Certify(lp.guess(best), true)
			result.LowerBound = bounds.LowerBound
			if result.Status, result.Iterations = ot.IterationLimit, iterations; met {
				result.Status = ot.Converged
			}
			return result, nil
		}
		m.adapt(mean, ot.Bounds{Cost: (found.Cost - lp.floor) / lp.unit, LowerBound: (found.LowerBound - lp.floor) / lp.unit})
		for k := range min(r.epoch(iterations), limit-iterations) {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			mean.moveTowards(m.step(), 1/float64(k+1))
			iterations++
		}
	}
}
