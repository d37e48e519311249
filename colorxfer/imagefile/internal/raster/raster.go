// Package raster gives the file formats one view of pixels in memory, and the
// few whole-picture operations that reading and writing need.
package raster

import (
	"context"
	"encoding/binary"
	"image"
	"image/color"

	"github.com/otcolor/otcolor/colorxfer/internal/pixbuf"
	"github.com/otcolor/otcolor/colorxfer/internal/scanline"
	"github.com/otcolor/otcolor/internal/parallel"
)

// Layout says what a pixel holds: one grey sample, or red, green, blue and
// straight alpha.
type Layout struct {
	Gray  bool
	Deep  bool // 16-bit big-endian samples instead of 8-bit ones
	Alpha bool // the fourth sample may be less than opaque; never with Gray
}

// PixelBytes returns the size of one pixel.
func (l Layout) PixelBytes() int {
	n := 4
	if l.Gray {
		n = 1
	}
	if l.Deep {
		n *= 2
	}
	return n
}

// A Raster is a rectangle of pixels. Copies of it share them.
type Raster struct {
	Layout
	Pix           []byte
	Stride        int
	Width, Height int
}

// A Pixel is red, green, blue and straight alpha from 0 to [Max].
type Pixel = [4]uint16

// Max is the largest sample of a [Pixel].
const Max = 0xffff

// New allocates a raster of zero bytes.
func New(width, height int, l Layout) Raster {
	stride := width * l.PixelBytes()
	return Raster{l, pixbuf.New(stride * height), stride, width, height}
}

// Of returns m's pixels, sharing them where their layout allows. Alpha is set
// only if some pixel is not opaque.
func Of(m image.Image) Raster {
	view := func(pix []byte, stride int, l Layout) Raster {
		return Raster{l, pix, stride, m.Bounds().Dx(), m.Bounds().Dy()}.Trimmed()
	}
	switch m := m.(type) {
	case *image.Gray:
		return view(m.Pix, m.Stride, Layout{Gray: true})
	case *image.Gray16:
		return view(m.Pix, m.Stride, Layout{Gray: true, Deep: true})
	case *image.NRGBA:
		return view(m.Pix, m.Stride, Layout{Alpha: true})
	case *image.NRGBA64:
		return view(m.Pix, m.Stride, Layout{Deep: true, Alpha: true})
	case *image.RGBA:
		if r := view(m.Pix, m.Stride, Layout{Alpha: true}); !r.Alpha {
			return r
		}
	case *image.RGBA64:
		if r := view(m.Pix, m.Stride, Layout{Deep: true, Alpha: true}); !r.Alpha {
			return r
		}
	case *image.Paletted:
		return ofPaletted(m)
	case scanline.Stream:
		whole := scanline.Collect(m)
		return view(whole.Pix, whole.Stride, Layout{})
	}
	return ofAny(m)
}

func ofPaletted(m *image.Paletted) Raster {
	// Indices past the palette are opaque black, as in the standard decoders.
	var palette [256]color.NRGBA
	for i := range palette {
		palette[i].A = 0xff
		if i < len(m.Palette) {
			palette[i] = color.NRGBAModel.Convert(m.Palette[i]).(color.NRGBA)
		}
	}
	r := New(m.Rect.Dx(), m.Rect.Dy(), Layout{Alpha: true})
	for y := range r.Height {
		row := r.Row(y)
		for x, index := range m.Pix[y*m.Stride:][:r.Width] {
			c := palette[index]
			*(*[4]byte)(row[4*x:]) = [4]byte{c.R, c.G, c.B, c.A}
		}
	}
	return r.Trimmed()
}

func ofAny(m image.Image) Raster {
	r, readRow := New(m.Bounds().Dx(), m.Bounds().Dy(), Layout{Deep: scanline.IsDeep(m), Alpha: true}), scanline.RGBA8
	if r.Deep {
		readRow = scanline.RGBA16
	}
	for y := range r.Height {
		copy(r.Row(y), readRow(r.Row(y), m, y))
	}
	return r.Trimmed()
}

// Image returns the pixels as a standard image, without copying them.
func (r Raster) Image() image.Image {
	rect := image.Rect(0, 0, r.Width, r.Height)
	switch {
	case r.Gray && r.Deep:
		return &image.Gray16{Pix: r.Pix, Stride: r.Stride, Rect: rect}
	case r.Gray:
		return &image.Gray{Pix: r.Pix, Stride: r.Stride, Rect: rect}
	case r.Alpha && r.Deep:
		return &image.NRGBA64{Pix: r.Pix, Stride: r.Stride, Rect: rect}
	case r.Alpha:
		return &image.NRGBA{Pix: r.Pix, Stride: r.Stride, Rect: rect}
	case r.Deep:
		return &image.RGBA64{Pix: r.Pix, Stride: r.Stride, Rect: rect}
	}
	return &image.RGBA{Pix: r.Pix, Stride: r.Stride, Rect: rect}
}

// Row returns the bytes of row y.
func (r Raster) Row(y int) []byte { return r.Pix[y*r.Stride:][:r.Width*r.PixelBytes()] }

// Crop returns the part of r inside rect, which must lie within it.
func (r Raster) Crop(rect image.Rectangle) Raster {
	r.Pix = r.Pix[rect.Min.Y*r.Stride+rect.Min.X*r.PixelBytes():]
	r.Width, r.Height = rect.Dx(), rect.Dy()
	return r
}

// Trimmed returns r with Alpha cleared if every pixel is opaque.
func (r Raster) Trimmed() Raster {
	opaque := scanline.Opaque8
	if r.Deep {
		opaque = scanline.Opaque16
	}
	for y := 0; r.Alpha && y < r.Height; y++ {
		if !opaque(r.Row(y)) {
			return r
		}
	}
	r.Alpha = false
	return r
}

// Load fills row with the pixels of row y.
func (r Raster) Load(y int, row []Pixel) {
	src, be := r.Row(y), binary.BigEndian
	switch {
	case r.Gray && r.Deep:
		for x := range row {
			v := be.Uint16(src[2*x:])
			row[x] = Pixel{v, v, v, Max}
		}
	case r.Gray:
		for x := range row {
			v := uint16(src[x]) * 257
			row[x] = Pixel{v, v, v, Max}
		}
	case r.Deep:
		for x := range row {
			v, p := be.Uint64(src[8*x:]), &row[x]
			p[0], p[1], p[2], p[3] = uint16(v>>48), uint16(v>>32), uint16(v>>16), uint16(v)
		}
	default:
		for x := range row {
			s, p := (*[4]byte)(src[4*x:]), &row[x]
			p[0], p[1], p[2], p[3] = uint16(s[0])*257, uint16(s[1])*257, uint16(s[2])*257, uint16(s[3])*257
		}
	}
}

// Store writes row from (x0, y) rightwards, rounding it to r's depth. Grey is
// taken from green.
func (r Raster) Store(x0, y int, row []Pixel) {
	dst, be := r.Row(y)[x0*r.PixelBytes():], binary.BigEndian
	switch {
	case r.Gray && r.Deep:
		for x := range row {
			be.PutUint16(dst[2*x:], row[x][1])
		}
	case r.Gray:
		for x := range row {
			dst[x] = scanline.Round8(row[x][1])
		}
	case r.Deep:
		for x := range row {
			p := &row[x]
			be.PutUint64(dst[8*x:], uint64(p[0])<<48|uint64(p[1])<<32|uint64(p[2])<<16|uint64(p[3]))
		}
	default:
		for x := range row {
			d, p := (*[4]byte)(dst[4*x:]), &row[x]
			d[0], d[1], d[2], d[3] = scanline.Round8(p[0]), scanline.Round8(p[1]), scanline.Round8(p[2]), scanline.Round8(p[3])
		}
	}
}

// bandRows is how many rows make one piece of parallel work.
const bandRows = 32

// Fill stores in r the rows that produce makes. It calls produce from several
// goroutines, each with a row of its own.
func (r Raster) Fill(ctx context.Context, produce func(y int, row []Pixel)) error {
	bands := (r.Height + bandRows - 1) / bandRows
	rows := make([][]Pixel, parallel.Workers(bands))
	return parallel.For(ctx, bands, func(worker, band int) error {
		if rows[worker] == nil {
			rows[worker] = make([]Pixel, r.Width)
		}
		for y := band * bandRows; y < min(r.Height, (band+1)*bandRows); y++ {
			produce(y, rows[worker])
			r.Store(0, y, rows[worker])
		}
		return nil
	})
}

// Edit changes r in place, a row at a time.
func (r Raster) Edit(ctx context.Context, edit func(row []Pixel)) error {
	return r.Fill(ctx, func(y int, row []Pixel) {
		r.Load(y, row)
		edit(row)
	})
}
