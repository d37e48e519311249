// Package colorspace describes RGB colour spaces and converts colours between
// them and CIE-Lab.
//
// A [Space] is what a matrix/TRC ICC profile holds: three tone curves and a
// matrix to D50 XYZ. RGB values run from 0 to 1. Conversions never clip, so a
// colour outside a space's gamut has values outside that range and survives
// the way back.
package colorspace

import (
	"errors"
	"fmt"
	"math"

	"github.com/otcolor/otcolor/colorxfer/internal/mat3"
)

// A Space is an RGB colour space. It is immutable and safe to share. A nil or
// zero Space is sRGB.
type Space struct {
	curves         [3]*curve
	toXYZ, fromXYZ mat3.Matrix
	// toCIE and fromCIE go between linear RGB and the ratios X/Xn, Y/Yn and
	// Z/Zn on which Lab is defined.
	toCIE, fromCIE mat3.Matrix
}

// New returns the space in which channel c decodes to linear light by
// toLinear[c], and linear RGB goes to D50 XYZ by toXYZ, whose columns are the
// red, green and blue primaries.
//
// Each curve is sampled on [0, 1] during the call and not kept. It must be
// finite and rise; flat stretches and dips as small as a table's rounding
// errors are allowed. The matrix must be invertible.
func New(toXYZ [3][3]float64, toLinear [3]func(float64) float64) (*Space, error) {
	var curves [3]*curve
	for c, f := range toLinear {
		var err error
		if curves[c], err = newCurve(f); err != nil {
			return nil, fmt.Errorf("colour space: the %s tone curve %w", [...]string{"red", "green", "blue"}[c], err)
		}
	}
	return assemble(toXYZ, curves)
}

func assemble(toXYZ mat3.Matrix, curves [3]*curve) (*Space, error) {
	if det := math.Abs(toXYZ.Det()); !(det > 1e-4 && det < 1e4) {
		return nil, errors.New("colour space: the primaries are not three independent colours")
	}
	adapted := toD65.Mul(toXYZ)
	white := adapted.Apply([3]float64{1, 1, 1})
	for _, v := range white {
		if !(v > 0.01 && v < 100) {
			return nil, errors.New("colour space: the primaries do not add up to a white")
		}
	}
	// Dividing by the space's own white keeps its greys exactly neutral,
	// though a profile stores its matrix to only 16 binary places.
	toCIE := mat3.Diagonal(white).Inverse().Mul(adapted)
	return &Space{curves: curves, toXYZ: toXYZ, fromXYZ: toXYZ.Inverse(), toCIE: toCIE, fromCIE: toCIE.Inverse()}, nil
}

func (s *Space) orSRGB() *Space {
	if s == nil || s.curves[0] == nil {
		return SRGB()
	}
	return s
}

// Matrix returns the matrix from linear RGB to D50 XYZ.
func (s *Space) Matrix() [3][3]float64 { return s.orSRGB().toXYZ }

// ToLinear applies the tone curves. They continue as straight lines above 1,
// and by symmetry below 0.
func (s *Space) ToLinear(rgb [3]float64) (linear [3]float64) {
	c := &s.orSRGB().curves
	linear[0], linear[1], linear[2] = c[0].decode(rgb[0]), c[1].decode(rgb[1]), c[2].decode(rgb[2])
	return linear
}

// FromLinear is the inverse of [Space.ToLinear].
func (s *Space) FromLinear(linear [3]float64) (rgb [3]float64) {
	c := &s.orSRGB().curves
	rgb[0], rgb[1], rgb[2] = c[0].encode(linear[0]), c[1].encode(linear[1]), c[2].encode(linear[2])
	return rgb
}

// NearlyLinear reports whether values in s are about proportional to light, so
// that evenly spaced ones leave only a few for the shadows.
func (s *Space) NearlyLinear() bool {
	// Half way up a usual curve is a quarter of the light or less.
	return s.ToLinear([3]float64{0.5, 0.5, 0.5})[1] > 0.35
}

// Convert returns the values in one space of a colour given in another, by
// the relative colorimetric intent and without clipping.
func Convert(rgb [3]float64, from, to *Space) [3]float64 {
	from, to = from.orSRGB(), to.orSRGB()
	if from == to {
		return rgb
	}
	return to.FromLinear(to.fromXYZ.Apply(from.toXYZ.Apply(from.ToLinear(rgb))))
}

// Equal reports whether two spaces differ by no more than two profiles of one
// space do, which is under half a step of 8 bits along each tone curve.
func (s *Space) Equal(other *Space) bool {
	s, other = s.orSRGB(), other.orSRGB()
	if s == other {
		return true
	}
	for i, row := range s.toXYZ {
		for j, v := range row {
			if math.Abs(v-other.toXYZ[i][j]) > 1e-3 {
				return false
			}
		}
	}
	for level := range 256 {
		v := float64(level) / 255
		for c, curve := range s.curves {
			if math.Abs(other.curves[c].encode(curve.decode(v))-v) > 0.5/255 {
				return false
			}
		}
	}
	return true
}
