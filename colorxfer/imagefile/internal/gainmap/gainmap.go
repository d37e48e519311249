// Package gainmap reads and writes what the samples of an HDR gain map mean, in
// the terms of Ultra HDR's XMP and of ISO 21496-1, and takes the colour out of a map.
package gainmap

import (
	"context"
	"errors"
	"image"
	"math"
	"slices"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/raster"
	"github.com/otcolor/otcolor/colorxfer/internal/scanline"
	"github.com/otcolor/otcolor/internal/parallel"
)

// Coding says how a map turns the base picture into the alternate one.
type Coding struct {
	// The headrooms are how far each picture reaches above white, in stops.
	BaseHeadroom, AlternateHeadroom float64
	Channels                        [3]Channel
}

// A Channel is the coding of red, green or blue. In linear light, for a sample s from 0 to 1,
//
//	alternate = (base + BaseOffset) × 2^(Min + (Max − Min) × s^(1/Gamma)) − AlternateOffset
type Channel struct{ Min, Max, Gamma, BaseOffset, AlternateOffset float64 }

// Plain stands in for the coding of Apple's maps, which is alike in every channel.
var Plain = uniform(0, 1, Channel{Max: 1, Gamma: 1})

func uniform(baseHeadroom, alternateHeadroom float64, c Channel) Coding {
	return Coding{baseHeadroom, alternateHeadroom, [3]Channel{c, c, c}}
}

// Uniform reports whether a grey sample gives every channel the same gain.
func (c Coding) Uniform() bool {
	return c.Channels[0] == c.Channels[1] && c.Channels[1] == c.Channels[2]
}

var errCoding = errors.New("its metadata is damaged")

// maxValue is far beyond any screen, and keeps every gain finite.
const maxValue = 100

func (c Coding) check() error {
	values := []float64{c.BaseHeadroom, c.AlternateHeadroom}
	valid := min(c.BaseHeadroom, c.AlternateHeadroom) >= 0
	for _, ch := range c.Channels {
		values = append(values, ch.Min, ch.Max, ch.Gamma, ch.BaseOffset, ch.AlternateOffset)
		valid = valid && ch.Min <= ch.Max && ch.Gamma >= 1.0/maxValue
	}
	if !valid || !(max(slices.Max(values), -slices.Min(values)) <= maxValue) {
		return errCoding
	}
	return nil
}

// gain returns the factor that an 8-bit level stands for.
func (c Channel) gain(level float64) float64 {
	return math.Exp2(c.Min + (c.Max-c.Min)*math.Pow(level/255, 1/c.Gamma))
}

// Flatten returns a grey map, and its coding, that gives the base picture the
// luminance that m gives it. Gains that differ by channel belong to the base's
// own colours, and would tint any other.
func (c Coding) Flatten(ctx context.Context, m raster.Raster, base image.Image, space *colorspace.Space) (raster.Raster, Coding, error) {
	luminance := space.Matrix()[1]
	flat := c.merged(luminance)
	var weights, gains [3][256]float64 // by the base's level, and by the map's
	var bounds [255]float64            // the gains at which the result goes to the next level
	for level := range 256 {
		v := float64(level) / 255
		for i, linear := range space.ToLinear([3]float64{v, v, v}) {
			const black = 1e-6
			weights[i][level] = max(luminance[i], black) * max(linear+c.Channels[i].BaseOffset, black)
			gains[i][level] = c.Channels[i].gain(float64(level))
		}
	}
	for level := range bounds {
		bounds[level] = flat.gain(float64(level) + 0.5)
	}

	out, size := raster.New(m.Width, m.Height, raster.Layout{Gray: true}), base.Bounds().Size()
	step, spread := m.PixelBytes(), min(m.PixelBytes()-1, 1) // between pixels, and between channels
	const bandRows = 32
	err := parallel.For(ctx, (m.Height+bandRows-1)/bandRows, func(_, band int) error {
		baseRow, buf := scanline.RGBA8Rows(base), make([]byte, 4*size.X)
		for y := band * bandRows; y < min((band+1)*bandRows, m.Height); y++ {
			under, samples, row := baseRow(buf, (2*y+1)*size.Y/(2*m.Height)), m.Row(y), out.Row(y)
			for x := range row {
				var before, after float64
				for i, level := range under[(2*x+1)*size.X/(2*m.Width)*4:][:3] {
					before += weights[i][level]
					after += float64(weights[i][level] * gains[i][samples[x*step+i*spread]])
				}
				level, _ := slices.BinarySearch(bounds[:], after/before)
				row[x] = byte(level)
			}
		}
		return nil
	})
	return out, uniform(c.BaseHeadroom, c.AlternateHeadroom, flat), err
}

// merged returns one channel that spans the gains of all three.
func (c Coding) merged(luminance [3]float64) Channel {
	if c.Uniform() {
		return c.Channels[0]
	}
	all := Channel{Min: maxValue, Max: -maxValue, Gamma: c.Channels[1].Gamma}
	for i, ch := range c.Channels {
		all.Min, all.Max = min(all.Min, ch.Min), max(all.Max, ch.Max)
		share := luminance[i] / (luminance[0] + luminance[1] + luminance[2])
		all.BaseOffset += share * ch.BaseOffset
		all.AlternateOffset += share * ch.AlternateOffset
	}
	return all
}
