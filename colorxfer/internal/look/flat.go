package look

import (
	"math"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/colormap"
	"github.com/otcolor/otcolor/colorxfer/internal/memo"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
)

// levels are a linear stretch of contrast and saturation.
type levels struct {
	black, newBlack, contrast, saturation float64
	// veil is the colour of the haze that lifted the blacks, which goes with it.
	veil colormap.Chroma
}

func (l levels) apply(c colorspace.Lab) colorspace.Lab {
	lightness := l.newBlack + l.contrast*(c.L-l.black)
	chroma := colormap.ChromaOf(c).Minus(l.veil.Times(num.Ramp(lightness, 100, l.newBlack))).Times(l.saturation)
	return colorspace.Lab{L: lightness, A: chroma.A, B: chroma.B}
}

// stretched returns a flat picture, such as log footage or a hazy shot, with the black and
// white points of ref and the saturation to go with them. The bounds and the guard on
// faces then keep what its things would have looked like, and not its milkiness. The levels
// are needed only if the sample's stretch is above 0.
func (s Sample) stretched(ref Sample) (Sample, levels) {
	const (
		deep, lifted = 7, 12  // black points; a log curve's is about 12
		full, dull   = 93, 87 // white points: a picture that reaches white is high-key, and not flat
		// A log curve comes with a wide gamut, so colour has lost more than contrast has:
		// between these powers of it, as far as the reference is the richer picture.
		leastPower, mostPower = 1.5, 3
		most                  = 2 // more would bring out noise; the tone curve may still go further
	)
	from, to := s.blackAndWhitePoints(), ref.blackAndWhitePoints()
	flatness := num.Ramp(from[0], deep, lifted) * num.Ramp(from[1], full, dull)
	black, white := num.Lerp(from[0], min(from[0], to[0]), flatness), num.Lerp(from[1], max(from[1], to[1]), flatness)
	l := levels{black: from[0], newBlack: black, contrast: num.Clamp((white-black)/max(from[1]-from[0], 1), 1, most)}
	if l.contrast == 1 {
		return s, levels{}
	}
	richness := func(colors []colorspace.Lab) float64 {
		return num.QuantileOf(colors, 0.9, func(c colorspace.Lab) float64 { return colormap.ChromaOf(c).Length() })
	}
	l.saturation = min(num.Clamp(richness(ref.Colors)/(richness(s.Colors)+1), math.Pow(l.contrast, leastPower), math.Pow(l.contrast, mostPower)), most)

	var darkest colormap.Chroma
	count := 0.0
	for _, c := range s.Colors {
		if c.L <= from[0] {
			darkest, count = darkest.Plus(colormap.ChromaOf(c)), count+1
		}
	}
	l.veil = darkest.Times((1 - 1/l.saturation) / count)

	s = s.Mapped(l.apply)
	s.stretch, s.Memo = l.contrast-1, new(memo.Cache)
	return s, l
}
