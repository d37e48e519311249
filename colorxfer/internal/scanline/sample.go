package scanline

import "image/color"

// Straight returns c with straight alpha. It keeps the colour of a pixel that
// is already straight, however transparent it is.
func Straight(c color.Color) color.NRGBA64 {
	switch c := c.(type) {
	case color.NRGBA64:
		return c
	case color.NRGBA:
		return Deepen(c)
	}
	r, g, b, a := c.RGBA()
	return Unpremultiply(color.RGBA64{R: uint16(r), G: uint16(g), B: uint16(b), A: uint16(a)})
}

// Unpremultiply divides c by its alpha, unless that is 0.
func Unpremultiply(c color.RGBA64) color.NRGBA64 {
	if c.A == 0 || c.A == 0xffff {
		return color.NRGBA64(c)
	}
	return color.NRGBA64{R: Divide(c.R, c.A), G: Divide(c.G, c.A), B: Divide(c.B, c.A), A: c.A}
}

// Divide returns the straight value of one premultiplied sample. alpha must not be 0.
func Divide(v, alpha uint16) uint16 {
	return uint16(min(0xffff, (uint32(v)*0xffff+uint32(alpha)/2)/uint32(alpha)))
}

// Deepen returns c at 16 bits.
func Deepen(c color.NRGBA) color.NRGBA64 {
	return color.NRGBA64{R: uint16(c.R) * 257, G: uint16(c.G) * 257, B: uint16(c.B) * 257, A: uint16(c.A) * 257}
}

// Round8 returns the 8-bit level nearest to a 16-bit sample.
func Round8(v uint16) uint8 { return uint8((uint32(v) + 128) / 257) }
