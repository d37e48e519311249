package face

import (
	"image"

	"github.com/otcolor/otcolor/colorxfer/internal/face/cnn"
)

// stretch sets levels to spread each channel of the opaque pixels in a part of img
// from -1 to 1, which undoes a wrong exposure, haze and a colour cast.
func stretch(levels *cnn.Levels, img *image.RGBA, part image.Rectangle) {
	const (
		clipped  = 100 // one pixel in this many, at each end
		minRange = 16  // below which there is only noise to bring out
	)
	var counts [3][256]int32
	var total int32
	for y := part.Min.Y; y < part.Max.Y; y += 2 {
		for x := part.Min.X; x < part.Max.X; x += 2 {
			if p := img.Pix[y*img.Stride+4*x:][:4]; p[3] == 255 {
				counts[0][p[0]]++
				counts[1][p[1]]++
				counts[2][p[2]]++
				total++
			}
		}
	}
	for c := range counts {
		low, high := 0, 255
		for n := counts[c][low]; n < total/clipped; n += counts[c][low] {
			low++
		}
		for n := counts[c][high]; n < total/clipped; n += counts[c][high] {
			high--
		}
		for value := range levels[c] {
			levels[c][value] = min(max(float32(2*(value-low))/float32(max(high-low, minRange)), 0), 2) - 1
		}
	}
}
