package jpeg

import (
	"bytes"
	"image"
	"testing"

	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/raster"
	"github.com/otcolor/otcolor/colorxfer/internal/scanline"
)

func TestPlanarHasThePixelsOfDecodeInEveryOrientation(t *testing.T) {
	for flags, usual := range map[string]bool{
		"-sample 1x1": true, "-sample 2x1": true, "-sample 1x2 -progressive": true, "-sample 2x2 -restart 1": true,
		"-sample 4x1": false, "-sample 2x2,2x1,1x2": false, "-grayscale": false, "-rgb": false,
	} {
		for _, size := range []image.Point{{70, 38}, {101, 83}, {6, 2}} {
			data := cjpeg(t, photo(t, size.X, size.Y), flags)
			for orientation := range uint64(8) {
				turn := raster.FromEXIF(1 + orientation)
				p := must(DecodePlanar(t.Context(), data, turn))
				if mayDecline := orientation > 0 && size.X%2 == 1; (p != nil) != usual && !(usual && mayDecline) {
					t.Fatalf("%s, %v, %v: the planes are %v", flags, size, turn, p)
				}
				if p == nil {
					continue
				}
				want := must(raster.Of(decoded(t, data)).Orient(t.Context(), turn))
				byPixel := convert(image.NewRGBA(p.Bounds()), p)
				if !bytes.Equal(scanline.Collect(p).Pix, want.Pix) || !bytes.Equal(byPixel.Pix, want.Pix) {
					t.Errorf("%s, %v, %v: the pixels differ", flags, size, turn)
				}
			}
		}
	}
}
