package simplex

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/otcolor/otcolor/internal/dotmark"
	"github.com/otcolor/otcolor/ot"
	"github.com/otcolor/otcolor/ot/internal/ottest"
)

func randomLines(random *rand.Rand, n int, scale float64) []float64 {
	gaps := []func() float64{
		func() float64 { return 1 },
		func() float64 { return 0.1 },
		func() float64 { return 0.01 + random.ExpFloat64() },
		func() float64 { return math.Pow(10, 6*random.Float64()) },
	}
	gap, at := gaps[random.IntN(len(gaps))], 100*random.NormFloat64()
	return fill(n, func(int) float64 {
		at += gap()
		return scale * at
	})
}

func TestGridsMatchTheirMatrices(t *testing.T) {
	for seed := range uint64(400) {
		random := rand.New(rand.NewPCG(seed, 11))
		scale := []float64{1, 1, 1e40, 1e-40}[random.IntN(4)]
		grid := ot.Grid{Rows: randomLines(random, 1+random.IntN(7), scale), Cols: randomLines(random, 1+random.IntN(18), scale)}
		p := ot.GridProblem{Grid: grid, Source: randomMasses(random, grid.Bins()), Target: randomMasses(random, grid.Bins())}
		if seed%20 == 0 {
			p.Target = p.Source
		}
		r, err := SolveGrid(t.Context(), p, Options{})
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		matrix := ottest.Matrix(p)
		if err := ottest.Check(matrix, r); err != nil {
			t.Errorf("seed %d: %v", seed, err)
		}
		dust := 1e-30 * grid.Cost(0, grid.Bins()-1)
		if want := solved(t, matrix).Cost; math.Abs(r.Cost-want) > 1e-13*want+dust || r.Status != ot.Optimal {
			t.Errorf("seed %d: %v cost %v, want %v", seed, r.Status, r.Cost, want)
		}
	}
}

func TestAFarLineDoesNotBlurNearOnes(t *testing.T) {
	random := rand.New(rand.NewPCG(12, 12))
	noise := func(bin int) float64 { return float64(min(1, 1-bin/56)) * random.Float64() } // the last row is empty
	p := ot.GridProblem{Grid: ot.UnitGrid(8, 8), Source: fill(64, noise), Target: fill(64, noise)}
	want := solved(t, ottest.Matrix(p)).Cost
	p.Grid.Rows[7] = 1e40
	if r, err := SolveGrid(t.Context(), p, Options{}); err != nil || !near(r.Cost, want, 1e-13) {
		t.Errorf("got %+v, %v; want cost %v", r, err, want)
	}
}

func TestDOTmarkCosts(t *testing.T) {
	t.Parallel()
	dotmark.Each(t, math.MaxInt, func(c dotmark.Case, p ot.GridProblem) {
		t.Run(c.String(), func(t *testing.T) {
			t.Parallel()
			r, err := SolveGrid(t.Context(), p, Options{})
			if err != nil {
				t.Fatal(err)
			}
			const printed = 1e-11 // the table has twelve digits
			if !near(r.Cost, c.Cost, printed) {
				t.Errorf("cost %v, want %v", r.Cost, c.Cost)
			}
			if err := ottest.CheckPlan(p.Source, p.Target, p.Grid.Cost, r); err != nil {
				t.Error(err)
			}
		})
	})
}

func BenchmarkDOTmark(b *testing.B) {
	dotmark.Each(b, math.MaxInt, func(c dotmark.Case, p ot.GridProblem) {
		b.Run(c.String(), func(b *testing.B) {
			for b.Loop() {
				r, err := SolveGrid(b.Context(), p, Options{})
				if err != nil {
					b.Fatal(err)
				}
				b.ReportMetric(float64(r.Iterations), "pivots")
			}
		})
	})
}
