package sets

import (
	"image"
	"math"

	"github.com/otcolor/otcolor/colorxfer/internal/local"
)

// Offsets describe a place in a picture by the terms below, each from 0 to 1.
type Offsets [offsetTerms]float64

const (
	// radial is the square of the distance from the centre, where a corner is at 1,
	// and quartic is the square of that. A centred lens needs only these.
	radial = iota
	quartic
	// oval is how much more of the way the place has gone along the picture's length
	// than across it, for a scanner's or an editor's vignetting.
	oval
	// The place itself moves the centre of the vignetting.
	rightward
	downward
	offsetTerms
)

var centre = Offsets{oval: 0.5, rightward: 0.5, downward: 0.5}

// OffsetsOf returns those of a place, from 0 to 1 each way, in a picture of a size.
func OffsetsOf(place [2]float64, size image.Point) Offsets {
	along, across := (2*place[0]-1)*(2*place[0]-1), (2*place[1]-1)*(2*place[1]-1)
	length, width := float64(size.X)*float64(size.X), float64(size.Y)*float64(size.Y)
	if length < width {
		along, across, length, width = across, along, width, length
	}
	squared := (along*length + across*width) / (length + width)
	return Offsets{squared, squared * squared, (1 + along - across) / 2, place[0], place[1]}
}

func (o *Offsets) add(times float64, other *Offsets) {
	for k := range o {
		o[k] += times * other[k]
	}
}

// A Vignetting is the gain that undoes a picture's vignetting, before its curves. The
// zero value changes nothing.
type Vignetting struct {
	// factors are, for each channel, those of the offsets in the logarithm of a level's gain.
	factors [3]Offsets
	// measured is the radial offset up to which overlaps showed it.
	measured float64
}

// IsZero reports whether v changes nothing.
func (v *Vignetting) IsZero() bool { return v.factors == [3]Offsets{} }

func (v *Vignetting) logGain(ch int, o Offsets) (log float64) {
	for k, factor := range v.factors[ch] {
		log += factor * (o[k] - centre[k])
	}
	return log
}

// levelled returns a radial offset that stops growing past those that were measured. It
// does so gently, since a sudden stop would show as a ring.
func (v *Vignetting) levelled(offset float64) float64 {
	const ease = 0.1
	if offset <= v.measured {
		return offset
	}
	return v.measured + ease*math.Tanh((offset-v.measured)/ease)
}

// offsetsOf is [OffsetsOf], with the place drawn in to where v was measured.
func (v *Vignetting) offsetsOf(place [2]float64, size image.Point) Offsets {
	o := OffsetsOf(place, size)
	if o[radial] <= v.measured {
		return o
	}
	share := math.Sqrt(v.levelled(o[radial]) / o[radial])
	return OffsetsOf([2]float64{0.5 + share*(place[0]-0.5), 0.5 + share*(place[1]-0.5)}, size)
}

// stops returns how much it lightens the corners, on average.
func (v *Vignetting) stops() float64 {
	corner := centre
	corner[radial] = v.levelled(1)
	corner[quartic] = corner[radial] * corner[radial]
	return power / math.Ln2 * greyOf(rgb{v.logGain(0, corner), v.logGain(1, corner), v.logGain(2, corner)})
}

// times returns v with its logarithm multiplied.
func (v Vignetting) times(share float64) Vignetting {
	for ch := range v.factors {
		for k := range v.factors[ch] {
			v.factors[ch][k] *= share
		}
	}
	return v
}

// removed returns a colour at some offsets, without a share of its vignetting.
func (v *Vignetting) removed(colour rgb, o Offsets, share float64) rgb {
	if v.IsZero() {
		return colour
	}
	for ch, level := range colour {
		colour[ch] += math.Expm1(share*v.logGain(ch, o)) * brightening(level)
	}
	return colour
}

// Gains returns the correction over a picture of a size. light gives that of a level of grey.
func (v *Vignetting) Gains(size image.Point, light func(level float64) float64) *local.Gains {
	const nodes, dark, bright = 25, 0.25, 0.4
	exponent := math.Log(light(bright)/light(dark)) / math.Log((bright+toe)/(dark+toe))
	g := local.NewGains(nodes, nodes)
	for i := range g.Log {
		o := v.offsetsOf([2]float64{float64(i%nodes) / (nodes - 1), float64(i/nodes) / (nodes - 1)}, size)
		for ch := range 3 {
			g.Log[i][ch] = exponent * v.logGain(ch, o)
		}
	}
	return g
}
