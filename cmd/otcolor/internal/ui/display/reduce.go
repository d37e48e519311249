package display

import (
	"context"
	"encoding/binary"
	"image"
	"image/color"
	"image/draw"
	"math"

	"github.com/otcolor/otcolor/internal/parallel"
)

// Reduce returns img within side pixels each way, each the mean of the area
// that it covers. Unlike the imaging package it keeps 16 bits, without which
// the shadows of a wide or linear space would band when graded.
func Reduce(ctx context.Context, img image.Image, side int) (image.Image, error) {
	from := img.Bounds().Size()
	scale := float64(side) / float64(max(from.X, from.Y))
	if scale >= 1 {
		return img, nil
	}
	scaled := func(length int) int { return max(1, int(math.Round(float64(length)*scale))) }
	width, height := scaled(from.X), scaled(from.Y)
	model := img.ColorModel()
	deep := model == color.RGBA64Model || model == color.NRGBA64Model || model == color.Gray16Model

	const stripRows = 32
	small := newRaster(width, height, deep)
	return small.Image, parallel.For(ctx, (height+stripRows-1)/stripRows, func(_, strip int) error {
		row, sums := newRaster(from.X, 1, deep), make([]float32, 4*from.X)
		for y := strip * stripRows; y < min((strip+1)*stripRows, height); y++ {
			clear(sums)
			cover(y, height, from.Y, func(fromY int, share float32) {
				draw.Draw(row.Image, row.Bounds(), img, img.Bounds().Min.Add(image.Pt(0, fromY)), draw.Src)
				row.addTo(sums, share)
			})
			for x := range width {
				var mean [4]float32
				cover(x, width, from.X, func(fromX int, share float32) {
					for c := range mean {
						mean[c] += share * sums[4*fromX+c]
					}
				})
				small.set(y*width+x, mean)
			}
		}
		return nil
	})
}

// cover calls do for each of from cells that lies under cell i of n, with the
// share of i that it fills.
func cover(i, n, from int, do func(cell int, share float32)) {
	// In these units a cell of n is from long, and a cell of from is n long.
	start, end, length := int64(i)*int64(from), int64(i+1)*int64(from), int64(n)
	for cell := start / length; cell*length < end; cell++ {
		do(int(cell), float32(min(end, (cell+1)*length)-max(start, cell*length))/float32(from))
	}
}

// A raster is an RGBA or, if deep, an RGBA64 image. Both are premultiplied, so
// the colour of a transparent pixel does not leak into a mean.
type raster struct {
	draw.Image
	pix  []byte
	deep bool
}

func newRaster(width, height int, deep bool) raster {
	if deep {
		img := image.NewRGBA64(image.Rect(0, 0, width, height))
		return raster{img, img.Pix, true}
	}
	img := image.NewRGBA(image.Rect(0, 0, width, height))
	return raster{img, img.Pix, false}
}

func (r raster) addTo(sums []float32, share float32) {
	if r.deep {
		for i := range sums {
			sums[i] += share * float32(binary.BigEndian.Uint16(r.pix[2*i:]))
		}
		return
	}
	for i, v := range r.pix[:len(sums)] {
		sums[i] += share * float32(v)
	}
}

func (r raster) set(pixel int, values [4]float32) {
	for c, v := range values {
		if r.deep {
			binary.BigEndian.PutUint16(r.pix[8*pixel+2*c:], uint16(min(v+0.5, math.MaxUint16)))
		} else {
			r.pix[4*pixel+c] = uint8(v + 0.5)
		}
	}
}
