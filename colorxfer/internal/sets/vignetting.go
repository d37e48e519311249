package sets

import (
	"image"
	"math"

	"github.com/otcolor/otcolor/colorxfer/internal/local"
)

// Offsets describe a place in a picture, each from 0 to 1: the square of its distance
// from the centre, where a corner is at 1; the square of that; and how much more of the
// way it has gone along the picture's length than across it, which is ½ at the centre.
// A lens needs only the first two, but a scanner's or an editor's vignetting is an oval.
type Offsets [3]float64

var centre = Offsets{2: 0.5}

// OffsetsOf returns those of a place, from 0 to 1 each way, in a picture of a size.
func OffsetsOf(place [2]float64, size image.Point) Offsets {
	along, across := (2*place[0]-1)*(2*place[0]-1), (2*place[1]-1)*(2*place[1]-1)
	length, width := float64(size.X)*float64(size.X), float64(size.Y)*float64(size.Y)
	if length < width {
		along, across, length, width = across, along, width, length
	}
	squared := (along*length + across*width) / (length + width)
	return Offsets{squared, squared * squared, (1 + along - across) / 2}
}

// A Falloff removes a picture's vignetting, before its curves. For each channel it
// holds the factors of the offsets in the logarithm of the gain of a level. The zero
// value changes nothing.
type Falloff [3]Offsets

func (f *Falloff) at(ch int, o Offsets) (log float64) {
	for k, factor := range f[ch] {
		log += factor * (o[k] - centre[k])
	}
	return log
}

// Stops returns how much it lightens the corners.
func (f *Falloff) Stops() float64 {
	corner := Offsets{1, 1, 0.5}
	return power / math.Ln2 * (f.at(0, corner) + 2*f.at(1, corner) + f.at(2, corner)) / 4
}

// devignetted returns one side of a cluster as a share of the correction leaves it.
func (f *Falloff) devignetted(m *cluster, side int, share float64) rgb {
	v := m.colour(side)
	if *f == (Falloff{}) {
		return v
	}
	for ch, level := range v {
		v[ch] += math.Expm1(share*f.at(ch, m.offsetsOf(side))) * brightening(level)
	}
	return v
}

// Gains returns the correction over a picture of a size. light gives that of a level of grey.
func (f *Falloff) Gains(size image.Point, light func(level float64) float64) *local.Gains {
	const nodes, dark, bright = 25, 0.25, 0.4
	exponent := math.Log(light(bright)/light(dark)) / math.Log((bright+toe)/(dark+toe))
	g := local.NewGains(nodes, nodes)
	for i := range g.Log {
		o := OffsetsOf([2]float64{float64(i%nodes) / (nodes - 1), float64(i/nodes) / (nodes - 1)}, size)
		for ch := range 3 {
			g.Log[i][ch] = exponent * f.at(ch, o)
		}
	}
	return g
}
