package colorxfer

import (
	"math"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
)

// A gain is how many times a picture's sRGB values are doubled before it is
// fitted. Sensors and scanners store 10 to 14 bits in 16, and such data would
// all fall between the first few knots of a curve or nodes of a table.
type gain uint8

// maxGain suits 10 bits.
const maxGain gain = 6

// gainFor is 0 for any picture but a deep one that keeps to the lowest quarter
// of its range, a few stars or hot pixels aside.
func gainFor(colors []colorspace.Lab, deep bool) gain {
	if !deep {
		return 0
	}
	peaks := make([]float64, len(colors)/4)
	for i := range peaks {
		rgb := colorspace.SRGB().FromLab(colors[i])
		peaks[i] = max(rgb[0], rgb[1], rgb[2])
	}
	if peak := num.Quantile(peaks, 0.998); peak <= 0.25 {
		return gain(num.Clamp(-math.Log2(max(peak, 0)), 0, float64(maxGain)))
	}
	return 0
}

func (g gain) factor() float64 { return float64(int(1) << g) }

func (g gain) brighten(c colorspace.Lab) colorspace.Lab { return scaled(c, g.factor()) }
func (g gain) dim(c colorspace.Lab) colorspace.Lab      { return scaled(c, 1/g.factor()) }

func scaled(c colorspace.Lab, factor float64) colorspace.Lab {
	if factor == 1 {
		return c
	}
	rgb := colorspace.SRGB().FromLab(c)
	return colorspace.SRGB().ToLab([3]float64{rgb[0] * factor, rgb[1] * factor, rgb[2] * factor})
}

func (g gain) brightenAll(colors []colorspace.Lab) []colorspace.Lab {
	if g == 0 {
		return colors
	}
	out := make([]colorspace.Lab, len(colors))
	for i, c := range colors {
		out[i] = g.brighten(c)
	}
	return out
}

type gains struct{ source, reference gain }

func (g gains) any() bool { return g != gains{} }

// inValues returns the factors that bring the source, and a result that has
// gone a share of the way, up to the whole range of a table for space.
func (g gains) inValues(space *colorspace.Space, rooted bool, share float64) (in, out float64) {
	top := func(g gain) float64 {
		v := space.FromLab(g.dim(colorspace.Lab{L: 100}))[1]
		if rooted {
			return math.Sqrt(v)
		}
		return v
	}
	return 1 / top(g.source), 1 / num.Lerp(top(g.source), top(g.reference), share)
}
