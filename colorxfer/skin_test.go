package colorxfer_test

import (
	"image"
	"math"
	"testing"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
)

// landscape is a sky above ground, each a range of lightness at one chroma.
func landscape(sky, ground colorspace.Lab) *image.RGBA {
	return painted(64, 64, func(x, y int) [3]float64 {
		c := sky
		if y >= 32 {
			c = ground
		}
		c.L += float64(x-32) / 5
		return colorspace.SRGB().FromLab(c)
	})
}

var meadow = landscape(colorspace.Lab{L: 90, A: -2, B: -6}, colorspace.Lab{L: 35, A: -14, B: 18})

func hueAndChroma(c colorspace.Lab) (degrees, chroma float64) {
	return math.Atan2(c.B, c.A) * 180 / math.Pi, math.Hypot(c.A, c.B)
}

func TestFacesDoNotTurnGreen(t *testing.T) {
	t.Parallel()
	portrait, face := photo(t, "astronaut.png"), image.Rect(195, 112, 255, 135)
	darker := painted(512, 512, func(x, y int) [3]float64 {
		v := rgbAt(portrait, x, y)
		if image.Pt(x, y).In(image.Rect(175, 65, 275, 190)) {
			v = [3]float64{0.55 * v[0], 0.43 * v[1], 0.36 * v[2]}
		}
		return v
	})
	for name, src := range map[string]*image.RGBA{"light": portrait, "dark": darker} {
		out := transfer(t, src, meadow, byPalette).(*image.RGBA)
		if hue, chroma := hueAndChroma(meanColour(labs(out.SubImage(face), nil))); hue < 30 || hue > 85 || chroma < 5 {
			t.Errorf("%s skin has hue %.0f° and chroma %.1f", name, hue, chroma)
		}
	}
}

func TestBrownHillsMayTurnGreen(t *testing.T) {
	t.Parallel()
	moor := landscape(colorspace.Lab{L: 85}, colorspace.Lab{L: 38, A: 16, B: 24})
	hills := image.Rect(0, 40, 64, 64)
	out := transfer(t, moor, meadow, byPalette).(*image.RGBA)
	atMost(t, "distance from the meadow's green", meanError(out.SubImage(hills), meadow.SubImage(hills)), 3)
}

func TestGuardingSkinInventsNoColour(t *testing.T) {
	t.Parallel()
	night := landscape(colorspace.Lab{L: 45, A: 0, B: -28}, colorspace.Lab{L: 20, A: -2, B: -10})
	for _, name := range []string{"astronaut.png", "coffee.png"} {
		atMost(t, name+": purple under a blue reference", meanColour(labs(transfer(t, photo(t, name), night, byPalette), nil)).A, 1)
	}
	atMost(t, "red left in a wooden table", meanColour(labs(transfer(t, photo(t, "coffee.png"), meadow, byPalette), nil)).A, -6)
}
