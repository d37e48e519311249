package colorxfer_test

import (
	"image"
	"testing"

	"github.com/otcolor/otcolor/colorxfer"
)

// tiled repeats a photo over a 24-megapixel image.
func tiled(photo *image.RGBA) *image.RGBA {
	big := image.NewRGBA(image.Rect(0, 0, 6000, 4000))
	for y := range 4000 {
		row := photo.Pix[y%photo.Rect.Dy()*photo.Stride:][:photo.Stride]
		for rest := big.Pix[y*big.Stride:][:big.Stride]; len(rest) > 0; {
			rest = rest[copy(rest, row):]
		}
	}
	return big
}

// BenchmarkFit is all the work that does not grow with the pictures. The match
// of palettes does none of the searching, and is the peer of the others.
func BenchmarkFit(b *testing.B) {
	astronaut, coffee := photo(b, "astronaut.png"), photo(b, "coffee.png")
	dot := colorxfer.Picture{Image: flat(1, 1, grey(128))}
	for _, c := range []struct {
		name     string
		src, ref image.Image
		opts     colorxfer.Options
	}{
		{"palette", astronaut, coffee, byPalette},
		{"look", photo(b, "rocket.jpg"), coffee, colorxfer.Options{}},
		{"portrait", astronaut, coffee, colorxfer.Options{}},
		{"scene", recoloured(part(coffee, 0, 0, 0.8, 0.9), film), part(coffee, 0.2, 0.1, 1, 1), colorxfer.Options{}},
	} {
		b.Run(c.name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				apply(b, fitted(b, colorxfer.Picture{Image: c.src}, colorxfer.Picture{Image: c.ref}, c.opts), dot)
			}
		})
	}
}

// BenchmarkApply grades 24 megapixels in place. Each round first restores the
// pixels, which is all that the "copy" case does.
func BenchmarkApply(b *testing.B) {
	src, ref := photo(b, "astronaut.png"), photo(b, "coffee.png")
	original, work := tiled(src), tiled(src)
	for _, c := range []struct {
		name string
		opts colorxfer.Options
	}{
		{"copy", colorxfer.Options{Strength: new(0.0)}},
		{"plain", colorxfer.Options{Regrain: new(0.0)}},
		{"regrain", colorxfer.Options{}},
	} {
		transform := fitted(b, colorxfer.Picture{Image: src}, colorxfer.Picture{Image: ref}, c.opts)
		b.Run(c.name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				copy(work.Pix, original.Pix)
				if _, err := transform.ApplyInPlace(b.Context(), colorxfer.Picture{Image: work}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
