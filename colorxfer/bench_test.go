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

// BenchmarkFit is all the work that does not grow with the pictures.
func BenchmarkFit(b *testing.B) {
	src, ref := photo(b, "astronaut.png"), photo(b, "coffee.png")
	dot := colorxfer.Picture{Image: image.NewRGBA(image.Rect(0, 0, 1, 1))}
	b.ReportAllocs()
	for b.Loop() {
		apply(b, fitted(b, colorxfer.Picture{Image: src}, colorxfer.Picture{Image: ref}, colorxfer.Options{}), dot)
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
