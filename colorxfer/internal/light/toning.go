package light

import (
	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
	"github.com/otcolor/otcolor/colorxfer/internal/transport"
)

// A toning is the chroma of a monochrome picture at each whole L*.
type toning [101]transport.Chroma

// toningOf returns nil unless the spots are of a black-and-white or toned
// photograph. In a clear sky or on a plain wall colour also follows from
// lightness, but over a narrower range, or more strongly.
func toningOf(spots []Spot) *toning {
	// These are in ΔE. Shrinking mixes tones along edges, which then stray more.
	const stray, edgeStray, richest, neutral = 1.5, 9, 28, 2
	var sums toning
	var counts [len(sums)]float64
	for _, s := range spots {
		l := int(num.Clamp(s.Color.L, 0, 100) + 0.5)
		sums[l], counts[l] = sums[l].Plus(transport.ChromaOf(s.Color)), counts[l]+1
	}
	t := new(toning)
	for l := range t {
		// The long tails fill in the lightnesses that the picture lacks.
		total := 0.0
		for k, count := range counts {
			w := 1 / square(1+square(square(float64(k-l)/1.5)))
			t[l], total = t[l].Plus(sums[k].Times(w)), total+w*count
		}
		t[l] = t[l].Times(1 / total)
	}
	lightness := func(s Spot) float64 { return s.Color.L }
	span := quantile(spots, 0.99, lightness) - quantile(spots, 0.01, lightness)
	chroma := quantile(spots, 0.99, func(s Spot) float64 { return transport.ChromaOf(s.Color).Length() })
	off := func(s Spot) float64 { return transport.ChromaOf(s.Color).Minus(t.at(s.Color.L)).Length() }
	follows := quantile(spots, 0.9, off) < stray && quantile(spots, 0.998, off) < edgeStray
	if follows && (span > 55 && chroma < richest || span > 25 && chroma < neutral) {
		return t
	}
	return nil
}

func (t *toning) at(lightness float64) transport.Chroma {
	l := num.Clamp(lightness, 0, 100-1e-9)
	return t[int(l)].Towards(t[int(l)+1], l-float64(int(l)))
}

func (t *toning) apply(c colorspace.Lab) colorspace.Lab {
	chroma := t.at(c.L)
	return colorspace.Lab{L: c.L, A: chroma.A, B: chroma.B}
}
