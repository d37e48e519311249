package colorxfer_test

import (
	"testing"

	"github.com/otcolor/otcolor/colorxfer"
)

// BenchmarkScene times the analysis of both pictures, the search and the fit.
func BenchmarkScene(b *testing.B) {
	whole := photo(b, "astronaut.png")
	left, right := part(whole, 0, 0, 0.75, 0.85), part(whole, 0.25, 0.1, 1, 1)
	for _, c := range []struct {
		name     string
		src, ref colorxfer.Picture
	}{
		{"aligned", colorxfer.Picture{Image: recoloured(whole, tungsten)}, colorxfer.Picture{Image: whole}},
		{"moved", colorxfer.Picture{Image: recoloured(left, tungsten)}, colorxfer.Picture{Image: right}},
		{"uneven", colorxfer.Picture{Image: lamp(driftedTiles).on(whole)}, colorxfer.Picture{Image: whole}},
	} {
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				fitted(b, c.src, c.ref, locally)
			}
		})
	}
}
