package look

import (
	"math"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
	"github.com/otcolor/otcolor/colorxfer/internal/transport"
)

// A hueMap is the density of a picture's chroma, blurred over about 10 ΔE.
type hueMap [hueMapSide * hueMapSide]float64

const hueMapSide, hueMapStep = 48, 5

func hueSquare(c colorspace.Lab) int {
	line := func(v float64) int { return int(num.Clamp(v/hueMapStep+hueMapSide/2+0.5, 1, hueMapSide-2)) }
	return line(c.A)*hueMapSide + line(c.B)
}

func newHueMap(colors []colorspace.Lab) *hueMap {
	m := new(hueMap)
	for _, c := range colors {
		m[hueSquare(c)] += 1 / float64(len(colors))
	}
	for range 8 {
		for _, stride := range [...]int{1, hueMapSide} {
			before := *m
			for i := stride; i < len(m)-stride; i++ {
				m[i] = before[i]/2 + (before[i-stride]+before[i+stride])/4
			}
		}
	}
	return m
}

// relax discounts, in two pictures whose colours are much alike, the hues that
// only one of them has. Those are things, such as a red parrot, and not a look.
// Where the colours are unlike, the difference is the look, and nothing is discounted.
// It returns how far, from 0 to 1, they were taken to be alike.
func relax(problem *transport.Problem) float64 {
	from, to := newHueMap(problem.Source), newHueMap(problem.Reference)
	alike := 0.0 // Bhattacharyya's coefficient
	for i := range from {
		alike += math.Sqrt(from[i] * to[i])
	}
	// A hue counts in full if the other picture has an eighth as much of it.
	const most, enough = 0.7, 1.0 / 8
	kinship := num.Ramp(alike, 0.73, 0.82)
	if kinship == 0 {
		return 0
	}
	// Between the same colours, the rare ones have no reason to fade.
	problem.Keep = num.Lerp(problem.Keep, 1, num.Ramp(alike, 0.95, 0.99))
	discounted := func(colors []colorspace.Lab, own, other *hueMap) []colorspace.Lab {
		weights := make([]float64, len(colors))
		for i, c := range colors {
			square := hueSquare(c)
			weights[i] = num.Lerp(1, min(other[square]/(enough*own[square]), 1), most*kinship)
		}
		return transport.Resample(colors, weights, len(colors))
	}
	problem.Source, problem.Reference = discounted(problem.Source, from, to), discounted(problem.Reference, to, from)
	return kinship
}
