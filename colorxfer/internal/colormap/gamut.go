package colormap

import (
	"cmp"
	"math"
	"slices"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/mat3"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
)

// greyPull is how far from black and white, for each unit of chroma, the grey
// lies towards which a colour is brought into gamut.
const greyPull = 0.2

// faintest is the least chroma that is kept. A fit to a grey reference leaves
// a trace, which would now and then round one channel apart from the others.
const faintest = 0.02

// IntoGamut returns the values of c in space. A colour outside the gamut moves
// in a straight line, in linear light, towards a grey of its own lightness, so
// it keeps hue and lightness and gives up chroma. Near black and white, where
// the gamut narrows to a point, it gives up a little lightness too; otherwise
// highlights would lose their colour in a visible ring.
func IntoGamut(c colorspace.Lab, space *colorspace.Space) (rgb [3]float64) {
	if c.A*c.A+c.B*c.B < faintest*faintest {
		c.A, c.B = 0, 0
	}
	linear := space.LinearFromLab(c)
	r, g, b := linear[0], linear[1], linear[2]
	if r != unit(r) || g != unit(g) || b != unit(b) {
		margin := num.Clamp(greyPull*math.Sqrt(c.A*c.A+c.B*c.B), 1e-6, 50)
		grey, kept := space.LinearFromLab(colorspace.Lab{L: num.Clamp(c.L, margin, 100-margin)}), 1.0
		for i := range linear {
			if v := linear[i]; v != unit(v) {
				kept = num.Clamp((unit(v)-grey[i])/(v-grey[i]), 0, kept)
			}
		}
		r, g, b = num.Lerp(grey[0], r, kept), num.Lerp(grey[1], g, kept), num.Lerp(grey[2], b, kept)
	}
	values := space.FromLinear([3]float64{r, g, b})
	rgb[0], rgb[1], rgb[2] = unit(values[0]), unit(values[1]), unit(values[2])
	return rgb
}

func unit(v float64) float64 { return num.Clamp(v, 0, 1) }

// Clip limits each value to the range from 0 to 1.
func Clip(rgb [3]float64) [3]float64 {
	return [3]float64{unit(rgb[0]), unit(rgb[1]), unit(rgb[2])}
}

// Widest returns the space of largest gamut, or one like it if its values are
// linear, since grades are smooth only in values that go with lightness.
func Widest(spaces ...*colorspace.Space) *colorspace.Space {
	volume := func(s *colorspace.Space) float64 { return math.Abs(mat3.Matrix(s.Matrix()).Det()) }
	space := slices.MaxFunc(spaces, func(a, b *colorspace.Space) int { return cmp.Compare(volume(a), volume(b)) })
	if !space.NearlyLinear() {
		return space
	}
	curve := func(v float64) float64 { return colorspace.SRGB().ToLinear([3]float64{v})[0] }
	space, _ = colorspace.New(space.Matrix(), [3]func(float64) float64{curve, curve, curve}) // both come from sound spaces
	return space
}
