package colorxfer_test

import (
	"image"
	"image/color"
	"image/draw"
	_ "image/jpeg"
	_ "image/png"
	"math"
	"os"
	"sync"
	"testing"

	"github.com/otcolor/otcolor/colorxfer"
	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/internal/testenv"
)

// long marks a test of many fits, which -short leaves out.
func long(t *testing.T) {
	if testing.Short() {
		t.Skip("fits many transforms")
	}
	t.Parallel()
}

var byPalette, repainting = colorxfer.Options{Match: colorxfer.MatchPalette}, colorxfer.Options{Repaint: new(1.0)}

var photos sync.Map

// photo returns a fresh copy of a picture in testdata.
func photo(t testing.TB, name string) *image.RGBA {
	cached, ok := photos.Load(name)
	if !ok {
		cached = decode(t, testenv.Photo(t, name))
		photos.Store(name, cached)
	}
	img := cached.(*image.RGBA)
	return drawn(image.NewRGBA(img.Rect), img)
}

func decode(t testing.TB, path string) *image.RGBA {
	t.Helper()
	f, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	img, _, err := image.Decode(f)
	if err != nil {
		t.Fatal(err)
	}
	return drawn(image.NewRGBA(img.Bounds()), img)
}

// drawn copies src over dst and returns dst.
func drawn[T draw.Image](dst T, src image.Image) T {
	draw.Draw(dst, dst.Bounds(), src, src.Bounds().Min, draw.Src)
	return dst
}

// painted returns an opaque image of the colours that f gives, from 0 to 1.
func painted(width, height int, f func(x, y int) [3]float64) *image.RGBA {
	img := image.NewRGBA(image.Rect(0, 0, width, height))
	for y := range height {
		for x := range width {
			for c, v := range f(x, y) {
				img.Pix[img.PixOffset(x, y)+c] = uint8(math.Round(255 * min(max(v, 0), 1)))
			}
			img.Pix[img.PixOffset(x, y)+3] = 255
		}
	}
	return img
}

func flat(width, height int, rgb [3]float64) *image.RGBA {
	return painted(width, height, func(int, int) [3]float64 { return rgb })
}

func recoloured(img *image.RGBA, f func(rgb [3]float64) [3]float64) *image.RGBA {
	return painted(img.Rect.Dx(), img.Rect.Dy(), func(x, y int) [3]float64 { return f(rgbAt(img, x, y)) })
}

// rgbAt returns the colour of an opaque pixel, counted from the top left.
func rgbAt(img image.Image, x, y int) [3]float64 {
	origin := img.Bounds().Min
	c := img.(image.RGBA64Image).RGBA64At(origin.X+x, origin.Y+y)
	return [3]float64{float64(c.R) / 0xffff, float64(c.G) / 0xffff, float64(c.B) / 0xffff}
}

func labs(img image.Image, space *colorspace.Space) []colorspace.Lab {
	size := img.Bounds().Size()
	colors := make([]colorspace.Lab, size.X*size.Y)
	for i := range colors {
		colors[i] = space.ToLab(rgbAt(img, i%size.X, i/size.X))
	}
	return colors
}

func meanColour(colors []colorspace.Lab) (mean colorspace.Lab) {
	n := float64(len(colors))
	for _, c := range colors {
		mean = colorspace.Lab{L: mean.L + c.L/n, A: mean.A + c.A/n, B: mean.B + c.B/n}
	}
	return mean
}

func meanDistance(a, b []colorspace.Lab) (mean float64) {
	for i := range a {
		mean += a[i].Distance(b[i]) / float64(len(a))
	}
	return mean
}

func meanError(a, b image.Image) float64 { return meanDistance(labs(a, nil), labs(b, nil)) }

func samePixels(a, b image.Image) bool {
	bounds := a.Bounds()
	if bounds != b.Bounds() {
		return false
	}
	for y := bounds.Min.Y; y < bounds.Max.Y; y++ {
		for x := bounds.Min.X; x < bounds.Max.X; x++ {
			if color.RGBA64Model.Convert(a.At(x, y)) != color.RGBA64Model.Convert(b.At(x, y)) {
				return false
			}
		}
	}
	return true
}

func analyze(t testing.TB, pic colorxfer.Picture) *colorxfer.Palette {
	t.Helper()
	palette, err := colorxfer.Analyze(t.Context(), pic)
	if err != nil {
		t.Fatal(err)
	}
	return palette
}

func fitted(t testing.TB, src, ref colorxfer.Picture, opts colorxfer.Options) *colorxfer.Transform {
	t.Helper()
	transform, err := colorxfer.Fit(t.Context(), analyze(t, src), analyze(t, ref), opts)
	if err != nil {
		t.Fatal(err)
	}
	return transform
}

func apply(t testing.TB, transform *colorxfer.Transform, pic colorxfer.Picture) image.Image {
	t.Helper()
	out, err := transform.Apply(t.Context(), pic)
	if err != nil {
		t.Fatal(err)
	}
	return out
}

func transfer(t testing.TB, src, ref image.Image, opts colorxfer.Options) image.Image {
	t.Helper()
	out, err := colorxfer.Transfer(t.Context(), src, ref, opts)
	if err != nil {
		t.Fatal(err)
	}
	return out
}

func atMost(t testing.TB, what string, got, limit float64) {
	t.Helper()
	t.Logf("%s: %.3f", what, got)
	if !(got <= limit) {
		t.Errorf("%s is %.3f, want at most %v", what, got, limit)
	}
}
