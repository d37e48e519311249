package look

import (
	"math"
	"sync"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/colormap"
	"github.com/otcolor/otcolor/colorxfer/internal/memo"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
)

const (
	blackWeight               = 10       // added to L*, the weight of a colour in the tint: light things tell most about the light
	tonedSpread, colourSpread = 1.5, 3.5 // in a toned print, chroma follows from lightness
	tonedRange, colourRange   = 8, 11    // and varies little in all
	tonedTint, colourTint     = 26, 34   // and is never vivid
	tintStep                  = 4        // the L* between the greys at which a cast is measured
)

// An illuminant is what a picture's colours suggest of the light in it, by weighted grey-world estimates.
type illuminant struct {
	// tint is the mood of the whole picture, and white the colour of its lightest things.
	tint, white colormap.Chroma
	// colourful is 0 for a monochrome picture, toned or not, and 1 for most others.
	colourful float64
}

// mood is the illuminant of an unsorted sample.
func (s Sample) mood() illuminant {
	type key struct{}
	return memo.Get(s.Memo, key{}, func() illuminant { return illuminantOf(prefix(s.Colors)) })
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

// leafy is 1 for a picture that is green all over. That is the colour of leaves, and not of a light or a sky.
func (l illuminant) leafy() float64 { return num.Ramp(withoutGreen(l.tint).A-l.tint.A, 0, greyTint) }

// casts are how far a change of light moves the chroma of a grey at each lightness. A von
// Kries gain moves all colours of one lightness nearly as far.
type casts func(lightness float64) colormap.Chroma

// castsOf puts off its use of light, which is costly to fit, and which a look may not need.
func castsOf(light *colormap.Model) casts {
	const trust = 0.6 // between unrelated pictures, part of an estimated cast is only what they show
	table := sync.OnceValue(func() []colormap.Chroma {
		t := make([]colormap.Chroma, 100/tintStep+1)
		for band := range t {
			grey := colorspace.Lab{L: float64(band * tintStep)}
			lit := light.Map(grey)
			t[band] = colormap.ChromaOf(lit).Times(trust * brightening(lit.L, grey.L))
		}
		return t
	})
	return func(l float64) colormap.Chroma {
		t := table()
		at := num.Clamp(l/tintStep, 0, float64(len(t))-1.001)
		return t[int(at)].Towards(t[int(at)+1], at-float64(int(at)))
	}
}
