package ot_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"testing"

	"github.com/otcolor/otcolor/internal/dotmark"
	"github.com/otcolor/otcolor/ot"
	"github.com/otcolor/otcolor/ot/internal/ottest"
	"github.com/otcolor/otcolor/ot/simplex"
)

// The grids here are large and full enough for the cumulative iteration.

func fieldProblem(field func(int, uint64) []float64, size int) ot.GridProblem {
	return ot.GridProblem{Grid: ot.UnitGrid(size, size), Source: field(size, 0), Target: field(size, 1)}
}

// solveCounting also returns the iterations on the full grid, and checks the plan.
func solveCounting(t *testing.T, p ot.GridProblem, opts ot.Options) (*ot.Result, int) {
	t.Helper()
	var first ot.Progress
	opts.Progress = func(p ot.Progress) {
		if p.Rows != first.Rows || p.Cols != first.Cols {
			first = p
		}
	}
	result := mustSolve(t, p, opts)
	if err := ottest.CheckPlan(p.Source, p.Target, p.Grid.Cost, result); err != nil {
		t.Error(err)
	}
	return result, result.Iterations - first.Iterations
}

// The band iteration takes thousands on each of these, and more on the larger.
func TestRoughGridsTakeFewIterationsAtAnySize(t *testing.T) {
	sizes := []int{64, 256}
	if testing.Short() {
		sizes = sizes[:1]
	}
	for name, field := range map[string]func(int, uint64) []float64{"white": dotmark.WhiteNoise, "rough": dotmark.RoughField} {
		for _, size := range sizes {
			result, iterations := solveCounting(t, fieldProblem(field, size), ot.Options{MaxIterations: 10_000})
			if result.Status != ot.Converged || result.Gap() > 1e-3 || iterations > 200 {
				t.Errorf("%s at %d²: %v with gap %g after %d iterations", name, size, result.Status, result.Gap(), iterations)
			}
		}
	}
}

func TestLargeGridsEncloseTheExactCost(t *testing.T) {
	r := rand.New(rand.NewPCG(11, 0))
	noise := func(_, _ int) (float64, float64) { return r.Float64(), r.Float64() }
	onLines := func(at func(i float64) float64, stretch float64) ot.GridProblem {
		p := drawnProblem(64, 64, noise)
		for i := range 64 {
			p.Grid.Rows[i], p.Grid.Cols[i] = at(float64(i)), stretch*at(float64(i))
		}
		return p
	}
	for _, c := range []struct {
		name    string
		problem ot.GridProblem
	}{
		{"uneven lines and empty bins", unevenProblem(r, 61, 70)},
		{"spacing so uneven that bands take over", onLines(func(i float64) float64 { return math.Pow(1.15, i) }, 1)},
		{"three rows", drawnProblem(3, 1400, noise)},
		{"tiny grid", onLines(func(i float64) float64 { return 1e-40 * i }, 3)},
		{"huge grid", onLines(func(i float64) float64 { return 1e40 * i }, 3)},
		{"sides of different shapes", drawnProblem(80, 80, func(i, j int) (float64, float64) {
			return when(i > 20 && j < 75) * r.Float64(), when(j > 30 && math.Hypot(float64(i-40), float64(j-55)) > 15)
		})},
		{"tails that underflow", drawnProblem(66, 66, func(i, j int) (float64, float64) {
			x, y := float64(i-33), float64(j-33)
			return math.Exp(-(x*x + y*y + 1.9*x*y) / 2), math.Exp(-(x*x + y*y - 1.9*x*y) / 2)
		})},
	} {
		t.Run(c.name, func(t *testing.T) {
			result, iterations := solveCounting(t, c.problem, ot.Options{Tolerance: 1e-4, MaxIterations: 50_000})
			if result.Status != ot.Converged || result.Gap() > 1e-4 || iterations == 0 {
				t.Errorf("%v with %+v after %d iterations", result.Status, result.Bounds, iterations)
			}
			if testing.Short() {
				return
			}
			exact, err := simplex.SolveGrid(t.Context(), c.problem, simplex.Options{})
			if err != nil {
				t.Fatal(err)
			}
			if result.LowerBound > exact.Cost*(1+1e-11) || result.Cost < exact.Cost*(1-1e-11) {
				t.Errorf("%+v, but the optimum is %v", result.Bounds, exact.Cost)
			}
		})
	}
}

func TestLargeGridsStopWhenTold(t *testing.T) {
	p := fieldProblem(dotmark.WhiteNoise, 64)
	full, last := solveCounting(t, p, ot.Options{})
	coarse := full.Iterations - last

	if result, _ := solveCounting(t, p, ot.Options{MaxIterations: coarse + 13}); result.Status != ot.IterationLimit || result.Iterations != coarse+13 {
		t.Errorf("%v after %d iterations, with a limit of %d", result.Status, result.Iterations, coarse+13)
	}
	if result := mustSolve(t, p, ot.Options{Tolerance: 1e-9, KKTTolerance: 1e-4}); result.Status != ot.KKTReached || result.KKTResidual > 1e-4 {
		t.Errorf("KKT tolerance: %v with residual %g", result.Status, result.KKTResidual)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	_, err := ot.Solve(ctx, p, ot.Options{Progress: func(p ot.Progress) {
		if ctx.Err() != nil {
			t.Error("the run went on")
		}
		if p.Iterations > coarse {
			cancel()
		}
	}})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want context.Canceled", err)
	}
}

func TestLargeGridsDoNotDependOnCores(t *testing.T) {
	p := fieldProblem(dotmark.RoughField, 202) // enough to share the multigrid
	solve := func(cores int) *ot.Result {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores))
		result, iterations := solveCounting(t, p, ot.Options{Tolerance: 5e-3})
		if iterations == 0 {
			t.Error("the full grid was not iterated on")
		}
		return result
	}
	if !reflect.DeepEqual(solve(5), solve(1)) {
		t.Error("the result depends on GOMAXPROCS")
	}
}
