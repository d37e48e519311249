package jpeg

import "math"

// Both transforms use the matrix 8192·√2·cos((2x+1)kπ/16). Its entries are those
// that libjpeg's accurate integer method amounts to, a few of them one off the
// nearest, so that decoded pixels are the same as libjpeg's.

// oddPart multiplies by the rows of odd frequency; that quarter is symmetric.
func oddPart[T int32 | int64](a, b, c, d T) (T, T, T, T) {
	return 11363*a + 9633*b + 6437*c + 2260*d,
		9633*a - 2259*b - 11362*c - 6436*d,
		6437*a - 11362*b + 2261*c + 9633*d,
		2260*a - 6436*b + 9633*c - 11363*d
}

// rotate multiplies by the rows of frequency 2 and 6.
func rotate[T int32 | int64](a, b T) (T, T) { return 10703*a + 4433*b, 4433*a - 10704*b }

// inverseDCTGo writes the samples of a row of blocks to eight rows of dst, which
// lie pitch apart, and clears the blocks. There is an even number of them. With
// damaged data products wrap and the first pass saturates, at 16 bits.
func inverseDCTGo(dst []byte, pitch int, blocks []block, steps *block) {
	for i := range blocks {
		var mid block
		inverseColumns(&mid, &blocks[i], steps)
		blocks[i] = block{}
		for y := range 8 {
			inverseRow((*[8]byte)(dst[y*pitch+8*i:]), (*[8]int16)(mid[8*y:]))
		}
	}
}

func inverseColumns(dst, src, steps *block) {
	narrow := func(v int32) int16 { return int16(min(max(v>>11, math.MinInt16), math.MaxInt16)) }
	for x := range 8 {
		at := func(k int) int32 { return int32(src[8*k+x] * steps[8*k+x]) }
		dc := at(0)<<13 + 1<<10
		if src[8+x]|src[16+x]|src[24+x]|src[32+x]|src[40+x]|src[48+x]|src[56+x] == 0 {
			if v := narrow(dc); v != 0 {
				dst[x], dst[8+x], dst[16+x], dst[24+x], dst[32+x], dst[40+x], dst[48+x], dst[56+x] = v, v, v, v, v, v, v, v
			}
			continue
		}
		sum, difference := dc+at(4)<<13, dc-at(4)<<13
		p, q := rotate(at(2), at(6))
		a, b, c, d := oddPart(at(1), at(3), at(5), at(7))
		dst[x], dst[56+x] = narrow(sum+p+a), narrow(sum+p-a)
		dst[8+x], dst[48+x] = narrow(difference+q+b), narrow(difference+q-b)
		dst[16+x], dst[40+x] = narrow(difference-q+c), narrow(difference-q-c)
		dst[24+x], dst[32+x] = narrow(sum-p+d), narrow(sum-p-d)
	}
}

func inverseRow(dst *[8]byte, src *[8]int16) {
	narrow := func(v int32) byte { return byte(min(max(v>>18, 0), 255)) }
	dc := int32(src[0])<<13 + 1<<17 + 128<<18
	sum, difference := dc+int32(src[4])<<13, dc-int32(src[4])<<13
	p, q := rotate(int32(src[2]), int32(src[6]))
	a, b, c, d := oddPart(int32(src[1]), int32(src[3]), int32(src[5]), int32(src[7]))
	dst[0], dst[7] = narrow(sum+p+a), narrow(sum+p-a)
	dst[1], dst[6] = narrow(difference+q+b), narrow(difference+q-b)
	dst[2], dst[5] = narrow(difference-q+c), narrow(difference-q-c)
	dst[3], dst[4] = narrow(sum-p+d), narrow(sum-p-d)
}

// forwardGain is by how much the forward transform's two passes scale a coefficient.
const forwardGain = 8 * 8192 * 8192 >> 10

// columnZigzag is zigzag for a block in column order.
var columnZigzag = func() (t [64]uint8) {
	for k, at := range zigzag {
		t[k] = at%8*8 + at/8
	}
	return t
}()

// forwardDCTGo transforms eight rows of src, which lie pitch apart, into an even
// number of blocks. It multiplies by scales, which is in column order, rounds,
// and leaves the coefficients in zigzag order, with a bit in nonzero for each
// that is not zero.
func forwardDCTGo(blocks []block, nonzero []uint64, src []int16, pitch int, scales *[64]float32) {
	// The transform is linear, so two blocks go through it as the halves of one number.
	const lanes = 1<<32 | 1
	var in, out [64]int64
	for i := 0; i+1 < len(blocks); i += 2 {
		for y := range 8 {
			row := (*[16]int16)(src[y*pitch+8*i:])
			for x := range 8 {
				in[8*y+x] = int64(row[x]) + int64(row[8+x])<<32
			}
		}
		forwardColumns(&out, &in)
		for at, sum := range &out {
			in[at] = (sum+(1<<30+1<<9)*lanes)>>10&((1<<22-1)*lanes) - 1<<20*lanes
		}
		forwardColumns(&out, &in)
		first, second := &blocks[i], &blocks[i+1]
		var firstFound, secondFound uint64
		for k := 63; k >= 0; k-- {
			sum, scale := out[zigzag[k]&63], scales[columnZigzag[k]&63]
			a, b := quantise(int32(sum), scale), quantise(int32((sum+1<<31)>>32), scale)
			first[k], second[k] = int16(a), int16(b)
			firstFound, secondFound = firstFound<<1|-uint64(a)>>63, secondFound<<1|-uint64(b)>>63
		}
		nonzero[i], nonzero[i+1] = firstFound, secondFound
	}
}

// quantise rounds to even by adding 1.5·2²³, which leaves the integer in the low
// bits. The conversion keeps the compiler from fusing the two operations.
func quantise(sum int32, scale float32) uint16 {
	return uint16(math.Float32bits(float32(float32(sum)*scale) + 3<<22))
}

// forwardColumns transforms the columns of src into the rows of dst.
func forwardColumns(dst, src *[64]int64) {
	for x := range 8 {
		fold := func(y int) (sum, difference int64) {
			a, b := src[8*y+x], src[56-8*y+x]
			return a + b, a - b
		}
		s0, d0 := fold(0)
		s1, d1 := fold(1)
		s2, d2 := fold(2)
		s3, d3 := fold(3)
		row := (*[8]int64)(dst[8*x:])
		row[0], row[4] = (s0+s3+s1+s2)<<13, (s0+s3-s1-s2)<<13
		row[2], row[6] = rotate(s0-s3, s1-s2)
		row[1], row[3], row[5], row[7] = oddPart(d0, d1, d2, d3)
	}
}
