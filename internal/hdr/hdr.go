// Package hdr tone-maps high dynamic range, in one way for stills and clips.
package hdr

import (
	"math"
	"sync"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
)

// Luminances in cd/m², from ITU-R BT.2408.
const (
	diffuseWhite = 203
	peak         = 1000
)

// A Curve is how HDR samples stand for light.
type Curve string

// The curves of ITU-R BT.2100.
const (
	PQ  Curve = "PQ"
	HLG Curve = "HLG"
)

// ToneMap converts HDR samples to the sRGB curve with the same primaries. Light
// up to half of diffuse white is kept, and the rest is compressed without a
// change of hue. The curve is fixed, so that the frames of a series match.
func (curve Curve) ToneMap(row [][4]uint16) {
	decode, encode := pqTable, srgbTable()
	if curve == HLG {
		decode = hlgTable
	}
	toLight := decode()
	for x := range row {
		p := &row[x]
		light := [3]float64{float64(toLight[p[0]]), float64(toLight[p[1]]), float64(toLight[p[2]])}
		gain := 1.0
		if curve == HLG {
			// HLG stores the scene's light, which the display raises to a power of 1.2.
			gain = peak / float64(diffuseWhite) * math.Pow(0.2627*light[0]+0.6780*light[1]+0.0593*light[2], 0.2)
		}
		gain *= shoulder(gain * max(light[0], light[1], light[2]))
		for c, v := range light {
			p[c] = uint16(encode[int(min(1, v*gain)*math.MaxUint16+0.5)]*math.MaxUint16 + 0.5)
		}
	}
}

// shoulder returns the gain that brings light, in units of diffuse white, into
// 0..1: Reinhard's curve above the knee, reaching 1 at the peak.
func shoulder(light float64) float64 {
	const (
		knee = 0.5
		top  = (peak/float64(diffuseWhite) - knee) / (1 - knee)
	)
	if light <= knee {
		return 1
	}
	over := min(top, (light-knee)/(1-knee))
	return (knee + (1-knee)*over*(1+over/(top*top))/(1+over)) / light
}

var (
	pqTable = tabulate(func(v float64) float64 {
		const m1, m2, c1, c2, c3 = 2610.0 / 16384, 2523.0 / 32, 3424.0 / 4096, 2413.0 / 128, 2392.0 / 128
		root := math.Pow(v, 1/m2)
		return math.Pow(max(0, root-c1)/(c2-c3*root), 1/m1) * 10000 / diffuseWhite
	})
	hlgTable = tabulate(func(v float64) float64 {
		const a, b, c = 0.17883277, 0.28466892, 0.55991073
		if v <= 0.5 {
			return v * v / 3
		}
		return (math.Exp((v-c)/a) + b) / 12
	})
	srgbTable = tabulate(func(v float64) float64 { return colorspace.SRGB().FromLinear([3]float64{v})[0] })
)

func tabulate(f func(float64) float64) func() *[math.MaxUint16 + 1]float32 {
	return sync.OnceValue(func() *[math.MaxUint16 + 1]float32 {
		table := new([math.MaxUint16 + 1]float32)
		for i := range table {
			table[i] = float32(f(float64(i) / math.MaxUint16))
		}
		return table
	})
}
