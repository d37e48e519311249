package pixel

import (
	"context"
	"image"
	"image/color"
	"math"

	"github.com/otcolor/otcolor/internal/parallel"
	"github.com/otcolor/otcolor/internal/simd"
)

// A Thumbnail is a small copy of part of a picture, in the picture's own values.
type Thumbnail struct {
	Width, Height int
	// Pix holds straight red, green and blue, and then how much of the pixel
	// is there: neither transparent nor without data.
	Pix [][4]uint16
}

// Colour returns pixel i on a scale from 0 to 1.
func (t *Thumbnail) Colour(i int) [3]float64 {
	p := &t.Pix[i]
	return [3]float64{float64(p[0]) / 0xffff, float64(p[1]) / 0xffff, float64(p[2]) / 0xffff}
}

// Shrink averages an area of img down to at most side pixels each way. It
// leaves out the pixels of noData, which may be nil.
func Shrink(ctx context.Context, img image.Image, area image.Rectangle, noData color.Color, side int) (*Thumbnail, error) {
	scale := min(1, float64(side)/float64(max(area.Dx(), area.Dy())))
	fit := func(length int) int { return max(1, int(math.Round(float64(length)*scale))) }
	t := &Thumbnail{Width: fit(area.Dx()), Height: fit(area.Dy())}
	t.Pix = make([][4]uint16, t.Width*t.Height)
	across, down := boxes(area.Dx(), t.Width), boxes(area.Dy(), t.Height)
	k, absent := kernelsFor(simd.Best()), newAbsence(noData)

	type scratch struct {
		src  block
		sums []columnSums
		load func(dst *block, x, y, n int)
	}
	scratches := make([]scratch, parallel.Workers(t.Height))
	return t, eachStrip(ctx, t.Height, 16, func(worker, top, bottom int) {
		s := &scratches[worker]
		if s.sums == nil {
			s.sums, s.load = make([]columnSums, ceilDiv(area.Dx(), blockSize)), blockLoader(img, k)
		}
		for y := top; y < bottom; y++ {
			clear(s.sums)
			for _, row := range down[y] {
				for i := range s.sums {
					n := min(blockSize, area.Dx()-i*blockSize)
					s.load(&s.src, area.Min.X+i*blockSize, area.Min.Y+row.at, n)
					absent.hide(&s.src, n)
					k.accumulate(&s.sums[i], &s.src, row.share, n)
				}
			}
			gatherRow(t.Pix[y*t.Width:][:t.Width], s.sums, across)
		}
	})
}

// A tap is one row or column of a picture, and its share in a thumbnail's.
// The assembly knows its layout.
type tap struct {
	at    int
	share float32
}

// boxes returns the taps of each of n equal parts of a length. A long part is
// only sampled, so that a large picture costs little more than a small one.
func boxes(length, n int) [][]tap {
	const most = 4
	size := float64(length) / float64(n)
	boxes, taps := make([][]tap, n), make([]tap, 0, (most+1)*n)
	for i := range boxes {
		first, from, to := len(taps), float64(i)*size, float64(i+1)*size
		if size > most {
			for k := range most {
				taps = append(taps, tap{int(from + size*(float64(k)+0.5)/most), 1.0 / most})
			}
		} else {
			for at := int(from); float64(at) < to && at < length; at++ {
				taps = append(taps, tap{at, float32((min(to, float64(at+1)) - max(from, float64(at))) / size)})
			}
		}
		boxes[i] = taps[first:]
	}
	return boxes
}

// gatherRowGo sets each pixel from its taps, of which it has at least one, unless they are all transparent.
func gatherRowGo(dst [][4]uint16, sums []columnSums, across [][]tap) {
	for x, taps := range across {
		var r, g, b, alpha float32
		for _, tap := range taps {
			s, i := &sums[uint(tap.at)/blockSize], uint(tap.at)%blockSize
			r, g = r+float32(tap.share*s[0][i]), g+float32(tap.share*s[1][i])
			b, alpha = b+float32(tap.share*s[2][i]), alpha+float32(tap.share*s[3][i])
		}
		if alpha > 0 {
			word := func(v float32) uint16 { return uint16(min(int32(float32(v)+0.5), 0xffff)) }
			scale := 257 / alpha
			dst[x] = [4]uint16{word(r * scale), word(g * scale), word(b * scale), word(alpha * 257)}
		}
	}
}

// blockLoader returns a function, for one goroutine, that loads n pixels of any image, from x, y on.
func blockLoader(img image.Image, k *kernels) func(dst *block, x, y, n int) {
	origin := img.Bounds().Min
	if c, ok := Adopt(img); ok {
		c = c.own(1)
		return func(dst *block, x, y, n int) {
			c.load(k, dst, c.row(y - origin.Y)[(x-origin.X)*c.pixelBytes():][:n*c.pixelBytes()])
		}
	}
	at := Reader(img)
	return func(dst *block, x, y, n int) {
		for i := range n {
			c := at(x+i, y)
			dst[0][i], dst[1][i], dst[2][i], dst[3][i] = level(c.R), level(c.G), level(c.B), level(c.A)
		}
	}
}

func level(word uint16) float32 { return float32(word) * (1.0 / 257) }
