// Package pixel reads the pixels of any image.Image and runs them through a
// colour table, with regrain, dither and a mask.
//
// Pixels move in blocks of float32 planes that fit the first-level cache.
// Every value is on the scale of 8-bit levels, 0 to 255, whatever the image's
// depth. Each stage is a kernel with a Go and an AVX2 form that give the same
// bits.
//
//   - canvas.go, read.go, stream.go and absence.go reach the pixels of an image.
//   - grade.go lists the stages, worker.go runs them, and kernels.go is their arithmetic.
//   - table.go and second.go are 3D lookup tables, with tetrahedral interpolation.
//     fill.go works out their nodes, and field.go and mask.go say where they act.
//   - grain.go is regrain's guided filter, on the sums of moments.go and quads.go.
//   - thumbnail.go reduces a picture by averaging areas.
package pixel

import (
	"context"
	"encoding/binary"
	"image"
	"image/color"
	"image/draw"

	"github.com/otcolor/otcolor/colorxfer/internal/pixbuf"
	"github.com/otcolor/otcolor/colorxfer/internal/scanline"
	"github.com/otcolor/otcolor/internal/parallel"
)

// A Canvas is an image in one of the four layouts that can be graded in place, or
// a stream from [Adopt].
type Canvas struct {
	// Image is an *image.RGBA, NRGBA, RGBA64 or NRGBA64, or a stream.
	Image image.Image

	pix           []byte
	stride        int
	width, height int
	deep          bool // 16 bits a channel
	premultiplied bool

	// A stream has no pix. Its rows are in the window of a copy from [Canvas.own].
	stream scanline.Stream
	window *window
	origin image.Point // of a part, in the whole
}

// Wrap returns a canvas that shares img's pixels, if img's type allows.
func Wrap(img image.Image) (*Canvas, bool) {
	c := &Canvas{Image: img, width: img.Bounds().Dx(), height: img.Bounds().Dy()}
	switch img := img.(type) {
	case *image.RGBA:
		c.pix, c.stride, c.premultiplied = img.Pix, img.Stride, true
	case *image.NRGBA:
		c.pix, c.stride = img.Pix, img.Stride
	case *image.RGBA64:
		c.pix, c.stride, c.deep, c.premultiplied = img.Pix, img.Stride, true, true
	case *image.NRGBA64:
		c.pix, c.stride, c.deep = img.Pix, img.Stride, true
	default:
		return nil, false
	}
	return c, true
}

// Copy returns a new canvas with the pixels of img, in the smallest layout
// that loses nothing.
func Copy(ctx context.Context, img image.Image) (*Canvas, error) {
	if stream, ok := img.(scanline.Stream); ok {
		c, _ := Wrap(scanline.Collect(stream))
		return c, ctx.Err()
	}
	c, _ := Wrap(blankLike(img))
	same, isSame := Wrap(img)
	err := eachStrip(ctx, c.height, copyRows, func(_, top, bottom int) {
		if !isSame {
			c.convert(img, top, bottom)
			return
		}
		for y := top; y < bottom; y++ {
			copy(c.row(y), same.row(y))
		}
	})
	return c, err
}

const copyRows = 32

func blankLike(img image.Image) image.Image {
	r := img.Bounds()
	deep, premultiplied := layoutFor(img)
	stride := 4 * r.Dx()
	if deep {
		stride *= 2
	}
	pix := pixbuf.New(stride * r.Dy())
	switch {
	case deep && premultiplied:
		return &image.RGBA64{Pix: pix, Stride: stride, Rect: r}
	case deep:
		return &image.NRGBA64{Pix: pix, Stride: stride, Rect: r}
	case premultiplied:
		return &image.RGBA{Pix: pix, Stride: stride, Rect: r}
	}
	return &image.NRGBA{Pix: pix, Stride: stride, Rect: r}
}

// layoutFor chooses straight alpha unless img is premultiplied or opaque.
func layoutFor(img image.Image) (deep, premultiplied bool) {
	switch img := img.(type) {
	case *image.RGBA, *image.Gray, *image.YCbCr, *image.CMYK:
		return false, true
	case *image.RGBA64, *image.Gray16:
		return true, true
	case *image.Paletted:
		return !fitsEightBits(img.Palette), false
	}
	switch img.ColorModel() {
	case color.NRGBAModel, color.NYCbCrAModel, color.AlphaModel, color.GrayModel:
		return false, false
	}
	return true, false
}

func fitsEightBits(palette color.Palette) bool {
	for _, entry := range palette {
		if c := straighten(entry); c.R%257 != 0 || c.G%257 != 0 || c.B%257 != 0 || c.A%257 != 0 {
			return false
		}
	}
	return true
}

// convert fills rows from an image of another type.
func (c *Canvas) convert(img image.Image, top, bottom int) {
	origin := img.Bounds().Min
	if dst, ok := c.Image.(*image.RGBA); ok {
		strip := image.Rect(0, top, c.width, bottom).Add(origin)
		draw.Draw(dst, strip, img, strip.Min, draw.Src)
		return
	}
	at := Reader(img)
	for y := top; y < bottom; y++ {
		row := c.row(y)
		for x := range c.width {
			p := at(origin.X+x, origin.Y+y)
			if c.deep {
				binary.BigEndian.PutUint64(row[8*x:], uint64(p.R)<<48|uint64(p.G)<<32|uint64(p.B)<<16|uint64(p.A))
			} else {
				row[4*x], row[4*x+1], row[4*x+2], row[4*x+3] = uint8(p.R>>8), uint8(p.G>>8), uint8(p.B>>8), uint8(p.A>>8)
			}
		}
	}
}

func (c *Canvas) pixelBytes() int {
	if c.deep {
		return 8
	}
	return 4
}

// part returns a canvas over some of c's pixels, counted from its top left.
func (c *Canvas) part(r image.Rectangle) *Canvas {
	part := *c
	part.origin, part.width, part.height = c.origin.Add(r.Min), r.Dx(), r.Dy()
	return &part
}

// from returns the bytes from the start of row y, after which other rows follow at the stride.
func (c *Canvas) from(y int) []byte {
	y, left := c.origin.Y+y, c.origin.X*c.pixelBytes()
	if c.window != nil {
		return c.window.from(y)[left:]
	}
	return c.pix[y*c.stride+left:]
}

func (c *Canvas) row(y int) []byte { return c.from(y)[:c.width*c.pixelBytes()] }

// span returns the bytes of up to a block of a row's pixels.
func (c *Canvas) span(row []byte, x int) []byte {
	size := c.pixelBytes()
	return row[x*size : min(x+blockSize, c.width)*size]
}

// load fills dst with the straight colours and the alpha of a span, and
// reports whether they needed no division to be straight.
func (c *Canvas) load(k *kernels, dst *block, span []byte) (straight bool) {
	var opaque bool
	if c.deep {
		opaque = k.load16(dst, span)
	} else {
		opaque = k.load8(dst, span)
	}
	if opaque || !c.premultiplied {
		return true
	}
	for i, alpha := range dst[3][:len(span)/c.pixelBytes()] {
		for ch := range 3 {
			if alpha > 0 {
				dst[ch][i] = min(dst[ch][i]*255/alpha, 255)
			}
		}
	}
	return false
}

// store writes the colours of src over those of a span, whose alpha stays.
func (c *Canvas) store(k *kernels, span []byte, src *block) {
	if c.deep {
		k.store16(span, src)
	} else {
		k.store8(span, src)
	}
}

// eachStrip calls do, in parallel, for each run of rows.
func eachStrip(ctx context.Context, height, rows int, do func(worker, top, bottom int)) error {
	return parallel.For(ctx, ceilDiv(height, rows), func(worker, strip int) error {
		do(worker, strip*rows, min((strip+1)*rows, height))
		return nil
	})
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }
