package jpeg

import "encoding/binary"

// upsampleGo doubles a row's width, weighting the nearer sample three to one
// both across and down. near and far have one more sample at either end, and the
// biases, in sixteenths, round alternate samples.
func upsampleGo(dst, near, far []byte, evenBias, oddBias int) {
	// Four 16-bit lanes to a word.
	const lanes = 0x0001_0001_0001_0001
	spread := func(b []byte) uint64 {
		v := uint64(binary.LittleEndian.Uint32(b))
		v = (v | v<<16) & 0x0000ffff_0000ffff
		return (v | v<<8) & (0xff * lanes)
	}
	even, odd := uint64(evenBias)*lanes, uint64(oddBias)*lanes
	for x := 0; 2*x+8 <= len(dst); x += 4 {
		n, f := near[x:x+6], far[x:x+6]
		left, right := 3*spread(n)+spread(f), 3*spread(n[2:])+spread(f[2:])
		centre := 3 * (left>>16 | right<<16)
		binary.LittleEndian.PutUint64(dst[2*x:], (centre+left+even)>>4&(0xff*lanes)|(centre+right+odd)<<4&(0xff00*lanes))
	}
}

// blendRows weights near three to one against far, for a multiple of eight samples. The bias is in quarters.
func blendRows(dst, near, far []byte, bias int) {
	const lanes, low = 0x0001_0001_0001_0001, 0x00ff_00ff_00ff_00ff
	blend := func(n, f uint64) uint64 { return (3*(n&low) + f&low + uint64(bias)*lanes) >> 2 & low }
	for x := 0; x+8 <= len(dst); x += 8 {
		n, f := binary.LittleEndian.Uint64(near[x:x+8]), binary.LittleEndian.Uint64(far[x:x+8])
		binary.LittleEndian.PutUint64(dst[x:x+8], blend(n, f)|blend(n>>8, f>>8)<<8)
	}
}

// The decoder adds up a pixel's three channels in one word. Each is held 256 too
// high, so that it is never negative, and green has 16 bits of fraction below it.
const (
	redShift, blueShift, greenShift = 0, 16, 48
	eachChannel                     = 1<<redShift | 1<<blueShift | 1<<greenShift
)

// chromaTerms holds what each Cb and each Cr adds, by the JFIF matrix in 16-bit fractions.
var chromaTerms = func() (t [2][256]int64) {
	for i := range 256 {
		c := int64(i - 128)
		t[0][i] = (116130*c+1<<15)>>16<<blueShift + (1<<15-22554*c)<<(greenShift-16) + 256*eachChannel
		t[1][i] = (91881*c+1<<15)>>16<<redShift - 46802*c<<(greenShift-16)
	}
	return t
}()

// toRGBAGo fills dst with opaque pixels.
func toRGBAGo(dst, y, cb, cr []byte) {
	pixels := len(dst) / 4
	y, cb, cr = y[:pixels], cb[:pixels], cr[:pixels]
	for x := range y {
		v := int64(y[x])*eachChannel + chromaTerms[0][cb[x]] + chromaTerms[1][cr[x]]
		if v&(256*eachChannel) != 256*eachChannel {
			inside, above := v>>8&eachChannel, v>>9&eachChannel
			v = v&(255*inside) | 255*above
		}
		binary.LittleEndian.PutUint32(dst[4*x:4*x+4], uint32(v)&0xff00ff|uint32(v>>(greenShift-8))&0xff00|0xff<<24)
	}
}

// interleave fills dst with opaque pixels, inverting the bits in flip.
func interleave(dst, r, g, b []byte, flip uint32) {
	for x := range len(dst) / 4 {
		binary.LittleEndian.PutUint32(dst[4*x:], (uint32(r[x])|uint32(g[x])<<8|uint32(b[x])<<16|0xff<<24)^flip)
	}
}

// The encoder's samples are centred on zero. Its matrix is in 15-bit fractions.

// toLumaGo fills y from as many pixels, two to a word.
func toLumaGo(y []int16, rgba []byte) {
	const lanes = 1<<32 | 1
	for x := 0; x < len(y)-1; x += 2 {
		p := binary.LittleEndian.Uint64(rgba[4*x : 4*x+8])
		v := 9798*(p&(0xff*lanes)) + 19235*(p>>8&(0xff*lanes)) + 3735*(p>>16&(0xff*lanes)) + 1<<14*lanes
		y[x], y[x+1] = int16(v>>15)-128, int16(v>>47)-128
	}
}

// chroma rounds halves down, which keeps pure blue and pure red below 128.
func chroma(r, g, b int32, shift uint) (cb, cr int16) {
	half := int32(1)<<(shift-1) - 1
	return int16((16384*b - 5529*r - 10855*g + half) >> shift), int16((16384*r - 13720*g - 2664*b + half) >> shift)
}

// toChromaGo fills cb and cr from as many pixels.
func toChromaGo(cb, cr []int16, rgba []byte) {
	cr = cr[:len(cb)]
	for x := range cb {
		p := rgba[4*x : 4*x+4]
		cb[x], cr[x] = chroma(int32(p[0]), int32(p[1]), int32(p[2]), 15)
	}
}

// toHalfChromaGo fills cb and cr from the means of squares of four pixels.
func toHalfChromaGo(cb, cr []int16, upper, lower []byte) {
	const alternate = 0x00ff00ff_00ff00ff
	cr = cr[:len(cb)]
	for x := range cb {
		u, l := binary.LittleEndian.Uint64(upper[8*x:8*x+8]), binary.LittleEndian.Uint64(lower[8*x:8*x+8])
		rb, ga := u&alternate+l&alternate, u>>8&alternate+l>>8&alternate
		rb, ga = rb+rb>>32, ga+ga>>32
		cb[x], cr[x] = chroma(int32(uint16(rb)), int32(uint16(ga)), int32(uint16(rb>>16)), 17)
	}
}
