package ot_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/otcolor/otcolor/ot"
	"github.com/otcolor/otcolor/ot/baseline"
	"github.com/otcolor/otcolor/ot/cloud"
	"github.com/otcolor/otcolor/ot/internal/ottest"
	"github.com/otcolor/otcolor/ot/simplex"
	"github.com/otcolor/otcolor/ot/sinkhorn"
)

type namedSolver struct {
	name  string
	exact bool
	solve func(context.Context, ot.GridProblem) (*ot.Result, error)
}

// everySolver lists each way to solve a grid problem, at its default tolerance.
var everySolver = []namedSolver{
	{"hot", false, func(ctx context.Context, p ot.GridProblem) (*ot.Result, error) {
		return ot.Solve(ctx, p, ot.Options{})
	}},
	{"admm", false, func(ctx context.Context, p ot.GridProblem) (*ot.Result, error) {
		return ot.Solve(ctx, p, ot.Options{Method: ot.ADMM})
	}},
	{"simplex", true, func(ctx context.Context, p ot.GridProblem) (*ot.Result, error) {
		return simplex.Solve(ctx, ottest.Matrix(p), simplex.Options{})
	}},
	{"simplex on the grid", true, func(ctx context.Context, p ot.GridProblem) (*ot.Result, error) {
		return simplex.SolveGrid(ctx, p, simplex.Options{})
	}},
	{"sinkhorn", false, func(ctx context.Context, p ot.GridProblem) (*ot.Result, error) {
		return sinkhorn.Solve(ctx, ottest.Matrix(p), sinkhorn.Options{})
	}},
	{"sinkhorn on the grid", false, func(ctx context.Context, p ot.GridProblem) (*ot.Result, error) {
		return sinkhorn.SolveGrid(ctx, p, sinkhorn.Options{})
	}},
	{"greenkhorn", false, func(ctx context.Context, p ot.GridProblem) (*ot.Result, error) {
		return sinkhorn.Greenkhorn(ctx, ottest.Matrix(p), sinkhorn.Options{})
	}},
	{"cloud", true, func(ctx context.Context, p ot.GridProblem) (*ot.Result, error) {
		return cloud.Solve(ctx, binsAsClouds(p), cloud.Options{})
	}},
	{"cloud on the grid", false, func(ctx context.Context, p ot.GridProblem) (*ot.Result, error) {
		return cloud.Solve(ctx, binsAsClouds(p), cloud.Options{Solver: cloud.Grid})
	}},
	baselineSolver("primal-admm", baseline.PrimalADMM),
	baselineSolver("entropic-admm", baseline.EntropicADMM),
	baselineSolver("penalty", baseline.Penalty),
	baselineSolver("admm-penalty", baseline.ADMMPenalty),
	baselineSolver("alm", baseline.ALM),
	baselineSolver("interior", baseline.Interior),
}

func baselineSolver(name string, method baseline.Method) namedSolver {
	return namedSolver{name, false, func(ctx context.Context, p ot.GridProblem) (*ot.Result, error) {
		return baseline.Solve(ctx, ottest.Matrix(p), baseline.Options{Method: method})
	}}
}

func binsAsClouds(p ot.GridProblem) cloud.Problem {
	points := make([][]float64, p.Grid.Bins())
	for bin := range points {
		point := p.Grid.Point(bin)
		points[bin] = point[:]
	}
	return cloud.Problem{
		Source: cloud.Cloud{Points: points, Weights: p.Source},
		Target: cloud.Cloud{Points: points, Weights: p.Target},
	}
}

// histogramKinds draw the mass of one bin.
var histogramKinds = []struct {
	name string
	mass func(*rand.Rand) float64
}{
	{"noise", (*rand.Rand).Float64},
	{"tied counts", func(r *rand.Rand) float64 { return float64(r.IntN(3)) }},
	{"mostly empty", func(r *rand.Rand) float64 { return float64(r.IntN(8) / 7) }},
	{"twelve orders", func(r *rand.Rand) float64 { return math.Pow(10, -12*r.Float64()) }},
	{"one point", func(*rand.Rand) float64 { return 0 }},
	{"equal", func(*rand.Rand) float64 { return 1 }},
}

// seededProblem returns a grid of up to 6×14 bins, which odd seeds space
// unevenly and scale far from 1.
func seededProblem(seed uint64, mass func(*rand.Rand) float64) ot.GridProblem {
	random := rand.New(rand.NewPCG(seed, 7))
	p := ot.GridProblem{Grid: ot.UnitGrid(1+random.IntN(6), 1+random.IntN(14))}
	if seed%2 == 1 {
		scale := math.Pow(10, float64(random.IntN(13)-6))
		for _, lines := range [][]float64{p.Grid.Rows, p.Grid.Cols} {
			at := -10 * random.Float64()
			for i := range lines {
				at += 0.05 + random.ExpFloat64()
				lines[i] = scale * at
			}
		}
	}
	for range p.Grid.Bins() {
		p.Source, p.Target = append(p.Source, mass(random)), append(p.Target, mass(random))
	}
	p.Source[random.IntN(len(p.Source))], p.Target[random.IntN(len(p.Target))] = 1, 1
	return p
}

func TestEverySolverReachesTheOptimum(t *testing.T) {
	seeds := uint64(8)
	if testing.Short() {
		seeds = 2
	}
	for _, kind := range histogramKinds {
		for seed := range seeds {
			t.Run(fmt.Sprint(kind.name, "/", seed), func(t *testing.T) {
				t.Parallel()
				compareSolvers(t, seededProblem(seed, kind.mass))
			})
		}
	}
}

func compareSolvers(t *testing.T, p ot.GridProblem) {
	// The reference is itself one of the solvers, whose check proves it optimal.
	matrix := ottest.Matrix(p)
	reference, err := simplex.Solve(t.Context(), matrix, simplex.Options{})
	if err != nil {
		t.Fatal(err)
	}
	optimum, span := reference.Cost, p.Grid.Cost(0, p.Grid.Bins()-1)
	rounding := 1e-12*optimum + 1e-14*span
	for _, solver := range everySolver {
		r, err := solver.solve(t.Context(), p)
		if err == nil {
			err = ottest.Check(matrix, r)
		}
		if err != nil {
			t.Errorf("%s: %v", solver.name, err)
			continue
		}
		gap, ended := max(1e-3*r.Cost, 1e-9*span), r.Status == ot.Converged || r.Status == ot.Optimal
		if solver.exact {
			gap, ended = 0, r.Status == ot.Optimal
		}
		if r.LowerBound > optimum+rounding || r.Cost < optimum-rounding || r.Cost-r.LowerBound > gap || !ended {
			t.Errorf("%s: %v with bounds %+v, but the optimum is %v", solver.name, r.Status, r.Bounds, optimum)
		}
	}
}
