package raster

import (
	"context"
	"image"

	"github.com/otcolor/otcolor/colorxfer/internal/scanline"
)

// Convert returns r in another layout, or r itself if it has that layout.
// Alpha is given up by laying the picture on white, and depth by dithering, so
// that smooth gradients do not break into bands.
func (r Raster) Convert(ctx context.Context, l Layout) (Raster, error) {
	if l == r.Layout {
		return r, nil
	}
	out := New(r.Width, r.Height, l)
	return out, out.Fill(ctx, func(y int, row []Pixel) {
		r.Load(y, row)
		if r.Alpha && !l.Alpha {
			flatten(row)
		}
		if r.Deep && !l.Deep {
			dither(y, row)
		}
	})
}

func flatten(row []Pixel) {
	for x := range row {
		p := &row[x]
		alpha := uint32(p[3])
		for c := range 3 {
			p[c] = Max - uint16((uint32(Max-p[c])*alpha+Max/2)/Max)
		}
		p[3] = Max
	}
}

// dither moves colour samples to a neighbouring 8-bit level, with thresholds
// from the R2 low-discrepancy sequence. Samples already on a level stay there.
func dither(y int, row []Pixel) {
	const stepX, stepY = 0xc13fa9a9, 0x91e10da5 // 2³²/φ and 2³²/φ², where φ³ = φ+1
	phase := uint32(y) * stepY
	for x := range row {
		threshold := (phase >> 16) * 257 >> 16
		for c := range 3 {
			row[x][c] = uint16((uint32(row[x][c]) + threshold) / 257 * 257)
		}
		phase += stepX
	}
}

// Unpremultiply divides samples by the alpha that they were multiplied by.
func Unpremultiply(samples []uint16, alpha uint16) {
	for i := 0; alpha > 0 && i < len(samples); i++ {
		samples[i] = scanline.Divide(samples[i], alpha)
	}
}

// OnCanvas returns an 8-bit colour raster placed at origin on a transparent
// canvas, within which it must lie.
func (r Raster) OnCanvas(width, height int, origin image.Point) Raster {
	if r.Width == width && r.Height == height {
		return r
	}
	canvas := New(width, height, Layout{Alpha: true})
	for y := range r.Height {
		copy(canvas.Row(origin.Y + y)[4*origin.X:], r.Row(y))
	}
	return canvas
}

// WithAlphaOf overwrites r's alpha with that of a raster of the same size and depth.
func (r Raster) WithAlphaOf(other Raster) Raster {
	size := r.PixelBytes()
	for y := range r.Height {
		dst, src := r.Row(y), other.Row(y)
		for end := size; end <= len(dst); end += size {
			copy(dst[end-size/4:end], src[end-size/4:end])
		}
	}
	r.Alpha = true
	return r.Trimmed()
}
