package colorspace

import (
	"fmt"
	"math"
	"sync"

	"github.com/otcolor/otcolor/colorxfer/internal/mat3"
)

// SRGB returns the space of IEC 61966-2-1, which a nil *Space also means.
func SRGB() *Space { return srgb }

// DisplayP3 returns Display P3: the DCI-P3 primaries with sRGB's white and curve.
func DisplayP3() *Space { return displayP3() }

// AdobeRGB returns Adobe RGB (1998).
func AdobeRGB() *Space { return adobeRGB() }

// ProPhoto returns ProPhoto RGB as the usual profile has it: a plain gamma of
// 1.8, without the straight toe of the ROMM RGB standard.
func ProPhoto() *Space { return proPhoto() }

// Rec2020 returns the ITU-R BT.2020 primaries with that standard's SDR curve.
func Rec2020() *Space { return rec2020() }

var (
	srgb      = named([3][2]float64{{0.64, 0.33}, {0.30, 0.60}, {0.15, 0.06}}, d65, srgbCurve)() // the default, so no conversion should wait on a lock for it
	displayP3 = named([3][2]float64{{0.68, 0.32}, {0.265, 0.69}, {0.15, 0.06}}, d65, srgbCurve)
	adobeRGB  = named([3][2]float64{{0.64, 0.33}, {0.21, 0.71}, {0.15, 0.06}}, d65, adobeCurve)
	proPhoto  = named([3][2]float64{{0.7347, 0.2653}, {0.1596, 0.8404}, {0.0366, 0.0001}}, d50, proPhotoCurve)
	rec2020   = named([3][2]float64{{0.708, 0.292}, {0.170, 0.797}, {0.131, 0.046}}, d65, rec2020Curve)

	d50, d65 = [2]float64{0.3457, 0.3585}, [2]float64{0.3127, 0.3290}
	iccWhite = [3]float64{0.9642, 1, 0.8249} // D50 as the ICC rounds it
	toD65    = adaptation(iccWhite, toXYZ(d65))
)

func srgbCurve(v float64) float64 {
	if v <= 0.04045 {
		return v / 12.92
	}
	return math.Pow((v+0.055)/1.055, 2.4)
}

func adobeCurve(v float64) float64 { return math.Pow(v, 563.0/256) }

func proPhotoCurve(v float64) float64 { return math.Pow(v, 1.8) }

func rec2020Curve(v float64) float64 {
	const alpha, beta = 1.09929682680944, 0.018053968510807
	if v < 4.5*beta {
		return v / 4.5
	}
	return math.Pow((v+alpha-1)/alpha, 1/0.45)
}

func named(primaries [3][2]float64, white [2]float64, toLinear func(float64) float64) func() *Space {
	return sync.OnceValue(func() *Space {
		s, err := FromPrimaries(primaries, white, toLinear)
		if err != nil {
			panic(err)
		}
		return s
	})
}

// FromPrimaries returns the space with the given xy chromaticities of red,
// green, blue and white, and one tone curve, as in [New], for all channels.
// Its white is adapted to D50 by Bradford's method.
func FromPrimaries(primaries [3][2]float64, white [2]float64, toLinear func(float64) float64) (*Space, error) {
	var m mat3.Matrix
	for c, xy := range primaries {
		m[0][c], m[1][c], m[2][c] = xy[0], xy[1], 1-xy[0]-xy[1]
	}
	inverse := m.Inverse()
	m = adaptation(toXYZ(white), iccWhite).Mul(m).Mul(mat3.Diagonal(inverse.Apply(toXYZ(white))))
	c, err := newCurve(toLinear)
	if err != nil {
		return nil, fmt.Errorf("colour space: the tone curve %w", err)
	}
	return assemble(m, [3]*curve{c, c, c})
}

func toXYZ(xy [2]float64) [3]float64 {
	return [3]float64{xy[0] / xy[1], 1, (1 - xy[0] - xy[1]) / xy[1]}
}

// adaptation returns Bradford's chromatic adaptation between two whites.
func adaptation(from, to [3]float64) mat3.Matrix {
	cones := mat3.Matrix{{0.8951, 0.2664, -0.1614}, {-0.7502, 1.7135, 0.0367}, {0.0389, -0.0685, 1.0296}}
	scale := mat3.Diagonal(cones.Apply(to)).Mul(mat3.Diagonal(cones.Apply(from)).Inverse())
	return cones.Inverse().Mul(scale).Mul(cones)
}
