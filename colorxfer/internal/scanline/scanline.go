// Package scanline reads any image row by row, as the samples that files hold, with
// fast paths for the standard layouts over one general path. scanline.go has those
// readers, sample.go converts depth and alpha, and stream.go describes a picture whose
// rows are made on demand.
package scanline

import (
	"encoding/binary"
	"image"
	"image/color"
)

// IsGray reports whether m's colour model is grey.
func IsGray(m image.Image) bool {
	model := m.ColorModel()
	return model == color.GrayModel || model == color.Gray16Model
}

// IsDeep reports whether m's colour model has 16 bits a sample.
func IsDeep(m image.Image) bool {
	switch m.ColorModel() {
	case color.Gray16Model, color.RGBA64Model, color.NRGBA64Model, color.Alpha16Model:
		return true
	}
	return false
}

// A Func returns row y of m, counted from its top. It fills buf, which must be
// as long as the row, or returns m's own memory, which must not be changed.
type Func func(buf []byte, m image.Image, y int) []byte

// Gray8 is a [Func] for one byte a pixel.
func Gray8(buf []byte, m image.Image, y int) []byte {
	if m, ok := m.(*image.Gray); ok {
		return m.Pix[y*m.Stride:][:len(buf)]
	}
	if m, ok := m.(*image.Gray16); ok {
		return narrow(buf, m.Pix[y*m.Stride:])
	}
	at := rowOf(m, y)
	for x := range buf {
		buf[x] = Round8(at(x).G)
	}
	return buf
}

// Gray16 is a [Func] for one big-endian 16-bit sample a pixel.
func Gray16(buf []byte, m image.Image, y int) []byte {
	if m, ok := m.(*image.Gray16); ok {
		return m.Pix[y*m.Stride:][:len(buf)]
	}
	at := rowOf(m, y)
	for x := range len(buf) / 2 {
		binary.BigEndian.PutUint16(buf[2*x:], at(x).G)
	}
	return buf
}

// RGBA8 is a [Func] for four bytes a pixel, with straight alpha.
func RGBA8(buf []byte, m image.Image, y int) []byte {
	switch m := m.(type) {
	case *image.NRGBA:
		return m.Pix[y*m.Stride:][:len(buf)]
	case *image.NRGBA64:
		return narrow(buf, m.Pix[y*m.Stride:])
	case *image.RGBA:
		if row := m.Pix[y*m.Stride:][:len(buf)]; Opaque8(row) {
			return row
		}
	case *image.RGBA64:
		if row := m.Pix[y*m.Stride:][:2*len(buf)]; Opaque16(row) {
			return narrow(buf, row)
		}
	}
	at := rowOf(m, y)
	for x := range len(buf) / 4 {
		c := at(x)
		*(*[4]byte)(buf[4*x:]) = [4]byte{Round8(c.R), Round8(c.G), Round8(c.B), Round8(c.A)}
	}
	return buf
}

// RGBA16 is a [Func] for four big-endian 16-bit samples a pixel, with straight alpha.
func RGBA16(buf []byte, m image.Image, y int) []byte {
	switch m := m.(type) {
	case *image.NRGBA64:
		return m.Pix[y*m.Stride:][:len(buf)]
	case *image.RGBA64:
		if row := m.Pix[y*m.Stride:][:len(buf)]; Opaque16(row) {
			return row
		}
	}
	at := rowOf(m, y)
	for x := range len(buf) / 8 {
		c := at(x)
		binary.BigEndian.PutUint64(buf[8*x:], uint64(c.R)<<48|uint64(c.G)<<32|uint64(c.B)<<16|uint64(c.A))
	}
	return buf
}

// Opaque8 reports whether a row from [RGBA8] is opaque throughout.
func Opaque8(row []byte) bool { return allSet(row, 0xff000000_ff000000) }

// Opaque16 reports whether a row from [RGBA16] is opaque throughout.
func Opaque16(row []byte) bool { return allSet(row, 0xffff0000_00000000) }

// allSet reports whether each little-endian word of row has the bits of mask.
func allSet(row []byte, mask uint64) bool {
	le := binary.LittleEndian
	all := mask
	for ; len(row) >= 32; row = row[32:] {
		all &= le.Uint64(row) & le.Uint64(row[8:]) & le.Uint64(row[16:]) & le.Uint64(row[24:])
	}
	for i, b := range row {
		all &^= uint64(^b) << (i % 8 * 8)
	}
	return all == mask
}

// narrow fills buf with src's 16-bit samples, rounded to 8 bits.
func narrow(buf, src []byte) []byte {
	src = src[:2*len(buf)]
	for i := range buf {
		buf[i] = Round8(binary.BigEndian.Uint16(src[2*i:]))
	}
	return buf
}

// rowOf returns a function that gives the pixels of row y, counted from the left.
func rowOf(m image.Image, y int) func(x int) color.NRGBA64 {
	left, y := m.Bounds().Min.X, m.Bounds().Min.Y+y
	switch m.(type) {
	case *image.RGBA, *image.RGBA64, *image.YCbCr, *image.CMYK:
		// These have no straight alpha to lose, and RGBA64At does not allocate.
		m := m.(image.RGBA64Image)
		return func(x int) color.NRGBA64 { return Unpremultiply(m.RGBA64At(left+x, y)) }
	}
	return func(x int) color.NRGBA64 { return Straight(m.At(left+x, y)) }
}
