package light

import (
	"math"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/colormap"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
)

// A grade is a change of light, ready to apply.
type grade struct {
	trim
	// ownVeil is taken off the blacks at first, and otherVeil put on at last.
	ownVeil, otherVeil float64
	gain               rgb
	// In linear light, white comes out at top and is brought to ceiling.
	// Coming down, it rolls off from knee.
	top, ceiling, knee float64
	toning             *toning
}

func newGrade(from, to *survey, shift logColor, t trim, toning *toning) *grade {
	g := &grade{trim: t, ownVeil: from.veil, otherVeil: to.veil, gain: shift.linear(), toning: toning}
	g.top = peak(g.gainsAt(rgb{1, 1, 1}))
	// A darkened white stays as light as the reference's.
	g.ceiling = min(max(g.top, math.Exp(to.top.level)), 1)
	// The more highlights are pushed past white, the more room they need.
	const lowestKnee, highestKnee = 0.45, 0.8
	lightest := from.top.linear()
	g.knee = num.Clamp(highestKnee/math.Sqrt(peak(product(lightest, g.gainsAt(lightest)))), lowestKnee, highestKnee)
	return g
}

func (g *grade) model() *colormap.Model {
	m := &colormap.Model{Map: g.apply, ChromaGain: g.saturation}
	if g.toning != nil {
		m.ChromaGain = 0
	}
	// Past a gain of about 2 in values, the source's noise and bands come out.
	const gamma, noisy, clean = 2.2, 2.4, 1.7
	m.Fidelity = num.Ramp(math.Pow(g.top, 1/gamma)/(1-g.ownVeil), noisy, clean)
	return m
}

func (g *grade) apply(lab colorspace.Lab) colorspace.Lab {
	values := srgb.FromLab(lab)
	// Saturation changes about the grey of the duller picture's side.
	c := saturated(srgb.ToLinear(unveiled(values, g.ownVeil)), min(g.saturation, 1))
	c = saturated(g.relit(c, values), max(g.saturation, 1))
	scale := g.shoulder(peak(c))
	if g.ceiling > g.top {
		whiteness := num.Clamp(least(values), 0, 1)
		scale = num.Lerp(1, g.ceiling/g.top, square(square(square(whiteness))))
	}
	lab = srgb.ToLab(veiled(srgb.FromLinear(rgb{c[0] * scale, c[1] * scale, c[2] * scale}), g.otherVeil))
	if g.toning != nil {
		return g.toning.apply(lab)
	}
	return lab
}

func (g *grade) gainsAt(c rgb) rgb {
	const reach = 2.5 // from the pivot, past which there was little to go by
	level := math.Log(max(luminance(product(c, g.gain)), tiny))
	return product(g.gain, logColor{}.moved(g.tilt, reach*math.Tanh((level-g.pivot)/reach)).linear())
}

// relit applies the gains to a linear colour. A clipped channel was brighter
// than it shows, so gains would give a burnt highlight a colour that it never
// had. They therefore lose their hue near white, all together: channel by
// channel, a pale sky would go mauve.
func (g *grade) relit(c, values rgb) rgb {
	// These are sRGB values. A colour is burnt once its brightest channel nears
	// white and its dimmest is pale.
	const nearWhite, pale, greenNearClipping, greenClipped = 0.8, 0.65, 0.85, 0.97
	gains := g.gainsAt(c)
	most, burnt := peak(gains), num.Smoothstep(peak(values), nearWhite, 1)*num.Smoothstep(least(values), pale, 1)
	var out rgb
	for i, gain := range gains {
		out[i] = c[i] * num.Lerp(gain, most, burnt)
	}
	// Green clips first, and where it is left behind, white turns pink.
	out[1] = num.Lerp(out[1], max(out[1], min(out[0], out[2], c[1]*most)), num.Smoothstep(values[1], greenNearClipping, greenClipped))
	return out
}

// shoulder returns the factor that brings a colour within white, given its
// brightest channel. One factor for all channels keeps the hue.
func (g *grade) shoulder(brightest float64) float64 {
	brightest = min(brightest, g.top)
	if g.top <= 1 || brightest <= g.knee {
		return 1
	}
	over := (brightest - g.knee) / (1 - g.knee)
	return (g.knee + (1-g.knee)*over/(1+over*(g.top-1)/(g.top-g.knee))) / brightest
}

func saturated(c rgb, by float64) rgb {
	y := luminance(c)
	return rgb{num.Lerp(y, c[0], by), num.Lerp(y, c[1], by), num.Lerp(y, c[2], by)}
}
