package pixel

import (
	"encoding/binary"
	"math/bits"
)

// A quad holds the sums of four columns of 8-bit pixels, over at most 8 rows.
// The assembly knows its layout.
type quad struct {
	red, blue, green, alpha uint16
	energy, _               uint32 // four times the [energy], which makes it whole
}

// sumQuadsGo fills dst from so many rows and columns of pixels. The last quad may be narrow.
func sumQuadsGo(dst []quad, pix []byte, stride, rows, width int) {
	for x := range width / 4 {
		dst[x] = sumQuad(pix[16*x:], stride, rows)
	}
	if rest := width % 4; rest > 0 {
		var padded [8 * 16]byte
		for y := range rows {
			copy(padded[16*y:][:4*rest], pix[y*stride+4*(width-rest):])
		}
		dst[width/4] = sumQuad(padded[:], 16, rows)
	}
}

// sumQuad takes pixels two at a time, one in each half of a word.
func sumQuad(pix []byte, stride, rows int) quad {
	const alternate, first = 0x00ff00ff_00ff00ff, 0xff<<32 | 0xff
	// The upper half of this product is the sum of the squares of v's halves.
	squares := func(v uint64) uint64 { return v * bits.RotateLeft64(v, 32) }
	var redBlue, greenAlpha, own, joint uint64
	add := func(pair uint64) {
		rb, ga := pair&alternate, pair>>8&alternate
		r, g, b := rb&first, ga&first, rb>>16&first
		redBlue, greenAlpha = redBlue+rb, greenAlpha+ga
		own, joint = own+squares(r)+squares(g)+squares(b), joint+squares(r+g+b)
	}
	for at := 0; rows > 0; at, rows = at+stride, rows-1 {
		row := pix[at : at+16]
		add(binary.LittleEndian.Uint64(row))
		add(binary.LittleEndian.Uint64(row[8:]))
	}
	redBlue, greenAlpha = redBlue+redBlue>>32, greenAlpha+greenAlpha>>32
	return quad{
		red: uint16(redBlue), blue: uint16(redBlue >> 16), green: uint16(greenAlpha), alpha: uint16(greenAlpha >> 16),
		energy: uint32(4*(own>>32) - joint>>32),
	}
}

// setFromQuads sets the moments of cells of so many quads, and reports whether
// all the pixels are opaque. If they are not, the moments are wrong.
func (m momentRow) setFromQuads(quads []quad, perCell, pixels int) (opaque bool) {
	alpha := 0
	red, green, blue, weight, energy := m[0], m[1][:len(m[0])], m[2][:len(m[0])], m[3][:len(m[0])], m[4][:len(m[0])]
	for x := range red {
		var sum quad
		for _, q := range quads[x*perCell:][:perCell] {
			sum.red, sum.green, sum.blue, sum.alpha, sum.energy = sum.red+q.red, sum.green+q.green, sum.blue+q.blue, sum.alpha+q.alpha, sum.energy+q.energy
		}
		red[x], green[x], blue[x] = 255*float32(sum.red), 255*float32(sum.green), 255*float32(sum.blue)
		weight[x], energy[x] = float32(sum.alpha), 255.0/4*float32(int32(sum.energy))
		alpha += int(sum.alpha)
	}
	return alpha == 255*pixels
}
