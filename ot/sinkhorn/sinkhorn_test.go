package sinkhorn

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/otcolor/otcolor/ot"
	"github.com/otcolor/otcolor/ot/internal/ottest"
)

type matrixSolver func(context.Context, ot.MatrixProblem, Options) (*ot.Result, error)

var matrixSolvers = map[string]matrixSolver{"Sinkhorn": Solve, "Greenkhorn": Greenkhorn}

func draw(n int, f func(i int) float64) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = f(i)
	}
	return values
}

func randomMatrix(seed uint64, m, n int) ot.MatrixProblem {
	r := rand.New(rand.NewPCG(seed, 0))
	uniform := func(int) float64 { return r.Float64() }
	return ot.MatrixProblem{Source: draw(m, uniform), Target: draw(n, uniform), Cost: draw(m*n, uniform)}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// checkCertificate checks the plan and the potentials, which prove the bounds.
func checkCertificate(t *testing.T, p ot.MatrixProblem, r *ot.Result) {
	t.Helper()
	if err := ottest.Check(p, r); err != nil {
		t.Error(err)
	}
}

func checkConverged(t *testing.T, p ot.MatrixProblem, r *ot.Result, tolerance float64) {
	t.Helper()
	checkCertificate(t, p, r)
	if r.Status != ot.Converged || r.Gap() > tolerance && width(r.Bounds) > 1e-12*slices.Max(p.Cost) {
		t.Errorf("%v at %+v after %d iterations", r.Status, r.Bounds, r.Iterations)
	}
}

func hardGrids() map[string]ot.GridProblem {
	r := rand.New(rand.NewPCG(1, 2))
	grid := ot.UnitGrid(6, 7)
	on := func(grid ot.Grid, source, target func(bin int) float64) ot.GridProblem {
		return ot.GridProblem{Grid: grid, Source: draw(grid.Bins(), source), Target: draw(grid.Bins(), target)}
	}
	where := func(in func(bin int) bool, inside, outside float64) func(int) float64 {
		return func(bin int) float64 { return map[bool]float64{true: inside, false: outside}[in(bin)] }
	}
	noise := func(int) float64 { return r.Float64() }
	decades := func(n float64) func(int) float64 {
		return func(int) float64 { return math.Pow(10, -n*r.Float64()) }
	}
	ramp := func(bin int) float64 { return float64(bin) }
	return map[string]ot.GridProblem{
		"noise":          on(grid, noise, noise),
		"identical":      on(grid, ramp, ramp),
		"one bin":        on(ot.UnitGrid(1, 1), noise, noise),
		"one row":        on(ot.UnitGrid(1, 20), noise, ramp),
		"one column":     on(ot.UnitGrid(20, 1), ramp, noise),
		"uneven":         on(ot.Grid{Rows: []float64{-900, 0, 0.01, 5}, Cols: []float64{1e6, 1e6 + 1, 1e6 + 70}}, noise, noise),
		"distant points": on(grid, where(func(i int) bool { return i == 0 }, 1, 0), where(func(i int) bool { return i == 41 }, 1, 0)),
		"disjoint":       on(grid, where(func(i int) bool { return i < 14 }, 1, 0), where(func(i int) bool { return i > 30 }, 1, 0)),
		"checkerboard":   on(grid, where(func(i int) bool { return i%2 == 0 }, 1, 0), where(func(i int) bool { return i%2 == 0 }, 0, 1)),
		"peak":           on(grid, where(func(i int) bool { return i == 9 }, 41e3, 1), noise),
		"12 decades":     on(grid, decades(12), decades(12)),
		"300 decades":    on(grid, decades(300), decades(300)),
	}
}

func TestHardGrids(t *testing.T) {
	for name, p := range hardGrids() {
		t.Run(name, func(t *testing.T) {
			matrix := ottest.Matrix(p)
			checkConverged(t, matrix, must(SolveGrid(t.Context(), p, Options{Tolerance: 1e-4})), 1e-4)
			checkConverged(t, matrix, must(Solve(t.Context(), matrix, Options{Tolerance: 1e-4})), 1e-4)
			checkConverged(t, matrix, must(Greenkhorn(t.Context(), matrix, Options{})), 1e-3)
		})
	}
}

// Little mass moves, so the optimum is far below the first values of ε.
// Greenkhorn, whose over-relaxation is mild, is too slow for this.
func TestNearlyIdenticalMasses(t *testing.T) {
	p := hardGrids()["noise"]
	p.Target = draw(len(p.Source), func(bin int) float64 { return p.Source[bin] * (1 + 1e-3*p.Target[bin]) })
	matrix := ottest.Matrix(p)
	checkConverged(t, matrix, must(SolveGrid(t.Context(), p, Options{})), 1e-3)
	checkConverged(t, matrix, must(Solve(t.Context(), matrix, Options{})), 1e-3)
}

func TestAnyCosts(t *testing.T) {
	for name, change := range map[string]func(c float64) float64{
		"plain":     func(c float64) float64 { return c },
		"negative":  func(c float64) float64 { return -c },
		"tiny":      func(c float64) float64 { return c * 1e-150 },
		"huge":      func(c float64) float64 { return c * 1e250 },
		"offset":    func(c float64) float64 { return c + 1e6 },
		"zero":      func(float64) float64 { return 0 },
		"tied":      func(c float64) float64 { return math.Ceil(3 * c) },
		"forbidden": func(c float64) float64 { return c + 1e6*math.Floor(c+0.2) },
	} {
		for solverName, solve := range matrixSolvers {
			t.Run(name+"/"+solverName, func(t *testing.T) {
				p := randomMatrix(3, 12, 17)
				p.Cost = draw(len(p.Cost), func(k int) float64 { return change(p.Cost[k]) })
				checkConverged(t, p, must(solve(t.Context(), p, Options{})), 1e-3)
			})
		}
	}
}

func dense(p ot.MatrixProblem, plan ot.Plan) []float64 {
	matrix := make([]float64, len(p.Cost))
	for _, move := range plan {
		matrix[move.From*len(p.Target)+move.To] = move.Mass
	}
	return matrix
}

func checkPlan(t *testing.T, p ot.MatrixProblem, epsilon float64, want []float64) {
	t.Helper()
	for name, solve := range matrixSolvers {
		r := must(solve(t.Context(), p, Options{Regularization: epsilon, MarginalTolerance: 1e-11}))
		checkCertificate(t, p, r)
		difference := 0.0
		for k, m := range dense(p, r.Plan) {
			difference += math.Abs(m - want[k])
		}
		if r.Status != ot.Converged || !(difference < 1e-9) {
			t.Errorf("%s at ε = %v: %v, with plans %v apart", name, epsilon, r.Status, difference)
		}
	}
}

// With two points a side, the odds of staying to crossing are exp(1/ε).
func TestPlanMatchesClosedForm(t *testing.T) {
	p := ot.MatrixProblem{Source: []float64{1, 0, 1}, Target: []float64{1, 1}, Cost: []float64{1000, 1001, 0, 0, 1, 0}}
	for _, epsilon := range []float64{100, 1, 0.1, 1e-9} {
		cross := 0.5 / (1 + math.Exp(1/epsilon))
		checkPlan(t, p, epsilon, []float64{0.5 - cross, cross, 0, 0, cross, 0.5 - cross})
	}
}

func TestPlanMatchesPOT(t *testing.T) {
	const script = `
import json, sys, numpy as np, ot
p, epsilons = json.load(sys.stdin)
a, b = (np.array(p[k]) / sum(p[k]) for k in ("Source", "Target"))
cost = np.reshape(p["Cost"], (len(a), len(b)))
print(json.dumps([ot.sinkhorn(a, b, cost, e, method="sinkhorn_log", stopThr=1e-13, numItermax=10**6).ravel().tolist() for e in epsilons]))`
	p, epsilons := randomMatrix(1, 40, 50), []float64{1, 0.05, 0.005}
	python := exec.Command(ottest.POT(t), "-c", script)
	var stderr strings.Builder
	python.Stdin, python.Stderr = bytes.NewReader(must(json.Marshal([]any{p, epsilons}))), &stderr
	out, err := python.Output()
	var plans [][]float64
	if err := errors.Join(err, json.Unmarshal(out, &plans)); err != nil {
		t.Fatal(err, stderr.String())
	}
	for i, epsilon := range epsilons {
		checkPlan(t, p, epsilon, plans[i])
	}
}

// The separable form must send the dense form's mass through each middle bin.
func TestGridMatchesMatrix(t *testing.T) {
	p := hardGrids()["noise"]
	cols := len(p.Grid.Cols)
	for _, epsilon := range []float64{5, 0.05} {
		opts := Options{Regularization: epsilon, MarginalTolerance: 1e-11}
		middle := make([]float64, p.Grid.Bins())
		for _, move := range must(Solve(t.Context(), ottest.Matrix(p), opts)).Plan {
			middle[move.To/cols*cols+move.From%cols] += move.Mass
		}
		for _, move := range must(SolveGrid(t.Context(), p, opts)).Flow.First {
			middle[move.To] -= move.Mass
		}
		if worst := max(slices.Max(middle), -slices.Min(middle)); !(worst < 1e-9) {
			t.Errorf("ε = %v: middle masses differ by %v", epsilon, worst)
		}
	}
}

func TestIterationLimit(t *testing.T) {
	grid := hardGrids()["noise"]
	p := ottest.Matrix(grid)
	for _, limit := range []int{1, 2, 7, 30} {
		for _, epsilon := range []float64{0, 1e-4} {
			opts := Options{Tolerance: 1e-9, Regularization: epsilon, MaxIterations: limit}
			for _, r := range []*ot.Result{must(Solve(t.Context(), p, opts)), must(Greenkhorn(t.Context(), p, opts)), must(SolveGrid(t.Context(), grid, opts))} {
				checkCertificate(t, p, r)
				if r.Status != ot.IterationLimit || r.Iterations != limit {
					t.Errorf("%+v: %v after %d iterations", opts, r.Status, r.Iterations)
				}
			}
		}
	}
}

func TestCancelFromProgress(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	_, err := Solve(ctx, randomMatrix(1, 8, 9), Options{Progress: func(p ot.Progress) {
		if cancel(); p.Rows != 8 || p.Cols != 9 || p.Iterations == 0 || p.Cost <= p.LowerBound {
			t.Errorf("progress %+v", p)
		}
	}})
	if err != context.Canceled {
		t.Errorf("got %v", err)
	}
}

func TestRefusals(t *testing.T) {
	check := func(want error, hint string) func(*ot.Result, error) {
		return func(_ *ot.Result, err error) {
			t.Helper()
			if !errors.Is(err, want) || !strings.Contains(fmt.Sprint(err), hint) {
				t.Errorf("got %v, want %v with %q", err, want, hint)
			}
		}
	}
	ctx, many := t.Context(), make([]float64, 6000)
	check(ot.ErrTooLarge, "simplex")(Greenkhorn(ctx, ot.MatrixProblem{Source: many, Target: many}, Options{}))
	check(ot.ErrTooLarge, "HOT")(SolveGrid(ctx, ot.GridProblem{Grid: ot.UnitGrid(257, 256)}, Options{}))
	check(ot.ErrInvalid, "no rows")(SolveGrid(ctx, ot.GridProblem{}, Options{}))
	check(ot.ErrInvalid, "no mass")(Solve(ctx, ot.MatrixProblem{}, Options{}))
	check(ot.ErrInvalid, "1e+308")(Solve(ctx, ot.MatrixProblem{Source: []float64{1}, Target: []float64{1}, Cost: []float64{1e308}}, Options{}))
	for _, opts := range []Options{{Tolerance: 1}, {AbsTolerance: -1}, {Regularization: math.NaN()}, {MarginalTolerance: 2}, {MaxIterations: -1}} {
		check(ot.ErrInvalid, "outside")(Solve(ctx, randomMatrix(1, 2, 2), opts))
	}
}
