package transport_test

import (
	"testing"

	"github.com/otcolor/otcolor/colorxfer"
	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/transport"
	"github.com/otcolor/otcolor/internal/testenv"
	"github.com/otcolor/otcolor/internal/testimage"
	"github.com/otcolor/otcolor/ot"
)

// Peaked histograms on uneven grids are where a solver is most likely to stall.
func TestChromaProblemsSolveTightly(t *testing.T) {
	if testing.Short() {
		t.Skip("solves many problems")
	}
	colors := func(name string) []colorspace.Lab {
		palette, err := colorxfer.Analyze(t.Context(), colorxfer.Picture{Image: testimage.Read(t, testenv.Shared(t, "photos", name))})
		if err != nil {
			t.Fatal(err)
		}
		return palette.Colors()
	}
	for _, pair := range testenv.EightPairs {
		src, ref := colors(pair[0]), colors(pair[1])
		var iterations []int
		for _, s := range []struct{ zones, clusters int }{{1, 32}, {1, 64}, {colorxfer.DefaultZones, colorxfer.DefaultGrid}} {
			for zone := range s.zones {
				problem, err := transport.ChromaProblem(src, ref, zone, s.zones, s.clusters)
				if err != nil {
					t.Fatal(err)
				}
				result, err := ot.Solve(t.Context(), problem, ot.Options{Tolerance: 1e-5, MaxIterations: 100_000})
				if err != nil {
					t.Fatal(err)
				}
				if result.Gap() > 1e-5 {
					t.Errorf("%s, zone %d of %+v: %v at a gap of %g", pair[0], zone, s, result.Status, result.Gap())
				}
				iterations = append(iterations, result.Iterations)
			}
		}
		t.Log(pair[0], iterations)
	}
}
