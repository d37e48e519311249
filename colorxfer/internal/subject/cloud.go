package subject

import (
	"math"

	"github.com/otcolor/otcolor/colorxfer/internal/light"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
)

// A tone is a colour relative to skin, in natural logarithms: its level, and its red and blue over its green.
type tone struct{ level, red, blue float64 }

func toneOf(c, skin rgb) tone {
	const flare = 0.05 // of the skin: it keeps the noise in black cloth from counting as colour
	r, g, b := math.Log(c[0]/skin[0]+flare), math.Log(c[1]/skin[1]+flare), math.Log(c[2]/skin[2]+flare)
	return tone{0.25*r + 0.67*g + 0.08*b, r - g, b - g} // roughly as in luminance
}

func (t tone) plus(o tone, times float64) tone {
	return tone{t.level + times*o.level, t.red + times*o.red, t.blue + times*o.blue}
}

// squared returns the square of a tone's length, in units of a level and a hue.
func (t tone) squared(level, hue float64) float64 {
	return t.level*t.level*(1/(level*level)) + (t.red*t.red+t.blue*t.blue)*(1/(hue*hue))
}

func (t tone) isSkin() bool {
	const hue, shadow, highlight = 0.25, -1.3, 0.5
	return math.Hypot(t.red, t.blue) < hue && t.level > shadow && t.level < highlight
}

// The kernel's standard deviations. Folds change a cloth's level more than its hue.
const levelSigma, hueSigma = 0.4, 0.18

// kernel is close to a Gaussian, and much quicker.
func kernel(d tone) float64 {
	k := max(1-d.squared(levelSigma, hueSigma)/16, 0)
	k *= k
	k *= k
	return k * k
}

// A cloud is a kernel density estimate of some tones, scaled so that its overlap with itself is 1.
type cloud []weighted

type weighted struct {
	tone
	weight float64
}

// Fewer than minPoints say nothing, and more than maxPoints add only time.
const minPoints, maxPoints = 10, 100

// cloudOf weighs each material by about the root of its area, which changes with the pose.
func cloudOf(colors []rgb, skin rgb) cloud {
	if len(colors) < minPoints {
		return nil
	}
	c := make(cloud, min(len(colors), maxPoints))
	for i := range c {
		c[i].tone = toneOf(colors[i*len(colors)/len(c)], skin)
	}
	for i := range c {
		density := 0.0
		for _, q := range c {
			density += kernel(q.plus(c[i].tone, -1))
		}
		c[i].weight = 1 / math.Sqrt(density)
	}
	norm := math.Sqrt(c.overlap(c, tone{}))
	for i := range c {
		c[i].weight /= norm
	}
	return c
}

// correlate returns how far, from 0 to 1, c overlaps other once it is moved by
// offset, and the mean way from its unmoved tones to those that they then meet.
func (c cloud) correlate(other cloud, offset tone) (overlap float64, way tone) {
	for _, p := range c {
		for _, q := range other {
			d := q.plus(p.tone, -1)
			w := p.weight * q.weight * kernel(d.plus(offset, -1))
			overlap, way = overlap+w, way.plus(d, w)
		}
	}
	return overlap, tone{}.plus(way, 1/max(overlap, 1e-9))
}

func (c cloud) overlap(other cloud, offset tone) float64 {
	overlap, _ := c.correlate(other, offset)
	return overlap
}

// slidingOverlap allows for a body that is not lit quite as the face is. It finds the likeliest
// offset by mean shift, and counts against the overlap how far that is from none.
func (c cloud) slidingOverlap(other cloud) float64 {
	const rounds, levelSlack, hueSlack = 3, 0.4, 0.12 // standard deviations of the offset
	const levelShare, hueShare = 1 / (1 + levelSigma*levelSigma/(levelSlack*levelSlack)), 1 / (1 + hueSigma*hueSigma/(hueSlack*hueSlack))
	var offset tone
	for range rounds {
		_, way := c.correlate(other, offset)
		offset = tone{levelShare * way.level, hueShare * way.red, hueShare * way.blue}
	}
	return c.overlap(other, offset) * math.Exp(-offset.squared(levelSlack, hueSlack)/2)
}

// share returns the weighted mean of f.
func (c cloud) share(f func(tone) float64) float64 {
	sum, total := 0.0, 1e-9
	for _, p := range c {
		sum, total = sum+p.weight*f(p.tone), total+p.weight
	}
	return sum / total
}

// colourfulness is the share that is neither grey nor nearly black. That needs no white
// balance: against a grey, skin has one of the hues that it has under white light.
func (c cloud) colourfulness() float64 {
	const grey, vivid, black, dark = 0.25, 0.65, -2.3, -1.5
	return c.share(func(t tone) float64 {
		return num.Ramp(light.FromComplexion(-t.red, -t.blue), grey, vivid) * num.Ramp(t.level, black, dark)
	})
}

func (c cloud) monochrome() bool {
	const sameHue, otherHue, few = 0.2, 0.35, 0.1
	return c.share(func(t tone) float64 { return num.Ramp(math.Hypot(t.red, t.blue), sameHue, otherHue) }) < few
}
