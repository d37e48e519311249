package light

import (
	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/colormap"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
)

// A toning is the chroma of a monochrome picture at each whole L*.
type toning [101]colormap.Chroma

// toningOf returns nil unless the spots are of a black-and-white or toned
// photograph. In a clear sky or on a plain wall colour also follows from
// lightness, but over a narrower range, or more strongly.
func toningOf(spots []Spot) *toning {
	// These are in ΔE. Shrinking mixes tones along edges, which then stray more.
	const stray, edgeStray, richest, neutral = 1.5, 9, 28, 2
	// These are in L*: the width of the smoothing, and the range that a toned and a neutral picture must span.
	const bandwidth, tonedSpan, neutralSpan = 1.5, 55, 25
	const most, nearlyAll, allButEdges = 0.9, 0.99, 0.998 // quantiles
	colors, rich := make([]colorspace.Lab, 0, len(spots)), 0.0
	for _, s := range spots {
		colors = append(colors, srgb.ToLab(s.Color))
		if colormap.ChromaOf(colors[len(colors)-1]).Length() >= richest {
			if rich++; rich >= (1-nearlyAll)*float64(len(spots)) {
				return nil // as for most pictures, early on
			}
		}
	}
	var sums toning
	var counts [len(sums)]float64
	for _, c := range colors {
		l := int(num.Clamp(c.L, 0, 100) + 0.5)
		sums[l], counts[l] = sums[l].Plus(colormap.ChromaOf(c)), counts[l]+1
	}
	t := new(toning)
	for l := range t {
		// The long tails fill in the lightnesses that the picture lacks.
		total := 0.0
		for k, count := range counts {
			w := 1 / square(1+square(square(float64(k-l)/bandwidth)))
			t[l], total = t[l].Plus(sums[k].Times(w)), total+w*count
		}
		t[l] = t[l].Times(1 / total)
	}
	lightness := func(c colorspace.Lab) float64 { return c.L }
	span := num.QuantileOf(colors, nearlyAll, lightness) - num.QuantileOf(colors, 1-nearlyAll, lightness)
	chroma := num.QuantileOf(colors, nearlyAll, func(c colorspace.Lab) float64 { return colormap.ChromaOf(c).Length() })
	off := func(c colorspace.Lab) float64 { return colormap.ChromaOf(c).Minus(t.at(c.L)).Length() }
	follows := num.QuantileOf(colors, most, off) < stray && num.QuantileOf(colors, allButEdges, off) < edgeStray
	if follows && (span > tonedSpan || span > neutralSpan && chroma < neutral) {
		return t
	}
	return nil
}

func (t *toning) at(lightness float64) colormap.Chroma {
	l := num.Clamp(lightness, 0, 100-tiny)
	return t[int(l)].Towards(t[int(l)+1], l-float64(int(l)))
}

func (t *toning) apply(c colorspace.Lab) colorspace.Lab {
	chroma := t.at(c.L)
	return colorspace.Lab{L: c.L, A: chroma.A, B: chroma.B}
}
