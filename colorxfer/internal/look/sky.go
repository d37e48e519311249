package look

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
	"github.com/otcolor/otcolor/colorxfer/internal/transport"
)

// A Sky divides a sample's colours. The zero value is no sky.
type Sky struct {
	// Certainty is how sure it is, from 0 to 1, that there is one.
	Certainty float64
	// In and Out say how far each colour is of the sky, and of the rest.
	In, Out []float64
}

// withoutSky returns weights that discount the sky by a share.
func (s Sample) withoutSky(share float64) []float64 {
	weights := make([]float64, len(s.Colors))
	for i := range weights {
		if weights[i] = 1; share > 0 {
			// The floor leaves something of a picture that is all sky.
			weights[i] = num.Lerp(1, s.Sky.Out[i], 0.995*share)
		}
	}
	return weights
}

// paled returns the colours with the sky's cut down, by a share, to the tint that
// it casts. A sunset colours all that it shines on, and a blue sky hardly at all.
func (s Sample) paled(share float64) []colorspace.Lab {
	const coolTint, warmTint = 15, 45
	// A picture of nothing but sky was chosen for its colours.
	if share *= s.Sky.Certainty * num.Ramp(floats.Sum(s.Sky.In)/float64(len(s.Colors)), 0.9, 0.7); share == 0 {
		return s.Colors
	}
	colors := slices.Clone(s.Colors)
	for i, c := range colors {
		chroma := transport.ChromaOf(c)
		chroma = chroma.Towards(chroma.Capped(num.Lerp(coolTint, warmTint, num.Ramp(c.B, -8, 8))), share*(1-s.Sky.Out[i]))
		colors[i].A, colors[i].B = chroma.A, chroma.B
	}
	return colors
}

// skyFor returns the colours that a sky is to take: those of the reference's, as
// far as it has one. whole is the problem between the two pictures.
func skyFor(own []colorspace.Lab, whole *transport.Problem, ref Sample) []colorspace.Lab {
	var seen []colorspace.Lab
	if ref.Sky.Certainty > 0 {
		if seen = temper(ref.Colors, slices.Clone(ref.Sky.In), partTempering, len(own)); ref.Sky.Certainty == 1 {
			return seen
		}
	}
	sky := imagineSky(darkestFirst(own), darkestFirst(whole.Source), darkestFirst(whole.Reference))
	for i, c := range darkestFirst(seen) {
		sky[i] = transport.Blend(sky[i], c, ref.Sky.Certainty, ref.Sky.Certainty)
	}
	return sky
}

func darkestFirst(colors []colorspace.Lab) []colorspace.Lab {
	return slices.SortedFunc(slices.Values(colors), func(a, b colorspace.Lab) int { return cmp.Compare(a.L, b.L) })
}

// imagineSky turns a sky's colours into what they would be in the light of ref,
// which has none. src is the sky's own picture, and all three are darkest first.
func imagineSky(sky, src, ref []colorspace.Lab) []colorspace.Lab {
	const ownShare, mostTint = 0.6, 18
	mood, tints := lightOf(ref), newTints(ref)
	first, last := 0, 0
	for i, c := range sky {
		// Colours of one lightness share out their ranks.
		for first+1 < len(src) && src[first].L < c.L {
			first++
		}
		for last = max(last, first); last+1 < len(src) && src[last+1].L == c.L; {
			last++
		}
		given := ref[first+i*7919%(last-first+1)]

		// Light that has come through leaves says nothing of the sky above them.
		tint := tints.at(given.L)
		tint = tint.Times(num.Ramp(tint.A, -6, 0)).Capped(mostTint)
		to := transport.ChromaOf(given).Towards(transport.ChromaOf(c).Times(ownShare).Plus(tint), mood.varied())
		to = to.Towards(withoutGreen(to), mood.colourful)
		sky[i] = colorspace.Lab{L: given.L, A: to.A, B: to.B}
	}
	return sky
}

// varied is 0 for a toned print, or a picture drenched in one colour, which
// have none but that to give.
func (l light) varied() float64 { return l.colourful * num.Ramp(l.tint.Length(), 55, 41) }

// tints are the colour of a picture's light at each lightness, judged mostly by
// what is palest there.
type tints [100/tintStep + 1]transport.Chroma

const tintStep = 4

func newTints(colors []colorspace.Lab) *tints {
	var t, sums tints
	var counts [len(t)]float64
	for _, c := range colors {
		chroma, band := transport.ChromaOf(c), int(num.Clamp(c.L, 0, 100)/tintStep+0.5)
		weight := math.Exp(-0.1*(withoutGreen(chroma).A-c.A) - 0.02*chroma.Length())
		sums[band], counts[band] = sums[band].Plus(chroma.Times(weight)), counts[band]+weight
	}
	for band := range t {
		total := 0.0
		for other, count := range counts {
			near := math.Exp(-1.4 * math.Abs(float64(band-other)))
			t[band], total = t[band].Plus(sums[other].Times(near)), total+count*near
		}
		t[band] = t[band].Times(1 / total)
	}
	return &t
}

func (t *tints) at(l float64) transport.Chroma {
	band, share := math.Modf(num.Clamp(l/tintStep, 0, float64(len(t))-1.001))
	return t[int(band)].Towards(t[int(band)+1], share)
}

// withoutGreen returns a chroma that a sky can have. A blue one may lean to cyan.
func withoutGreen(c transport.Chroma) transport.Chroma {
	c.A = max(c.A, min(-2, -2+0.9*c.B))
	return c
}
