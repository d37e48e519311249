package blank_test

import (
	"image"
	"image/color"
	"math"
	"testing"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/blank"
	"github.com/otcolor/otcolor/colorxfer/internal/pixel"
)

func groundOf(t *testing.T, img image.Image) *blank.Ground {
	t.Helper()
	thumbnail, err := pixel.Shrink(t.Context(), img, img.Bounds(), nil, 256)
	if err != nil {
		t.Fatal(err)
	}
	return blank.FindGround(thumbnail, colorspace.SRGB())
}

// disc returns a round subject on a ground 100 pixels square, centred on a row.
func disc(row int, subject, ground color.NRGBA) *image.NRGBA {
	return painted(100, 100, func(x, y int) color.NRGBA {
		if math.Hypot(float64(x-50), float64(y-row)) < 40 {
			return subject
		}
		return ground
	})
}

func covers(g *blank.Ground, level int) bool {
	v := uint16(level * 257)
	return g.Covers(v, v, v)
}

func TestKnownGroundsAreFound(t *testing.T) {
	for name, c := range map[string]struct {
		level, near, far int
		lightness        float64 // by the CIE's formula
	}{
		"white": {255, 250, 240, 100},
		"paper": {238, 243, 222, 94.1},
		"black": {0, 3, 10, 0},
	} {
		// The second subject leaves by the bottom edge, as a sitter does.
		for _, row := range []int{50, 95} {
			img := disc(row, blue, grey(c.level))
			checkInside(t, name, img, img.Rect)
			g := groundOf(t, img)
			if g == nil {
				t.Fatalf("%s: no ground around a subject at row %d", name, row)
			}
			if g.Colour.Distance(colorspace.Lab{L: c.lightness}) > 0.1 {
				t.Errorf("%s: the colour is %v, want a grey of L* %v", name, g.Colour, c.lightness)
			}
			if !covers(g, c.level) || !covers(g, c.near) || covers(g, c.far) {
				t.Errorf("%s: %+v should cover the levels %d and %d, but not %d", name, g, c.level, c.near, c.far)
			}
		}
	}
}

func TestOtherSurroundsAreNoGround(t *testing.T) {
	for name, img := range map[string]image.Image{
		"grey":         disc(50, blue, grey(128)),
		"yellow":       disc(50, blue, color.NRGBA{255, 250, 170, 0xff}),
		"transparent":  disc(50, blue, color.NRGBA{255, 255, 255, 0}),
		"underexposed": disc(50, grey(50), black),
		"tiny":         disc(50, blue, white).SubImage(image.Rect(0, 0, 15, 15)),
	} {
		if g := groundOf(t, img); g != nil || covers(g, 0) {
			t.Errorf("%s: got a ground of %+v", name, g)
		}
	}
}
