package ot_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/convex/lp"

	"github.com/otcolor/otcolor/ot"
	"github.com/otcolor/otcolor/ot/internal/mass"
	"github.com/otcolor/otcolor/ot/internal/ottest"
	"github.com/otcolor/otcolor/recover"
)

// unevenProblem returns a problem on uneven lines in which about a third of
// the bins are empty.
func unevenProblem(r *rand.Rand, rows, cols int) ot.GridProblem {
	axis := func(n int) []float64 {
		at := []float64{10 * r.NormFloat64()}
		for len(at) < n {
			at = append(at, at[len(at)-1]+0.05+r.ExpFloat64())
		}
		return at
	}
	masses := func() []float64 {
		m := make([]float64, rows*cols)
		for i := range m {
			m[i] = max(0, r.Float64()-0.33)
		}
		m[r.IntN(len(m))] += 0.5
		return m
	}
	return ot.GridProblem{Grid: ot.Grid{Rows: axis(rows), Cols: axis(cols)}, Source: masses(), Target: masses()}
}

// drawnProblem returns a problem on a unit grid with the masses that draw gives.
func drawnProblem(rows, cols int, draw func(i, j int) (source, target float64)) ot.GridProblem {
	p := ot.GridProblem{Grid: ot.UnitGrid(rows, cols)}
	for bin := range rows * cols {
		source, target := draw(bin/cols, bin%cols)
		p.Source, p.Target = append(p.Source, source), append(p.Target, target)
	}
	return p
}

func mustSolve(t testing.TB, p ot.GridProblem, opts ot.Options) *ot.Result {
	t.Helper()
	result, err := ot.Solve(t.Context(), p, opts)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

// linearProgramCost solves the unreduced problem with gonum's simplex method.
func linearProgramCost(t *testing.T, source, target []float64, cost func(from, to int) float64) float64 {
	t.Helper()
	var (
		from, to []int
		b, c     []float64
	)
	for side, masses := range [][]float64{mass.Normalized(source), mass.Normalized(target)} {
		for i, m := range masses {
			if m > 0 {
				bins := []*[]int{&from, &to}[side]
				*bins, b = append(*bins, i), append(b, m)
			}
		}
	}
	a := mat.NewDense(len(b), len(from)*len(to), nil)
	for i := range from {
		for j := range to {
			a.Set(i, len(c), 1)
			a.Set(len(from)+j, len(c), 1)
			c = append(c, cost(from[i], to[j]))
		}
	}
	// The last constraint follows from the others.
	optimum, _, err := lp.Simplex(c, a.Slice(0, len(b)-1, 0, len(c)), b[:len(b)-1], 1e-10, nil)
	if err != nil {
		t.Fatal(err)
	}
	return optimum
}

// verifyProof checks what a result claims without trusting the solver: the
// flow and its plan are feasible and cost Cost, and the potentials are
// feasible and worth LowerBound. Together those prove the bounds.
func verifyProof(t *testing.T, p ot.GridProblem, r *ot.Result) {
	t.Helper()
	cols := len(p.Grid.Cols)
	if slices.ContainsFunc(r.Flow.First, func(m ot.Move) bool { return m.From%cols != m.To%cols }) ||
		slices.ContainsFunc(r.Flow.Second, func(m ot.Move) bool { return m.From/cols != m.To/cols }) {
		t.Error("a move leaves its column or row")
	}
	plan, err := recover.Plan(r.Flow)
	if err != nil {
		t.Fatal(err)
	}
	planCost := 0.0
	for _, m := range plan {
		planCost += m.Mass * p.Grid.Cost(m.From, m.To)
	}
	if !(math.Abs(planCost-r.Cost) <= 1e-13*p.Grid.Cost(0, p.Grid.Bins()-1)) {
		t.Errorf("the plan costs %v, but the flow %v", planCost, r.Cost)
	}
	if err := ottest.Check(ottest.Matrix(p), r); err != nil {
		t.Error(err)
	}
}
