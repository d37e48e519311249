package jpeg

import "encoding/binary"

// upsampleGo doubles a row's width, weighting the nearer sample three to one
// both across and down. near and far have one more sample at either end, and the
// biases, in sixteenths, round alternate samples.
func upsampleGo(dst, near, far []byte, evenBias, oddBias int) {
	// Four 16-bit lanes to a word, so eight samples make a word of even ones and a word of odd ones.
	const lanes, low, halves = 0x0001_0001_0001_0001, 0x00ff_00ff_00ff_00ff, 0x0000ffff_0000ffff
	first, second := uint64(evenBias)*lanes, uint64(oddBias)*lanes
	double := func(left, centre, right uint64) uint64 {
		return (3*centre+left+first)>>4&low | (3*centre+right+second)>>4&low<<8
	}
	n := len(dst) / 2
	lastEven, lastOdd := 3*uint64(near[0])+uint64(far[0]), 3*uint64(near[1])+uint64(far[1])
	near, far = near[2:n+2:n+2], far[2:n+2:n+2]
	for x := 0; x < n-7; x += 8 {
		a, b := binary.LittleEndian.Uint64(near[x:x+8]), binary.LittleEndian.Uint64(far[x:x+8])
		even, odd := 3*(a&low)+b&low, 3*(a>>8&low)+b>>8&low
		oddBefore := odd<<16 | lastOdd
		p, q := double(even<<16|lastEven, oddBefore, even), double(oddBefore, even, odd)
		p, q = p&halves|q&halves<<16, p>>16&halves|q&^halves
		out := (*[16]byte)(dst[2*x : 2*x+16])
		binary.LittleEndian.PutUint64(out[:], p&(1<<32-1)|q<<32)
		binary.LittleEndian.PutUint64(out[8:], p>>32|q>>32<<32)
		lastEven, lastOdd = even>>48, odd>>48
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
	redShift, blueShift, greenShift = 0, 16, 54
	eachChannel                     = 1<<redShift | 1<<blueShift | 1<<greenShift
)

type yccTables struct {
	// What each Y, Cb and Cr adds, by the JFIF matrix in 16-bit fractions.
	y, cb, cr [256]uint64
	// Each sum, clamped and in its place in a pixel. Red brings the alpha.
	red, green, blue [1024]uint32
}

var ycc = func() *yccTables {
	t := new(yccTables)
	for i := range 256 {
		c := int64(i - 128)
		t.y[i] = uint64(i+256) * eachChannel
		t.cb[i] = uint64((116130*c+1<<15)>>16<<blueShift + (1<<15-22554*c)<<(greenShift-16))
		t.cr[i] = uint64((91881*c+1<<15)>>16<<redShift - 46802*c<<(greenShift-16))
	}
	for i := range t.red {
		level := uint32(min(max(i-256, 0), 255))
		t.red[i], t.green[i], t.blue[i] = level|0xff<<24, level<<8, level<<16
	}
	return t
}()

func (t *yccTables) rgba(y, cb, cr byte) uint32 {
	v := t.y[y] + t.cb[cb] + t.cr[cr]
	return t.red[v>>redShift&1023] | t.green[v>>greenShift] | t.blue[v>>blueShift&1023]
}

// toRGBAGo fills dst with opaque pixels.
func toRGBAGo(dst, y, cb, cr []byte) {
	x, pixels := 0, len(dst)/4
	for ; x+kernelPixels <= pixels; x += kernelPixels {
		ycc.convert((*[4 * kernelPixels]byte)(dst[4*x:]), (*[kernelPixels]byte)(y[x:]), (*[kernelPixels]byte)(cb[x:]), (*[kernelPixels]byte)(cr[x:]))
	}
	for ; x < pixels; x++ {
		binary.LittleEndian.PutUint32(dst[4*x:], ycc.rgba(y[x], cb[x], cr[x]))
	}
}

// convert takes arrays, which need no bounds checks.
func (t *yccTables) convert(dst *[4 * kernelPixels]byte, y, cb, cr *[kernelPixels]byte) {
	_, _, _, _, _ = &t.y, &dst[0], &y[0], &cb[0], &cr[0]
	for x := 0; x < kernelPixels-3; x += 4 {
		put := func(x int) { binary.LittleEndian.PutUint32(dst[4*x:], t.rgba(y[x], cb[x], cr[x])) }
		put(x)
		put(x + 1)
		put(x + 2)
		put(x + 3)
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
