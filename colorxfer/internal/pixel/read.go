package pixel

import (
	"image"
	"image/color"

	"github.com/otcolor/otcolor/colorxfer/internal/scanline"
)

// Reader returns a function that gives the straight colour of a pixel.
// Unlike color.NRGBA64Model it keeps the colour of faint and clear pixels.
func Reader(img image.Image) func(x, y int) color.NRGBA64 {
	switch img := img.(type) {
	case scanline.Stream:
		return func(x, y int) color.NRGBA64 { return color.NRGBA64(img.RGBA64At(x, y)) }
	case *image.NRGBA:
		return func(x, y int) color.NRGBA64 { return scanline.Deepen(img.NRGBAAt(x, y)) }
	case *image.NRGBA64:
		return img.NRGBA64At
	case *image.NYCbCrA:
		return func(x, y int) color.NRGBA64 { return straighten(img.NYCbCrAAt(x, y)) }
	case *image.Paletted:
		// An index past the palette's end reads as clear, where At would panic.
		var entries [256]color.NRGBA64
		for i, c := range img.Palette[:min(len(img.Palette), len(entries))] {
			entries[i] = straighten(c)
		}
		return func(x, y int) color.NRGBA64 { return entries[img.ColorIndexAt(x, y)] }
	case *image.RGBA, *image.RGBA64, *image.Gray, *image.Gray16, *image.YCbCr, *image.CMYK, *image.Alpha, *image.Alpha16:
		at := img.(image.RGBA64Image).RGBA64At
		return func(x, y int) color.NRGBA64 { return scanline.Unpremultiply(at(x, y)) }
	}
	return func(x, y int) color.NRGBA64 { return straighten(img.At(x, y)) }
}

// straighten is [scanline.Straight] that also knows video pixels and gaps in a palette.
func straighten(c color.Color) color.NRGBA64 {
	switch c := c.(type) {
	case nil:
		return color.NRGBA64{}
	case color.NYCbCrA:
		r, g, b, _ := c.YCbCr.RGBA()
		return color.NRGBA64{R: uint16(r), G: uint16(g), B: uint16(b), A: uint16(c.A) * 257}
	}
	return scanline.Straight(c)
}

// AlphaRow sets dst to the alpha, from 0 to 1, of row y counted from the top.
func AlphaRow(dst []float32, img image.Image, y int) {
	c, ok := Wrap(img)
	switch _, opaque := img.(scanline.Stream); {
	case opaque:
		for x := range dst {
			dst[x] = 1
		}
	case ok && c.deep:
		row := c.row(y)
		for x := range dst {
			dst[x] = float32(uint16(row[8*x+6])<<8|uint16(row[8*x+7])) / 0xffff
		}
	case ok:
		row := c.row(y)
		for x := range dst {
			dst[x] = unit[row[4*x+3]]
		}
	default:
		at, origin := Reader(img), img.Bounds().Min
		for x := range dst {
			dst[x] = float32(at(origin.X+x, origin.Y+y).A) / 0xffff
		}
	}
}

// unit holds each 8-bit level divided by 255.
var unit = func() (table [256]float32) {
	for level := range table {
		table[level] = float32(level) / 255
	}
	return table
}()
