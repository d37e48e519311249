package blank_test

import (
	"image"
	"image/color"
	"math"
	"testing"

	"github.com/disintegration/imaging"

	"github.com/otcolor/otcolor/colorxfer/internal/blank"
	"github.com/otcolor/otcolor/internal/testimage"
)

// Each case gives the share of the picture that is left in each frame, and the
// depths to be found. A negative share is of another picture.
func TestFades(t *testing.T) {
	pictures := map[bool]image.Image{false: testimage.Photo(t, "coffee.png", 64), true: testimage.Photo(t, "astronaut.png", 64)}
	for name, c := range map[string]struct{ shares, depths []float64 }{
		"out":                     {[]float64{1, 1, 1, 0.75, 0.5, 0.25, 0, 0}, []float64{0, 0, 0, 0.25, 0.5, 0.75, 1, 1}},
		"in, with frames doubled": {[]float64{0, 0.3, 0.3, 0.6, 0.6, 1, 1}, []float64{1, 0.7, 0.7, 0.4, 0.4, 0, 0}},
		"one step short of blank": {[]float64{1, 1, 0.7, 0.4, 0.1}, []float64{0, 0, 0.3, 0.6, 0.9}},
		"a dip":                   {[]float64{1, 0.5, 0.08, 0.5, 1}, []float64{0, 0.5, 0.92, 0.5, 0}},
		"a cut to blank":          {[]float64{1, 0.98, 0.97, 0, 0.9}, []float64{0, 0, 0, 1, 0}},
		"a dusk":                  {[]float64{1, 0.8, 0.6, 0.4, 0.3}, []float64{0, 0, 0, 0, 0}},
		"a drift before a fade":   {[]float64{1, 0.99, 0.98, 0.49, 0}, []float64{0, 0, 0, 0.5, 1}},
		"another picture before":  {[]float64{-1, 0.4, 0.2, 0}, []float64{0, 0, 0.5, 1}},
	} {
		for _, towards := range []float64{0, 255} {
			var frames []blank.Glance
			for _, share := range c.shares {
				fade := func(v uint8) uint8 { return uint8(towards + math.Abs(share)*(float64(v)-towards) + 0.5) }
				frames = append(frames, blank.NewGlance(imaging.AdjustFunc(pictures[share < 0], func(c color.NRGBA) color.NRGBA {
					return color.NRGBA{fade(c.R), fade(c.G), fade(c.B), 255}
				})))
			}
			for i, got := range blank.Fades(frames) {
				if math.Abs(got.Depth-c.depths[i]) > 0.02 || got.Depth > 0 && got.White != (towards > 0) {
					t.Errorf("%s, towards %v: frame %d has %+v, want %v", name, towards, i, got, c.depths[i])
				}
			}
		}
	}
}
