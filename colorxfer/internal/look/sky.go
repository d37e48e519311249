package look

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/colormap"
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
			const most = 0.995 // leaves something of a picture that is all sky
			weights[i] = num.Lerp(1, s.Sky.Out[i], most*share)
		}
	}
	return weights
}

// withSkyAsTint returns the colours with the sky's cut down, by a share, to the tint that
// it casts. A sunset colours all that it shines on, and a blue sky hardly at all.
func (s Sample) withSkyAsTint(share float64) []colorspace.Lab {
	const coolTint, warmTint, neutralB = 15, 45, 8 // the most chroma, either side of a neutral b*
	const allSky, mostlySky = 0.9, 0.7             // a picture of nothing but sky was chosen for its colours
	if share *= s.Sky.Certainty * num.Ramp(floats.Sum(s.Sky.In)/float64(len(s.Colors)), allSky, mostlySky); share == 0 {
		return s.Colors
	}
	colors := slices.Clone(s.Colors)
	for i, c := range colors {
		chroma := colormap.ChromaOf(c)
		chroma = chroma.Towards(chroma.Capped(num.Lerp(coolTint, warmTint, num.Ramp(c.B, -neutralB, neutralB))), share*(1-s.Sky.Out[i]))
		colors[i].A, colors[i].B = chroma.A, chroma.B
	}
	return colors
}

// skyTarget returns the colours that a sky is to take: those of the reference's, as
// far as it has one.
func (f *fitter) skyTarget(own []colorspace.Lab) []colorspace.Lab {
	ref := f.ref
	var seen []colorspace.Lab
	if ref.Sky.Certainty > 0 {
		if seen = temper(ref.Colors, slices.Clone(ref.Sky.In), partTempering, len(own)); ref.Sky.Certainty == 1 {
			return seen
		}
	}
	sky := f.synthesiseSky(darkestFirst(own), darkestFirst(f.whole.Source), darkestFirst(f.whole.Reference))
	for i, c := range darkestFirst(seen) {
		sky[i] = colormap.Blend(sky[i], c, ref.Sky.Certainty, ref.Sky.Certainty)
	}
	return sky
}

// darkestFirst returns a sorted copy. A counting sort by fine bands of L* leaves few colours to compare.
func darkestFirst(colors []colorspace.Lab) []colorspace.Lab {
	const bandsPerL = 20
	band := func(c colorspace.Lab) int { return int(num.Clamp(c.L, 0, 100) * bandsPerL) }
	var next [100*bandsPerL + 2]int32
	for _, c := range colors {
		next[band(c)+1]++
	}
	for b := 1; b < len(next); b++ {
		next[b] += next[b-1]
	}
	sorted, first := make([]colorspace.Lab, len(colors)), int32(0)
	for _, c := range colors {
		sorted[next[band(c)]] = c
		next[band(c)]++
	}
	for _, end := range &next {
		slices.SortFunc(sorted[first:end], func(a, b colorspace.Lab) int { return cmp.Compare(a.L, b.L) })
		first = end
	}
	return sorted
}

// synthesiseSky turns a sky's colours into what they would be in the light of ref,
// which has none. src is the sky's own picture, and all three are darkest first.
func (f *fitter) synthesiseSky(sky, src, ref []colorspace.Lab) []colorspace.Lab {
	const primeStride = 7919
	first, last := 0, 0
	for i, c := range sky {
		// Colours of one lightness share out their ranks.
		for first+1 < len(src) && src[first].L < c.L {
			first++
		}
		for last = max(last, first); last+1 < len(src) && src[last+1].L == c.L; {
			last++
		}
		given := ref[first+i*primeStride%(last-first+1)]
		to := colormap.ChromaOf(given)
		if f.varied > 0 {
			to = to.Towards(bound(c, colorspace.Lab{L: given.L, A: c.A, B: c.B}, f.casts(c.L)), f.varied)
			to = to.Towards(withoutGreen(to), f.varied)
		}
		sky[i] = colorspace.Lab{L: given.L, A: to.A, B: to.B}
	}
	return sky
}

// withoutGreen returns a chroma that a sky can have. A blue one may lean to cyan.
func withoutGreen(c colormap.Chroma) colormap.Chroma {
	const greenestGrey, cyanLean = -2, 0.9
	c.A = max(c.A, min(greenestGrey, greenestGrey+cyanLean*c.B))
	return c
}

// nightfall is how much further a sky's white may fall, given the colours that it is to take.
// The white of a night picture is its lamps, which says nothing of its sky. But a picture
// with no highlight looks muddy, so the ground must have a white of its own.
func (f *fitter) nightfall(target []colorspace.Lab) float64 {
	const dusk, night = 45, 30 // the median L* of a sky
	dark := f.ref.Sky.Certainty * num.Ramp(num.QuantileOf(target, 0.5, lightnessOf), dusk, night)
	if dark == 0 {
		return 0
	}
	groundWhite := num.QuantileOf(transport.Resample(f.src.Colors, f.src.withoutSky(1), len(target)), 0.98, lightnessOf)
	return dark * num.Ramp(f.srcEnds[1]-groundWhite, 2*skyDimming, skyDimming) * max(f.refEnds[1]-num.QuantileOf(target, 0.9, lightnessOf), 0)
}
