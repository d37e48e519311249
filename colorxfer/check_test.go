package colorxfer_test

import (
	"errors"
	"image"
	"image/color"
	"testing"

	"github.com/otcolor/otcolor/colorxfer"
)

func TestMalformedImagesAreInvalid(t *testing.T) {
	r, good := image.Rect(0, 0, 8, 8), flat(8, 8, grey(100))
	noChroma, pastPalette := image.NewYCbCr(r, image.YCbCrSubsampleRatio420), image.NewPaletted(r, color.Palette{color.Black})
	noChroma.Cr, pastPalette.Pix[63] = noChroma.Cr[:15], 1
	for name, bad := range map[string]image.Image{
		"a typed nil":       (*image.RGBA)(nil),
		"a byte short":      &image.RGBA{Pix: good.Pix[:255], Stride: 32, Rect: r},
		"no pixels":         &image.Gray16{Stride: 16, Rect: r},
		"a negative stride": &image.NRGBA{Pix: good.Pix, Stride: -32, Rect: r},
		"short chroma":      noChroma,
		"past its palette":  pastPalette,
	} {
		_, asSource := colorxfer.Transfer(t.Context(), bad, good, colorxfer.Options{})
		_, asReference := colorxfer.Transfer(t.Context(), good, bad, colorxfer.Options{})
		_, asMask := colorxfer.Analyze(t.Context(), colorxfer.Picture{Image: good, Mask: bad})
		for _, err := range []error{asSource, asReference, asMask} {
			if !errors.Is(err, colorxfer.ErrInvalid) {
				t.Errorf("%s gives %v, want ErrInvalid", name, err)
			}
		}
	}
}
