package look

import (
	"math"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/colormap"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
)

const (
	blackWeight                = 10        // added to L*, the weight of a colour in the tint: light things tell most about the light
	tonedSpread, colourSpread  = 1.5, 3.5  // in a toned print, chroma follows from lightness
	tonedRange, colourRange    = 8, 11     // and varies little in all
	tonedTint, colourTint      = 26, 34    // and is never vivid
	drenchedTint, ordinaryTint = 55, 41    // the mean chroma of a picture all in one colour
	tintStep, tintBlur         = 4, 1.4    // the L* of a band of tints, and how fast its neighbours' weight decays
	greenDecay, chromaDecay    = 0.1, 0.02 // for each ΔE: leaves and vivid things say little of the light
)

// An illuminant is what a picture's colours suggest of the light in it, by weighted grey-world estimates.
type illuminant struct {
	// tint is the mood of the whole picture, and white the colour of its lightest things.
	tint, white colormap.Chroma
	// colourful is 0 for a monochrome picture, toned or not, and 1 for most others.
	colourful float64
}

func illuminantOf(colors []colorspace.Lab) (l illuminant) {
	var bands [11]struct {
		sum            colormap.Chroma
		count, squares float64
	}
	total, whites := 0.0, 1e-9
	for _, c := range colors {
		l.tint, total = l.tint.Plus(colormap.ChromaOf(c).Times(c.L+blackWeight)), total+c.L+blackWeight
		lightest := c.L * c.L * c.L * c.L * c.L * c.L
		l.white, whites = l.white.Plus(colormap.ChromaOf(c).Times(lightest)), whites+lightest
		band := &bands[int(num.Clamp(c.L, 0, 100)/10)]
		band.sum, band.count, band.squares = band.sum.Plus(colormap.ChromaOf(c)), band.count+1, band.squares+colormap.ChromaOf(c).Squared()
	}
	l.tint, l.white = l.tint.Times(1/total), l.white.Times(1/whites)
	var withinBands, squares float64
	var sum colormap.Chroma
	for _, band := range bands {
		withinBands += band.squares - band.sum.Squared()/max(band.count, 1)
		sum, squares = sum.Plus(band.sum), squares+band.squares
	}
	n := float64(len(colors))
	spread := func(squares float64) float64 { return math.Sqrt(max(squares/n, 0)) }
	l.colourful = max(num.Ramp(spread(withinBands), tonedSpread, colourSpread), num.Ramp(spread(squares-sum.Squared()/n), tonedRange, colourRange), num.Ramp(l.tint.Length(), tonedTint, colourTint))
	return l
}

// varied is 0 for a toned print, or a picture drenched in one colour, which
// have none but that to give.
func (l illuminant) varied() float64 {
	return l.colourful * num.Ramp(l.tint.Length(), drenchedTint, ordinaryTint)
}

// tints are the colour of a picture's light at each lightness, judged mostly by
// what is palest there.
type tints [100/tintStep + 1]colormap.Chroma

func newTints(colors []colorspace.Lab) *tints {
	var t, sums tints
	var counts [len(t)]float64
	for _, c := range colors {
		chroma, band := colormap.ChromaOf(c), int(num.Clamp(c.L, 0, 100)/tintStep+0.5)
		weight := math.Exp(-greenDecay*(withoutGreen(chroma).A-c.A) - chromaDecay*chroma.Length())
		sums[band], counts[band] = sums[band].Plus(chroma.Times(weight)), counts[band]+weight
	}
	for band := range t {
		total := 0.0
		for other, count := range counts {
			near := math.Exp(-tintBlur * math.Abs(float64(band-other)))
			t[band], total = t[band].Plus(sums[other].Times(near)), total+count*near
		}
		t[band] = t[band].Times(1 / total)
	}
	return &t
}

func (t *tints) at(l float64) colormap.Chroma {
	band, share := math.Modf(num.Clamp(l/tintStep, 0, float64(len(t))-1.001))
	return t[int(band)].Towards(t[int(band)+1], share)
}
