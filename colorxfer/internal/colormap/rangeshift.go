package colormap

import (
	"math"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
)

// A RangeShift is how many times a picture's sRGB values are doubled before it is
// fitted. Sensors and scanners store 10 to 14 bits in 16, and such data would
// all fall between the first few knots of a curve or nodes of a table.
type RangeShift uint8

// MaxRangeShift suits 10 bits.
const MaxRangeShift RangeShift = 6

// RangeShiftFor is 0 for the colours of any 16-bit picture but one that keeps to the
// lowest quarter of its range, a few stars or hot pixels aside.
func RangeShiftFor(colors []colorspace.Lab) RangeShift {
	peaks := make([]float64, len(colors)/4)
	for i := range peaks {
		rgb := colorspace.SRGB().FromLab(colors[i])
		peaks[i] = max(rgb[0], rgb[1], rgb[2])
	}
	if peak := num.Quantile(peaks, 0.998); peak <= 0.25 {
		return RangeShift(num.Clamp(-math.Log2(max(peak, 0)), 0, float64(MaxRangeShift)))
	}
	return 0
}

// Factor is what the values are multiplied by.
func (s RangeShift) Factor() float64 { return float64(int(1) << s) }

// Up takes a picture's colour to the range in which it is fitted.
func (s RangeShift) Up(c colorspace.Lab) colorspace.Lab { return scaled(c, s.Factor()) }

// Down undoes Up.
func (s RangeShift) Down(c colorspace.Lab) colorspace.Lab { return scaled(c, 1/s.Factor()) }

func scaled(c colorspace.Lab, factor float64) colorspace.Lab {
	if factor == 1 {
		return c
	}
	rgb := colorspace.SRGB().FromLab(c)
	return colorspace.SRGB().ToLab([3]float64{rgb[0] * factor, rgb[1] * factor, rgb[2] * factor})
}

// UpAll is Up for many colours. It may return the slice that it was given.
func (s RangeShift) UpAll(colors []colorspace.Lab) []colorspace.Lab {
	if s == 0 {
		return colors
	}
	out := make([]colorspace.Lab, len(colors))
	for i, c := range colors {
		out[i] = s.Up(c)
	}
	return out
}

// RangeShifts are those of the two sides of a fit.
type RangeShifts struct{ Source, Reference RangeShift }

// Any reports whether either side is shifted.
func (s RangeShifts) Any() bool { return s != RangeShifts{} }
