package baseline

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/otcolor/otcolor/internal/dotmark"
	"github.com/otcolor/otcolor/internal/testenv"
	"github.com/otcolor/otcolor/ot"
	"github.com/otcolor/otcolor/ot/internal/ottest"
	"github.com/otcolor/otcolor/ot/simplex"
)

// eachMethod solves p in every way, checks each proof and that it encloses the
// exact cost, and passes the result on.
func eachMethod(t *testing.T, p ot.MatrixProblem, opts Options, check func(Method, *ot.Result) bool) {
	t.Helper()
	exact, err := simplex.Solve(t.Context(), p, simplex.Options{})
	if err != nil {
		t.Fatal(err)
	}
	for opts.Method = range Interior + 1 {
		r, err := Solve(t.Context(), p, opts)
		if err == nil {
			err = ottest.Check(p, r)
		}
		if err != nil {
			t.Errorf("method %d: %v", opts.Method, err)
			continue
		}
		if slack := 1e-11 * math.Abs(exact.Cost); r.LowerBound > exact.Cost+slack || r.Cost < exact.Cost-slack || !check(opts.Method, r) {
			t.Errorf("method %d: %v with %+v after %d iterations; the optimum is %v", opts.Method, r.Status, r.Bounds, r.Iterations, exact.Cost)
		}
	}
}

func within(gap float64) func(Method, *ot.Result) bool {
	return func(_ Method, r *ot.Result) bool { return r.Status == ot.Converged && r.Gap() <= gap }
}

func TestBoundsEncloseDOTmarkCosts(t *testing.T) {
	dir := testenv.Shared(t, "dotmark")
	for _, c := range []struct {
		dotmark.Case
		tolerance float64 // the first-order methods need seconds for 1e-3 at 16²
	}{
		{dotmark.Case{Source: "shapes6", Target: "shapes8", Size: 8}, 1e-3},
		{dotmark.Case{Source: "classic1", Target: "classic2", Size: 8}, 1e-3},
		{dotmark.Case{Source: "shapes3", Target: "shapes4", Size: 16}, 0.02},
		{dotmark.Case{Source: "classic5", Target: "classic7", Size: 16}, 0.2},
	} {
		if testing.Short() && c.Source != "shapes6" {
			continue
		}
		t.Run(c.String(), func(t *testing.T) {
			t.Parallel()
			p, err := c.Problem(dir)
			if err != nil {
				t.Fatal(err)
			}
			eachMethod(t, ottest.Matrix(p), Options{Tolerance: c.tolerance}, within(c.tolerance))
		})
	}
}

// randomProblem has some points without mass.
func randomProblem(seed uint64, cost func(*rand.Rand) float64) ot.MatrixProblem {
	r := rand.New(rand.NewPCG(seed, 1))
	masses := func() []float64 {
		m := make([]float64, 1+r.IntN(12))
		for i := range m {
			m[i] = max(0, r.Float64()-0.2)
		}
		m[r.IntN(len(m))]++
		return m
	}
	p := ot.MatrixProblem{Source: masses(), Target: masses()}
	for range len(p.Source) * len(p.Target) {
		p.Cost = append(p.Cost, cost(r))
	}
	return p
}

func TestAnyCosts(t *testing.T) {
	for name, cost := range map[string]func(*rand.Rand) float64{
		"negative": func(r *rand.Rand) float64 { return -r.Float64() },
		"tied":     func(r *rand.Rand) float64 { return float64(1 + r.IntN(3)) },
		"constant": func(*rand.Rand) float64 { return 0.1 },
		"zero":     func(*rand.Rand) float64 { return 0 },
		"huge":     func(r *rand.Rand) float64 { return 1e299 * r.Float64() },
		"tiny":     func(r *rand.Rand) float64 { return 1e-150 * r.Float64() },
	} {
		for seed := range uint64(10) {
			t.Run(fmt.Sprint(name, "/", seed), func(t *testing.T) {
				eachMethod(t, randomProblem(seed, cost), Options{Tolerance: 1e-5}, within(1e-5))
			})
		}
	}
}

// However a run ends, its plan is feasible and its bounds hold.
func TestRunsThatCannotConverge(t *testing.T) {
	forbidding := func(r *rand.Rand) float64 { return 1 + r.Float64() + 1e100*float64(r.IntN(6)/5) }
	for seed := range uint64(6) {
		for _, limit := range []int{1, 400} {
			opts := Options{Tolerance: 1e-300, AbsTolerance: 1e-300, MaxIterations: limit}
			for _, cost := range []func(*rand.Rand) float64{(*rand.Rand).Float64, forbidding} {
				eachMethod(t, randomProblem(seed, cost), opts, func(_ Method, r *ot.Result) bool {
					return r.Status == ot.IterationLimit && r.Iterations == limit || r.Gap() == 0
				})
			}
		}
	}
}

func TestProgressAndCancellation(t *testing.T) {
	p := ottest.Matrix(ot.GridProblem{Grid: ot.UnitGrid(4, 4), Source: dotmark.WhiteNoise(4, 0), Target: dotmark.WhiteNoise(4, 1)})
	for method := range Interior + 1 {
		ctx, cancel := context.WithCancel(t.Context())
		var reports []ot.Progress
		_, err := Solve(ctx, p, Options{Method: method, Tolerance: 1e-12, Progress: func(p ot.Progress) {
			if reports = append(reports, p); p.Iterations > 0 {
				cancel()
			}
		}})
		cancel()
		if !errors.Is(err, context.Canceled) || len(reports) != 2 || reports[1].Rows != len(p.Source) || reports[1].Gap() > reports[0].Gap() {
			t.Errorf("method %d: %v after %+v", method, err, reports)
		}
	}
}

func TestInvalidInput(t *testing.T) {
	p := randomProblem(3, (*rand.Rand).Float64)
	for _, opts := range []Options{{Method: -1}, {Method: Interior + 1}, {Tolerance: 1}, {Tolerance: math.NaN()}, {AbsTolerance: math.Inf(1)}, {MaxIterations: -1}} {
		if _, err := Solve(t.Context(), p, opts); !errors.Is(err, ot.ErrInvalid) {
			t.Errorf("%+v: got %v, want ErrInvalid", opts, err)
		}
	}
	p.Cost[0] = 1e301
	for _, bad := range []ot.MatrixProblem{{}, p} {
		if _, err := Solve(t.Context(), bad, Options{}); !errors.Is(err, ot.ErrInvalid) {
			t.Errorf("got %v, want ErrInvalid", err)
		}
	}
	large := ot.MatrixProblem{Source: make([]float64, 5793), Target: make([]float64, 5793)}
	if _, err := Solve(t.Context(), large, Options{}); !errors.Is(err, ot.ErrTooLarge) {
		t.Errorf("got %v, want ErrTooLarge", err)
	}
}

func TestWrightOmegaSolvesItsEquation(t *testing.T) {
	for _, z := range []float64{-100, -3, 0, 0.999, 1, 2.5, 1e3, 1e200} {
		if w := wrightOmega(z); !(math.Abs(w+math.Log(w)-z) <= 1e-12*max(1, math.Abs(z))) {
			t.Errorf("ω(%v) is not %v", z, w)
		}
	}
}
