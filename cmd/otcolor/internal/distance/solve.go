package distance

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/otcolor/otcolor/cmd/otcolor/internal/cli"
	"github.com/otcolor/otcolor/ot"
	"github.com/otcolor/otcolor/ot/baseline"
	"github.com/otcolor/otcolor/ot/cloud"
	"github.com/otcolor/otcolor/ot/simplex"
	"github.com/otcolor/otcolor/ot/sinkhorn"
)

// A solverName is a value of --solver.
type solverName string

const (
	solverHOT        solverName = "hot"
	solverExact      solverName = "exact"
	solverADMM       solverName = "admm"
	solverSinkhorn   solverName = "sinkhorn"
	solverGreenkhorn solverName = "greenkhorn"
	solverNeural     solverName = "neural"
)

var usualSolvers = []string{string(solverHOT), string(solverExact), string(solverADMM), string(solverSinkhorn), string(solverGreenkhorn)}

// baselines are the solvers that are there only for comparison.
var baselines = map[solverName]baseline.Method{
	"primal-admm": baseline.PrimalADMM, "entropic-admm": baseline.EntropicADMM, "penalty": baseline.Penalty,
	"admm-penalty": baseline.ADMMPenalty, "alm": baseline.ALM, "interior": baseline.Interior,
}

// needsMatrix reports whether the solver writes out a matrix of all the costs.
func (s solverName) needsMatrix() bool {
	_, isBaseline := baselines[s]
	return isBaseline || s == solverGreenkhorn || s == solverNeural
}

func (s *solverName) set(name string) error {
	*s = solverName(strings.ToLower(name))
	if !s.needsMatrix() && !slices.Contains(usualSolvers, string(*s)) {
		return fmt.Errorf("use %s; --help ends with a few more", cli.Either(usualSolvers))
	}
	return nil
}

func (j *job) measureGrids(ctx context.Context) (result *ot.Result, err error) {
	p, err := j.readGrids(ctx)
	if err != nil {
		return nil, err
	}
	defer j.timeSolve(time.Now())
	switch {
	case j.solver == solverExact:
		result, err = simplex.SolveGrid(ctx, p, simplex.Options{Progress: j.progress()})
	case j.solver == solverSinkhorn:
		result, err = sinkhorn.SolveGrid(ctx, p, j.entropicOptions())
	case j.solver.needsMatrix():
		result, err = j.solveBinsAsPoints(ctx, p)
	default:
		return ot.Solve(ctx, p, j.hotOptions())
	}
	return result, withAdvice(err, "use --solver hot, or a smaller --size")
}

func (j *job) measurePoints(ctx context.Context) (*ot.Result, error) {
	p, err := j.readClouds()
	if err != nil {
		return nil, err
	}
	defer j.timeSolve(time.Now())
	if j.solver == solverSinkhorn || j.solver.needsMatrix() {
		result, err := j.solveMatrix(ctx, p)
		return result, withAdvice(err, "use --solver exact")
	}
	opts := cloud.Options{Grid: j.hotOptions(), Progress: j.progress()}
	switch j.solver {
	case solverHOT, solverADMM:
		opts.Solver = cloud.Grid
		result, err := cloud.Solve(ctx, p, opts)
		return result, withAdvice(err, "use --solver exact, or round the coordinates")
	case solverExact:
		opts.Solver = cloud.Exact
	}
	return cloud.Solve(ctx, p, opts)
}

func (j *job) solveMatrix(ctx context.Context, p cloud.Problem) (*ot.Result, error) {
	method, isBaseline := baselines[j.solver]
	opts := baseline.Options{Method: method, Tolerance: j.tolerance, MaxIterations: j.maxIterations, Progress: j.progress()}
	if j.solver == solverNeural {
		return baseline.Neural(ctx, p, opts)
	}
	matrix, err := p.Matrix(ctx, sinkhorn.MaxArcs)
	if err != nil {
		return nil, err
	}
	if isBaseline {
		return baseline.Solve(ctx, matrix, opts)
	}
	if j.solver == solverGreenkhorn {
		return sinkhorn.Greenkhorn(ctx, matrix, j.entropicOptions())
	}
	return sinkhorn.Solve(ctx, matrix, j.entropicOptions())
}

// solveBinsAsPoints gives a solver of cost matrices the bins that have mass.
func (j *job) solveBinsAsPoints(ctx context.Context, p ot.GridProblem) (*ot.Result, error) {
	occupied := func(masses []float64) (c cloud.Cloud, bins []int) {
		for bin, m := range masses {
			if m > 0 {
				point := p.Grid.Point(bin)
				c.Points, c.Weights, bins = append(c.Points, point[:]), append(c.Weights, m), append(bins, bin)
			}
		}
		return c, bins
	}
	source, from := occupied(p.Source)
	target, to := occupied(p.Target)
	result, err := j.solveMatrix(ctx, cloud.Problem{Source: source, Target: target})
	if err != nil {
		return nil, err
	}
	for i, move := range result.Plan {
		result.Plan[i].From, result.Plan[i].To = from[move.From], to[move.To]
	}
	return result, nil
}

func (j *job) hotOptions() ot.Options {
	opts := ot.Options{Tolerance: j.tolerance, MaxIterations: j.maxIterations, Device: j.Device, Progress: j.progress()}
	if j.solver == solverADMM {
		opts.Method = ot.ADMM
	}
	return opts
}

func (j *job) entropicOptions() sinkhorn.Options {
	return sinkhorn.Options{Tolerance: j.tolerance, MaxIterations: j.maxIterations, Progress: j.progress()}
}

// withAdvice replaces the library's advice on a problem that is too large with
// advice in terms of flags.
func withAdvice(err error, advice string) error {
	if !errors.Is(err, ot.ErrTooLarge) {
		return err
	}
	fault, _, _ := strings.Cut(err.Error(), "; ")
	return fmt.Errorf("%s; %s", fault, advice)
}

// progress returns a callback that shows a solve once it has proved slow: as a
// live line on a terminal, or else with --verbose as a line now and then.
func (j *job) progress() func(ot.Progress) {
	const patience, logEvery = 500 * time.Millisecond, 5 * time.Second
	start, logged := time.Now(), time.Now()
	return func(p ot.Progress) {
		show := j.Statusf
		if time.Since(start) < patience {
			return
		}
		if !j.Live && time.Since(logged) >= logEvery {
			show, logged = j.Verbosef, time.Now()
		}
		show("solving %d×%d: iteration %d, gap %.1e", p.Cols, p.Rows, p.Iterations, squaredBounds(p.Bounds).Gap())
	}
}

func (j *job) timeSolve(start time.Time) {
	j.Verbosef("solver ran for %v", time.Since(start).Round(time.Millisecond))
}
