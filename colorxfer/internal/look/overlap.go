package look

import (
	"math"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
	"github.com/otcolor/otcolor/colorxfer/internal/transport"
)

// A chromaDensity is the density of a picture's chroma, blurred over about 10 ΔE.
type chromaDensity [densitySide * densitySide]float64

const densitySide, densityStep, densityBlurs = 48, 5, 8 // bins, their width in ΔE, and binomial passes

func chromaBin(c colorspace.Lab) int {
	line := func(v float64) int { return int(num.Clamp(v/densityStep+densitySide/2+0.5, 1, densitySide-2)) }
	return line(c.A)*densitySide + line(c.B)
}

func newChromaDensity(colors []colorspace.Lab) *chromaDensity {
	m := new(chromaDensity)
	for _, c := range colors {
		m[chromaBin(c)] += 1 / float64(len(colors))
	}
	for range densityBlurs {
		for _, stride := range [...]int{1, densitySide} {
			before := *m
			for i := stride; i < len(m)-stride; i++ {
				m[i] = before[i]/2 + (before[i-stride]+before[i+stride])/4
			}
		}
	}
	return m
}

// discountUnsharedHues discounts, in two pictures whose colours are much alike, the hues that
// only one of them has. Those are things, such as a red parrot, and not a look.
// Where the colours are unlike, the difference is the look, and nothing is discounted.
// It returns how far, from 0 to 1, they were taken to be alike.
func discountUnsharedHues(problem *transport.Problem) float64 {
	from, to := newChromaDensity(problem.Source), newChromaDensity(problem.Reference)
	overlap := 0.0 // Bhattacharyya's coefficient
	for i := range from {
		overlap += math.Sqrt(from[i] * to[i])
	}
	const (
		most, enough       = 0.7, 1.0 / 8 // a hue counts in full if the other picture has an eighth as much of it
		unrelated, related = 0.73, 0.82   // the overlaps between which discounting sets in
		nearlySame, same   = 0.95, 0.99   // between the same colours, the rare ones have no reason to fade
	)
	similarity := num.Ramp(overlap, unrelated, related)
	if similarity == 0 {
		return 0
	}
	problem.Keep = num.Lerp(problem.Keep, 1, num.Ramp(overlap, nearlySame, same))
	discounted := func(colors []colorspace.Lab, own, other *chromaDensity) []colorspace.Lab {
		weights := make([]float64, len(colors))
		for i, c := range colors {
			bin := chromaBin(c)
			weights[i] = num.Lerp(1, min(other[bin]/(enough*own[bin]), 1), most*similarity)
		}
		return transport.Resample(colors, weights, len(colors))
	}
	problem.Source, problem.Reference = discounted(problem.Source, from, to), discounted(problem.Reference, to, from)
	return similarity
}
