package colorxfer_test

import (
	"image"
	"math"
	"testing"

	"github.com/otcolor/otcolor/colorxfer"
	"github.com/otcolor/otcolor/colorxfer/colorspace"
)

func flatImages() map[string]image.Image {
	return map[string]image.Image{
		"black": flat(9, 7, [3]float64{0, 0, 0}),
		"white": flat(9, 7, [3]float64{1, 1, 1}),
		"blue":  flat(9, 7, [3]float64{0.1, 0.2, 0.9}),
		"1×1":   flat(1, 1, [3]float64{0.8, 0.5, 0.2}),
	}
}

func TestFlatSourceTakesTheAverageColour(t *testing.T) {
	long(t)
	refs := flatImages()
	refs["photo"] = photo(t, "chelsea.png")
	refs["two colours"] = painted(2, 1, func(x, _ int) [3]float64 { return [3]float64{0.2 + 0.6*float64(x), 0.4, 0.3} })
	for refName, ref := range refs {
		want := meanColour(labs(ref, nil))
		for name, src := range flatImages() {
			t.Run(name+" to "+refName, func(t *testing.T) {
				t.Parallel()
				out := transfer(t, src, ref, byPalette)
				atMost(t, "distance from the average", meanColour(labs(out, nil)).Distance(want), 1)
				if n := countColours(out); n != 1 {
					t.Errorf("one colour became %d", n)
				}
			})
		}
	}
}

func TestFlatReferenceTintsAndKeepsDetail(t *testing.T) {
	long(t)
	src := photo(t, "chelsea.png")
	for name, ref := range flatImages() {
		out := labs(transfer(t, src, ref, byPalette), nil)
		mean, want := meanColour(out), meanColour(labs(ref, nil))
		squares := 0.0
		for _, c := range out {
			squares += (c.L - mean.L) * (c.L - mean.L)
		}
		if spread := math.Sqrt(squares / float64(len(out))); spread < 2 || spread > 6 {
			t.Errorf("%s: lightness has a spread of %.1f, want a faint picture", name, spread)
		}
		// No picture with detail can average pure black or white.
		atMost(t, name+": distance from the reference", mean.Distance(want), 6)
	}
}

func TestLines(t *testing.T) {
	long(t)
	cat, ref := photo(t, "chelsea.png"), photo(t, "coffee.png")
	for _, r := range []image.Rectangle{image.Rect(200, 0, 201, 300), image.Rect(0, 150, 451, 151)} {
		line := cat.SubImage(r)
		for _, pair := range [][2]image.Image{{line, ref}, {ref, line}} {
			out := transfer(t, pair[0], pair[1], byPalette)
			atMost(t, "palette", paletteDistance(labs(out, nil), labs(pair[1], nil)), 4)
		}
	}
}

func TestTwoColoursSwapForTwo(t *testing.T) {
	t.Parallel()
	two := func(a, b [3]float64) image.Image {
		return painted(64, 32, func(x, _ int) [3]float64 { return [2][3]float64{a, b}[x/32] })
	}
	ref := two([3]float64{0.1, 0.2, 0.5}, [3]float64{0.9, 0.7, 0.4})
	out := transfer(t, two([3]float64{0.4, 0.1, 0.1}, [3]float64{0.6, 0.9, 0.7}), ref, repainting)
	atMost(t, "mean error", meanError(out, ref), 2)
}

func TestGreyReferenceGivesGrey(t *testing.T) {
	t.Parallel()
	colour := photo(t, "chelsea.png")
	grey := func(img image.Image) image.Image { return drawn(image.NewGray(img.Bounds()), img) }
	cup, portrait := photo(t, "coffee.png"), photo(t, "astronaut.png")
	for name, c := range map[string]struct {
		src, ref image.Image
		opts     colorxfer.Options
	}{
		"look":        {src: colour, ref: cup},
		"grey source": {src: grey(colour), ref: cup},
		"16 bits":     {src: drawn(image.NewRGBA64(colour.Rect), colour), ref: cup},
		"face":        {src: portrait, ref: cup},
		"scene":       {src: colour, ref: colour},
		"palette":     {src: colour, ref: portrait, opts: byPalette},
	} {
		most := 0.0
		for _, c := range labs(transfer(t, c.src, grey(c.ref), c.opts), nil) {
			most = max(most, math.Hypot(c.A, c.B))
		}
		atMost(t, name+": largest chroma", most, 1e-9)
	}
}

func TestZonesGiveSplitToning(t *testing.T) {
	t.Parallel()
	ramp := func(b func(l float64) float64) image.Image {
		return painted(256, 4, func(x, _ int) [3]float64 {
			l := 25 + float64(x)/5
			return colorspace.SRGB().FromLab(colorspace.Lab{L: l, B: b(l)})
		})
	}
	// Warm at both ends and cool between, which no linear map can give.
	src, ref := ramp(func(float64) float64 { return 0 }), ramp(func(l float64) float64 { return 1.4*math.Abs(l-50) - 18 })
	atMost(t, "error with zones", meanError(transfer(t, src, ref, repainting), ref), 2)
	one := labs(transfer(t, src, ref, colorxfer.Options{Zones: 1, Repaint: new(1.0)}), nil)
	atMost(t, "difference in tint with one zone", math.Abs(one[0].B-one[128].B), 2)
}
