package light

import (
	"math"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
	"github.com/otcolor/otcolor/colorxfer/internal/transport"
)

// A grade is a change of light.
type grade struct {
	// from is the veil that is taken off the source's blacks, and to the one put on.
	from, to   float64
	slide      point
	saturation float64
}

func unveil(c rgb, veil float64) rgb {
	for i, v := range c {
		c[i] = (v - veil) / (1 - veil)
	}
	return c
}

func (g *grade) model() *transport.Model {
	gain := g.slide.linear()
	top := max(gain[0], gain[1], gain[2])
	return &transport.Model{ChromaGain: g.saturation, Fidelity: 1, Map: func(lab colorspace.Lab) colorspace.Lab {
		own := srgb.FromLab(lab)
		c := srgb.ToLinear(unveil(own, g.from))
		for i := range c {
			c[i] *= gain[i]
		}
		// A clipped channel was at least as bright as it shows.
		peak := max(c[0], c[1], c[2])
		for i := range c {
			c[i] = num.Lerp(c[i], peak, num.Ease(own[i], 0.88, 1))
		}
		c = srgb.FromLinear(rollOff(c, top))
		for i := range c {
			c[i] = num.Lerp(g.to, 1, c[i])
		}
		return srgb.ToLab(c)
	}}
}

// rollOff brings linear values up to top within 1, and keeps their hue.
func rollOff(c rgb, top float64) rgb {
	const knee = 0.75
	peak := max(c[0], c[1], c[2])
	if top <= 1 || peak <= knee {
		return c
	}
	over := (math.Min(peak, top) - knee) / (1 - knee)
	scale := (knee + (1-knee)*over/(1+over*(top-1)/(top-knee))) / math.Min(peak, top)
	return rgb{c[0] * scale, c[1] * scale, c[2] * scale}
}
