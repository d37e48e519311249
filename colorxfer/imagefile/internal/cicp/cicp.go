// Package cicp interprets the colour code points of ITU-T H.273, by which AVIF,
// HEIC and PNG files name their primaries and transfer curve.
package cicp

import (
	"fmt"
	"math"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/internal/hdr"
)

// Tags are a picture's code points.
type Tags struct{ Primaries, Transfer uint16 }

const (
	unspecified = 2
	transferPQ  = 16
	transferHLG = 18
)

// A Gamut is the xy chromaticities of three primaries and their white.
type Gamut struct {
	Primaries [3][2]float64
	White     [2]float64
}

var (
	d65         = [2]float64{0.3127, 0.3290}
	illuminantC = [2]float64{0.310, 0.316}
	p3          = [3][2]float64{{0.680, 0.320}, {0.265, 0.690}, {0.150, 0.060}}
	smpte170    = Gamut{[3][2]float64{{0.630, 0.340}, {0.310, 0.595}, {0.155, 0.070}}, d65}

	// BT709 is the gamut of sRGB.
	BT709 = Gamut{[3][2]float64{{0.64, 0.33}, {0.30, 0.60}, {0.15, 0.06}}, d65}
)

var gamuts = map[uint16]Gamut{
	0:           BT709,
	1:           BT709,
	unspecified: BT709,
	4:           {[3][2]float64{{0.67, 0.33}, {0.21, 0.71}, {0.14, 0.08}}, illuminantC},
	5:           {[3][2]float64{{0.64, 0.33}, {0.29, 0.60}, {0.15, 0.06}}, d65},
	6:           smpte170,
	7:           smpte170,
	8:           {[3][2]float64{{0.681, 0.319}, {0.243, 0.692}, {0.145, 0.049}}, illuminantC},
	9:           {[3][2]float64{{0.708, 0.292}, {0.170, 0.797}, {0.131, 0.046}}, d65},
	11:          {p3, [2]float64{0.314, 0.351}},
	12:          {p3, d65},
	22:          {[3][2]float64{{0.630, 0.340}, {0.295, 0.605}, {0.155, 0.077}}, d65},
}

// SRGBCurve takes an sRGB sample to linear light.
func SRGBCurve(v float64) float64 { return colorspace.SRGB().ToLinear([3]float64{v})[0] }

// Power returns the curve with the given exponent.
func Power(gamma float64) func(float64) float64 {
	return func(v float64) float64 { return math.Pow(v, gamma) }
}

// Space returns the colour space of the samples; for HDR, of the samples that
// [Tags.ToneMap] makes.
func (t Tags) Space() (*colorspace.Space, error) {
	gamut, ok := gamuts[t.Primaries]
	if !ok {
		return nil, fmt.Errorf("primaries %d are not known", t.Primaries)
	}
	switch t.Transfer {
	case 0, unspecified, 13, transferPQ, transferHLG:
		return gamut.Space(SRGBCurve)
	case 1, 6, 7, 14, 15:
		// These are curves of video cameras. Viewers show such stills as sRGB.
		return gamut.Space(SRGBCurve)
	case 4:
		return gamut.Space(Power(2.2))
	case 5:
		return gamut.Space(Power(2.8))
	case 8:
		return gamut.Space(Power(1))
	}
	return nil, fmt.Errorf("transfer curve %d is not known", t.Transfer)
}

// Space returns the space of this gamut and curve, which is nil for sRGB.
func (g Gamut) Space(toLinear func(float64) float64) (*colorspace.Space, error) {
	space, err := colorspace.FromPrimaries(g.Primaries, g.White, toLinear)
	if err != nil || space.Equal(nil) {
		return nil, err
	}
	return space, nil
}

// HDR returns the curve if it is PQ or HLG, and otherwise "".
func (t Tags) HDR() hdr.Curve {
	return map[uint16]hdr.Curve{transferPQ: hdr.PQ, transferHLG: hdr.HLG}[t.Transfer]
}
