package jpeg

import (
	"encoding/binary"
	"math"
)

// Both transforms use the matrix 8192·√2·cos((2x+1)kπ/16). Its entries are those
// that libjpeg's accurate integer method amounts to, a few of them one off the
// nearest, so that decoded pixels are the same as libjpeg's.

// The transforms are linear, so two sets of numbers go through them as the halves of one.
const bothHalves = 1<<32 | 1

// oddPart multiplies by the rows of odd frequency, in nine products where the matrix has sixteen:
//
//	11363   9633   6437   2260
//	 9633  −2259 −11362  −6436
//	 6437 −11362   2261   9633
//	 2260  −6436   9633 −11363
func oddPart[T int32 | int64](a, b, c, d T) (T, T, T, T) {
	all := 9633 * (a + c + (b + d))
	ac, bd, ad, bc := all-3196*(a+c), all-16069*(b+d), 7373*(a+d), 20995*(b+c)
	return 12299*a + ac - ad, 25172*b + bd - bc, 16819*c + ac - bc, 2446*d + bd - ad
}

// rotate multiplies by the rows of frequency 2 and 6.
func rotate[T int32 | int64](a, b T) (T, T) { return 10703*a + 4433*b, 4433*a - 10704*b }

// inverseDCTGo writes the samples of a row of blocks to eight rows of dst, which
// lie pitch apart, and clears the blocks. There is an even number of them. With
// damaged data products wrap and the first pass saturates, at 16 bits.
func inverseDCTGo(dst []byte, pitch int, blocks []block, steps *block) {
	var mid [4][8]int64
	for i := range blocks {
		b, out := &blocks[i], dst[8*i:]
		dc := b[0]
		if b[0] = 0; b[1]|b[8] == 0 && *b == (block{}) {
			flat := uint64(sampleOf[uint32(narrow(int32(dc*steps[0])<<13)<<13+sampleBias)>>18]) * 0x01010101_01010101
			for y := range 8 {
				binary.LittleEndian.PutUint64(out[y*pitch:], flat)
			}
			continue
		}
		b[0] = dc
		inverseColumns(&mid, b, steps)
		*b = block{}
		for y := range mid {
			inverseRows((*[8]byte)(out[2*y*pitch:]), (*[8]byte)(out[(2*y+1)*pitch:]), &mid[y])
		}
	}
}

// narrow ends the first pass.
func narrow(sum int32) int64 {
	v := int64(sum >> 11)
	if v != int64(int16(v)) {
		return v>>63 ^ math.MaxInt16
	}
	return v
}

// inverseColumns leaves two rows in each of dst's.
func inverseColumns(dst *[4][8]int64, src, steps *block) {
	_, _, _ = &dst[0], &src[0], &steps[0]
	for x := range 8 {
		at := func(k int) int32 { return int32(src[8*k+x] * steps[8*k+x]) }
		dc := at(0)<<13 + 1<<10
		if src[8+x]|src[16+x]|src[24+x]|src[32+x]|src[40+x]|src[48+x]|src[56+x] == 0 {
			v := narrow(dc) * bothHalves
			dst[0][x], dst[1][x], dst[2][x], dst[3][x] = v, v, v, v
			continue
		}
		a, b, c, d := oddPart(at(1), at(3), at(5), at(7))
		sum, difference := dc+at(4)<<13, dc-at(4)<<13
		p, q := rotate(at(2), at(6))
		dst[0][x] = narrow(sum+p+a) + narrow(difference+q+b)<<32
		dst[3][x] = narrow(difference+q-b) + narrow(sum+p-a)<<32
		dst[1][x] = narrow(difference-q+c) + narrow(sum-p+d)<<32
		dst[2][x] = narrow(sum-p-d) + narrow(difference-q-c)<<32
	}
}

// sampleBias rounds a sum of the second pass, and keeps it from being negative.
const sampleBias = 1<<31 + 1<<17

// sampleOf gives the sample for the top 14 bits of a biased sum.
var sampleOf = func() (t [1 << 14]byte) {
	for i := len(t)/2 - 128; i < len(t); i++ {
		t[i] = byte(min(i-len(t)/2+128, 255))
	}
	return t
}()

func inverseRows(upper, lower *[8]byte, src *[8]int64) {
	put := func(x int, v int64) { upper[x], lower[x] = sampleOf[uint32(v)>>18], sampleOf[uint64(v)>>50] }
	a, b, c, d := oddPart(src[1], src[3], src[5], src[7])
	dc := src[0]<<13 + (sampleBias*bothHalves - 1<<64)
	sum, difference := dc+src[4]<<13, dc-src[4]<<13
	p, q := rotate(src[2], src[6])
	put(0, sum+p+a)
	put(7, sum+p-a)
	put(1, difference+q+b)
	put(6, difference+q-b)
	put(2, difference-q+c)
	put(5, difference-q-c)
	put(3, sum-p+d)
	put(4, sum-p-d)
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
	var quantisers [64]quantiser
	for k, at := range zigzag {
		scale := scales[columnZigzag[k]]
		quantisers[k] = quantiser{at, scale, int64(0.499/scale) * bothHalves}
	}
	var mid, out [64]int64
	for i := 0; i+1 < len(blocks); i += 2 {
		for y := range 8 {
			pairUp((*[8]int64)(out[8*y:]), (*[16]int16)(src[y*pitch+8*i:]))
		}
		forwardColumns(&mid, &out, true)
		forwardColumns(&out, &mid, false)
		nonzero[i], nonzero[i+1] = quantisePair((*[2]block)(blocks[i:]), &out, &quantisers)
	}
}

type quantiser struct {
	at    uint8
	scale float32
	limit int64 // a sum no larger than this, in each half, is sure to round to zero
}

func quantisePair(dst *[2]block, sums *[64]int64, quantisers *[64]quantiser) (firstFound, secondFound uint64) {
	*dst = [2]block{}
	_, _ = &sums[0], &quantisers[0]
	k := 63
	for ; k > 0; k-- {
		q := &quantisers[k]
		if sum := sums[q.at&63]; uint64((q.limit+sum)|(q.limit-sum))&(bothHalves<<31) != 0 {
			break
		}
	}
	for ; k >= 0; k-- {
		sum, scale := sums[quantisers[k&63].at&63], quantisers[k&63].scale
		a, b := quantise(int32(sum), scale), quantise(int32((sum+1<<31)>>32), scale)
		dst[0][k&63], dst[1][k&63] = int16(a), int16(b)
		firstFound, secondFound = 2*firstFound+(-uint64(a)>>63), 2*secondFound+(-uint64(b)>>63)
	}
	return firstFound, secondFound
}

// quantise rounds to even by adding 1.5·2²³, which leaves the integer in the low
// bits. The conversion keeps the compiler from fusing the two operations.
func quantise(sum int32, scale float32) uint16 {
	return uint16(math.Float32bits(float32(float32(sum)*scale) + 3<<22))
}

// pairUp puts the halves of a row side by side. Out of line, it has the registers to do so.
//
//go:noinline
func pairUp(dst *[8]int64, row *[16]int16) {
	pair := func(x int) int64 { return int64(row[x]) + int64(row[8+x])<<32 }
	dst[0], dst[1], dst[2], dst[3] = pair(0), pair(1), pair(2), pair(3)
	dst[4], dst[5], dst[6], dst[7] = pair(4), pair(5), pair(6), pair(7)
}

// forwardColumns transforms the columns of src into the rows of dst. The first pass rounds off 10 bits.
func forwardColumns(dst, src *[64]int64, first bool) {
	round := func(v int64) int64 { return (v+(1<<30+1<<9)*bothHalves)>>10&((1<<22-1)*bothHalves) - 1<<20*bothHalves }
	_, _ = &dst[0], &src[0]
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
		outer, inner := s0+s3, s1+s2
		row[0], row[4] = (outer+inner)<<13, (outer-inner)<<13
		row[2], row[6] = rotate(s0-s3, s1-s2)
		row[1], row[3], row[5], row[7] = oddPart(d0, d1, d2, d3)
		if first {
			row[0], row[1], row[2], row[3] = row[0]>>10, round(row[1]), round(row[2]), round(row[3])
			row[4], row[5], row[6], row[7] = row[4]>>10, round(row[5]), round(row[6]), round(row[7])
		}
	}
}
