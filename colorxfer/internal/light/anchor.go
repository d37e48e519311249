package light

import (
	"math"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/colormap"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
)

// An Anchor is the colour of one thing, in linear sRGB, under the source's light and
// under the reference's. It tells the change of light directly. The zero value tells nothing.
type Anchor struct {
	From, To [3]float64
	// Trust, from 0 to 1, is how sure it is that the two are the same thing.
	Trust float64
}

func (a Anchor) shift() logColor { return logColorOf(a.To).moved(logColorOf(a.From), -1) }

// Color returns the thing's colour in the source.
func (a Anchor) Color() colorspace.Lab { return srgb.ToLab(srgb.FromLinear(a.From)) }

// Then returns the anchor that leads on through b, which starts under the light where a ends.
func (a Anchor) Then(b Anchor) Anchor {
	return Anchor{a.From, product(a.To, b.shift().linear()), a.Trust * b.Trust}
}

// Agrees reports whether two anchors tell of one change of light, as nearly as two
// people who stand side by side do.
func (a Anchor) Agrees(b Anchor) bool {
	const level, hue = 0.45, 0.2
	gap := a.shift().moved(b.shift(), -1)
	return square(gap.level/level)+square(gap.length()/hue) < 1
}

// A Mean is the weighted geometric mean of anchors, with the greatest of their trusts.
type Mean struct {
	from, to      logColor
	weight, trust float64
}

// Add counts an anchor in.
func (m *Mean) Add(a Anchor, weight float64) {
	m.from, m.to = m.from.moved(logColorOf(a.From), weight), m.to.moved(logColorOf(a.To), weight)
	m.weight, m.trust = m.weight+weight, max(m.trust, a.Trust)
}

// Anchor returns the mean, which is zero if nothing with any weight was added.
func (m *Mean) Anchor() Anchor {
	if m.weight == 0 {
		return Anchor{}
	}
	return Anchor{logColor{}.moved(m.from, 1/m.weight).linear(), logColor{}.moved(m.to, 1/m.weight).linear(), m.trust}
}

// steer returns the grade that takes the anchor's colour where it belongs, as far as it is
// trusted. build makes the grade of a shift, and estimate is what other evidence gave.
func (a Anchor) steer(estimate logColor, build func(shift logColor) *grade) *grade {
	// Black point, contrast and roll-off move the colour too, so the shift is found by fixed-point
	// iteration. The limit stops it from chasing a highlight that the roll-off cannot reach.
	const rounds, limit = 4, 0.4
	from := a.Color()
	result := func(shift logColor) logColor { return logColorOf(srgb.LinearFromLab(build(shift).apply(from))) }
	goal := result(estimate).towards(logColorOf(a.To), a.Trust)
	first := estimate.towards(a.shift(), a.Trust)
	shift := first
	for range rounds {
		d := shift.moved(first, -1).moved(goal, 1).moved(result(shift), -1)
		shift = first.moved(d, limit/max(math.Abs(d.level), d.length(), limit))
	}
	return build(shift)
}

// Model returns the map that changes exposure and white balance by the anchor alone.
func (a Anchor) Model() *colormap.Model {
	unknown := &survey{picture: new(picture)} // and so taken to reach from black to white
	return a.steer(logColor{}, func(shift logColor) *grade { return newGrade(unknown, unknown, shift, trim{saturation: 1}, nil) }).model()
}

// Correcting returns m, followed by whatever change of light the anchor still needs. A
// small miss is left, since a turn of the head changes a face's colour as much.
func (a Anchor) Correcting(m *colormap.Model) *colormap.Model {
	const byPose, byLight = 2.5, 6 // ΔE
	reached := m.Map(a.Color())
	a.From = srgb.LinearFromLab(reached)
	if a.Trust *= num.Ramp(reached.Distance(srgb.ToLab(srgb.FromLinear(a.To))), byPose, byLight); a.Trust == 0 {
		return m
	}
	rest := a.Model()
	return m.With(func(c colorspace.Lab) colorspace.Lab { return rest.Map(m.Map(c)) })
}

// Between returns the anchor that takes one mean colour to another.
func Between(from, to []colorspace.Lab) Anchor {
	// A channel that a vivid or very dark colour leaves nearly empty says little of the light.
	const emptyShare, black = 0.03, 1e-3
	filled := func(c rgb) rgb {
		floor := max(emptyShare*peak(c), black)
		return rgb{max(c[0], floor), max(c[1], floor), max(c[2], floor)}
	}
	return Anchor{filled(meanLinear(from)), filled(meanLinear(to)), 1}
}

// OneMaterial reports whether colours are of much the same hue, in light and shade.
func OneMaterial(colors []colorspace.Lab) bool {
	const most, within = 0.8, 0.35
	middle := logColorOf(meanLinear(colors)).hue
	return num.QuantileOf(colors, most, func(c colorspace.Lab) float64 { return logColorOf(srgb.LinearFromLab(c)).minus(middle).length() }) < within
}

func meanLinear(colors []colorspace.Lab) (mean rgb) {
	for _, c := range colors {
		for i, v := range srgb.LinearFromLab(c) {
			mean[i] += v / float64(len(colors))
		}
	}
	return mean
}
