package light

import (
	"math"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
)

// tiny keeps divisors and the arguments of logarithms above 0.
const tiny = 1e-9

var srgb = colorspace.SRGB()

// An rgb is in sRGB's primaries. A wider gamut has values outside 0 to 1.
type rgb = [3]float64

func luminance(linear rgb) float64 { return 0.2126*linear[0] + 0.7152*linear[1] + 0.0722*linear[2] }

func peak(c rgb) float64 { return max(c[0], c[1], c[2]) }

func least(c rgb) float64 { return min(c[0], c[1], c[2]) }

func product(a, b rgb) rgb { return rgb{a[0] * b[0], a[1] * b[1], a[2] * b[2]} }

// A hue is a log-chromaticity: the logarithms of linear red and blue over green.
type hue struct{ red, blue float64 }

func (h hue) minus(o hue) hue     { return hue{h.red - o.red, h.blue - o.blue} }
func (h hue) plus(o hue) hue      { return hue{h.red + o.red, h.blue + o.blue} }
func (h hue) times(f float64) hue { return hue{h.red * f, h.blue * f} }
func (h hue) dot(o hue) float64   { return h.red*o.red + h.blue*o.blue }
func (h hue) length() float64     { return math.Sqrt(h.dot(h)) }
func (h hue) warmth() float64     { return h.red - h.blue }
func (h hue) tint() float64       { return redInLocus*h.red + (1-redInLocus)*h.blue }

// As a lamp's temperature changes, the logarithm of its green stays near this
// blend of those of its red and blue.
const redInLocus = 0.61

// A logColor is a colour, or a change of light, in logarithms of linear RGB.
type logColor struct {
	level float64
	hue
}

// The shares of red and blue in a logColor's level, roughly as in luminance.
const redInLevel, blueInLevel = 0.25, 0.08

func logColorOf(linear rgb) logColor {
	const floor = 1e-4 // a third of the first step above black in 8 bits
	green := max(linear[1], floor)
	h := hue{math.Log(max(linear[0], floor) / green), math.Log(max(linear[2], floor) / green)}
	return logColor{math.Log(green) + redInLevel*h.red + blueInLevel*h.blue, h}
}

// moved returns p plus so many times a step.
func (p logColor) moved(step logColor, times float64) logColor {
	return logColor{p.level + times*step.level, hue{p.red + times*step.red, p.blue + times*step.blue}}
}

func (p logColor) towards(q logColor, share float64) logColor { return p.moved(q.moved(p, -1), share) }

func (p logColor) green() float64 { return p.level - redInLevel*p.red - blueInLevel*p.blue }

func (p logColor) linear() rgb {
	green := p.green()
	return rgb{math.Exp(green + p.red), math.Exp(green), math.Exp(green + p.blue)}
}

// Change says how the mean linear light of some colours differs after a grade: in
// stops, in mireds warmer, and in CC units more magenta.
func Change(before, after []colorspace.Lab) (stops, warmth, tint float64) {
	const (
		miredsPerWarmth = 100
		// A channel that is nearly empty, as in a picture of one pure hue, counts as
		// this share of the luminance, or its noise would read as a large cast.
		emptyChannel = 0.02
	)
	meter := func(colors []colorspace.Lab) (float64, hue) {
		mean := meanLinear(colors)
		y := max(luminance(mean), tiny)
		return y, logColorOf(rgb{max(mean[0]/y, emptyChannel), max(mean[1]/y, emptyChannel), max(mean[2]/y, emptyChannel)}).hue
	}
	fromLuminance, from := meter(before)
	toLuminance, to := meter(after)
	h := to.minus(from)
	return math.Log2(toLuminance / fromLuminance), miredsPerWarmth * h.warmth(), 100 * h.tint() / math.Ln10
}

func square(x float64) float64 { return x * x }
