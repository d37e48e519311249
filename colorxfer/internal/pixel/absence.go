package pixel

import (
	"encoding/binary"
	"image/color"
)

// An absence is the colour of the pixels that hold no data. A nil one has no
// such pixels.
type absence [3]uint16

func newAbsence(noData color.Color) *absence {
	if noData == nil {
		return nil
	}
	c := straighten(noData)
	return &absence{c.R, c.G, c.B}
}

// hide makes the pixels without data transparent, so that they affect no others.
func (a *absence) hide(b *block, n int) {
	if a == nil {
		return
	}
	near := func(v float32, word uint16) bool { return abs(v-level(word)) < 0.5/257 }
	for i := range n {
		if near(b[0][i], a[0]) && near(b[1][i], a[1]) && near(b[2][i], a[2]) {
			b[3][i] = 0
		}
	}
}

// restore gives a graded row back the absent pixels of the original. GIS tools
// test each band alone, so in all other pixels any band that has come to hold
// the value is moved off it by the least step.
func (a *absence) restore(graded, original []byte, deep bool) {
	size, step := 1, uint16(257)
	get, put := func(p []byte) uint16 { return uint16(p[0]) * 257 }, func(p []byte, v uint16) { p[0] = uint8(v / 257) }
	if deep {
		size, step, get, put = 2, 1, binary.BigEndian.Uint16, binary.BigEndian.PutUint16
	}
	read := func(p []byte) absence { return absence{get(p), get(p[size:]), get(p[2*size:])} }
	for at := 0; at < len(graded); at += 4 * size {
		was, is := read(original[at:]), read(graded[at:])
		for ch, value := range a {
			band := graded[at+ch*size:]
			switch {
			case was == *a:
				put(band, value)
			case is[ch] != value || is == was:
			case value < 0x8000:
				put(band, value+step)
			default:
				put(band, value-step)
			}
		}
	}
}
