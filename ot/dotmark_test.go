package ot_test

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"testing"

	"github.com/otcolor/otcolor/internal/dotmark"
	"github.com/otcolor/otcolor/internal/testenv"
	"github.com/otcolor/otcolor/ot"
)

func TestBoundsEncloseDOTmarkCosts(t *testing.T) {
	dotmark.Each(t, math.MaxInt, func(c dotmark.Case, p ot.GridProblem) {
		t.Run(c.String(), func(t *testing.T) {
			tolerances := []float64{0}
			if c.Size == 64 {
				tolerances = append(tolerances, 1e-6)
			}
			for _, tolerance := range tolerances {
				r := mustSolve(t, p, ot.Options{Tolerance: tolerance})
				const printed = 1e-11 // the table has twelve digits
				if r.LowerBound > c.Cost*(1+printed) || r.Cost < c.Cost*(1-printed) || r.Gap() > cmp.Or(tolerance, 1e-3) {
					t.Errorf("tolerance %g: bounds %+v, exact cost %v", tolerance, r.Bounds, c.Cost)
				}
			}
		})
	})
}

func BenchmarkSolveDOTmark(b *testing.B) {
	for _, size := range []int{32, 128, 512} {
		c := dotmark.Case{Source: "classic1", Target: "classic2", Size: size}
		b.Run(c.String(), func(b *testing.B) {
			p, err := c.Problem(testenv.Shared(b, "dotmark"))
			if err != nil {
				b.Fatal(err)
			}
			b.ReportAllocs()
			for b.Loop() {
				mustSolve(b, p, ot.Options{Device: ot.CPU})
			}
		})
	}
}

// BenchmarkMethods compares the three iterations on a smooth pair of images and
// on a pair of peaked histograms like those of chroma.
func BenchmarkMethods(b *testing.B) {
	peak := func(x, y float64) float64 { return math.Pow(1+x*x+y*y, -3) }
	problems := map[string]func(*testing.B) ot.GridProblem{
		"images": func(b *testing.B) ot.GridProblem {
			p, err := dotmark.Case{Source: "classic1", Target: "classic2", Size: 128}.Problem(testenv.Shared(b, "dotmark"))
			if err != nil {
				b.Fatal(err)
			}
			return p
		},
		"peaks": func(*testing.B) ot.GridProblem {
			return drawnProblem(32, 32, func(i, j int) (float64, float64) {
				x, y := float64(i-16), float64(j-16)
				return peak(x/2, y/2) + peak(x-5, y-7), peak((x+y)/9, (x-y)/2)
			})
		},
	}
	for _, name := range slices.Sorted(maps.Keys(problems)) {
		for method, methodName := range []string{ot.HOT: "hot", ot.UniformHOT: "uniform", ot.ADMM: "admm"} {
			b.Run(name+"/"+methodName, func(b *testing.B) {
				p := problems[name](b)
				for b.Loop() {
					result := mustSolve(b, p, ot.Options{Method: ot.Method(method), Tolerance: 1e-4, Device: ot.CPU})
					b.ReportMetric(float64(result.Iterations), "iterations")
				}
			})
		}
	}
}
