package main

import (
	"slices"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// rows holds two blocks, one in each 128-bit lane.
type rows [8]vector

const blockBytes = 128

// The first halves of the rows of the transform's matrix. The even ones go on
// in mirror image and the odd ones in negated mirror image.
var (
	evenRows = [4][4]int16{{8192, 8192, 8192, 8192}, {10703, 4433, -4433, -10703}, {8192, -8192, -8192, 8192}, {4433, -10704, 10704, -4433}}
	oddRows  = [4][4]int16{{11363, 9633, 6437, 2260}, {9633, -2259, -11362, -6436}, {6437, -11362, 2261, 9633}, {2260, -6436, 9633, -11363}}
)

func transpose(in rows) rows {
	stages := [3][2]func(...op){
		{build.VPUNPCKLWD, build.VPUNPCKHWD},
		{build.VPUNPCKLDQ, build.VPUNPCKHDQ},
		{build.VPUNPCKLQDQ, build.VPUNPCKHQDQ},
	}
	for stage, unpack := range stages {
		var out rows
		apart := 1 << stage
		for n := range 4 {
			i := n/apart*2*apart + n%apart
			for half := range 2 {
				out[2*n+half] = do(unpack[half], in[i+apart], in[i])
			}
		}
		in = out
	}
	return in
}

// eightRows returns the addresses of eight rows from start, pitch bytes apart,
// and the pointers that they hang on.
func eightRows(start mem, pitch reg.Register) (at [8]mem, pointers []mem) {
	triple, lower := build.GP64(), mem{Base: build.GP64()}
	build.LEAQ(mem{Base: pitch}.Idx(pitch, 2), triple)
	build.LEAQ(start.Idx(pitch, 4), lower.Base)
	for i, p := range []mem{start, lower} {
		copy(at[4*i:], []mem{p, p.Idx(pitch, 1), p.Idx(pitch, 2), p.Idx(triple, 1)})
	}
	return at, []mem{start, lower}
}

func inverseDCT() {
	kernel("inverseDCT")
	dst, pointers := eightRows(base("dst"), argument("pitch"))
	blocks, steps := base("blocks"), mem{Base: argument("steps")}
	repeat(length("blocks"), 2, func() {
		var v rows
		for y := range v {
			// After a load of one lane, avo would keep the other alive all round the loop, and run out of registers.
			v[y] = do(loadTwice, blocks.Offset(16*y))
			build.VINSERTI128(imm(1), blocks.Offset(blockBytes+16*y), v[y], v[y])
			build.VPMULLW(do(loadTwice, steps.Offset(16*y)), v[y], v[y])
		}
		nothing := zero()
		for i := 0; i < 2*blockBytes; i += 32 {
			build.VMOVDQU(nothing, blocks.Offset(i))
		}
		v = transpose(inversePass(v, 1<<10, 11))
		v = transpose(inversePass(v, 1<<17+128<<18, 18))
		for y := 0; y < 8; y += 2 {
			two := unweave(do(build.VPACKUSWB, v[y+1], v[y]))
			build.VMOVDQU(two.AsX(), dst[y])
			build.VEXTRACTI128(imm(1), two, dst[y+1])
		}
		advance(16, pointers...)
		advance(2*blockBytes, blocks)
	})
}

func inversePass(in rows, bias int32, shift int) (out rows) {
	var even [4][2]vector
	f04, f26 := pairUp(in[0], in[4]), pairUp(in[2], in[6])
	for half := range 2 {
		for x := range 2 {
			p := do(build.VPADDD, constant(bias), weigh(f04[half], evenRows[0][x], evenRows[2][x]))
			q := weigh(f26[half], evenRows[1][x], evenRows[3][x])
			even[x][half], even[3-x][half] = do(build.VPADDD, q, p), do(build.VPSUBD, q, p)
		}
	}
	f13, f57 := pairUp(in[1], in[3]), pairUp(in[5], in[7])
	for x := range 4 {
		var sum, difference [2]vector
		for half := range 2 {
			odd := dot(f13[half], f57[half], oddRows[x])
			sum[half] = do(build.VPSRAD, imm(shift), do(build.VPADDD, odd, even[x][half]))
			difference[half] = do(build.VPSRAD, imm(shift), do(build.VPSUBD, odd, even[x][half]))
		}
		out[x], out[7-x] = do(build.VPACKSSDW, sum[1], sum[0]), do(build.VPACKSSDW, difference[1], difference[0])
	}
	return out
}

func forwardDCT() {
	kernel("forwardDCT")
	pitch := argument("pitch")
	build.ADDQ(pitch, pitch)
	src, pointers := eightRows(base("src"), pitch)
	blocks, nonzero, scales := base("blocks"), base("nonzero"), mem{Base: argument("scales")}
	repeat(length("blocks"), 2, func() {
		var v rows
		for y := range v {
			v[y] = do(load, src[y])
		}
		v = forwardPass(v, func(sum vector, _ int) vector { return descale(sum, 1<<9, 10) })
		v = forwardPass(transpose(v), func(sum vector, at int) vector {
			scaled := do(build.VMULPS, do(loadTwice, scales.Offset(4*at)), do(build.VCVTDQ2PS, sum))
			return do(build.VCVTPS2DQ, scaled)
		})
		storeZigzag(v, blocks, nonzero)
		advance(32, pointers...)
		advance(2*blockBytes, blocks)
		advance(16, nonzero)
	})
}

// forwardPass gives finish each four sums of a block, with the place of the first.
func forwardPass(in rows, finish func(sum vector, at int) vector) (out rows) {
	var folded [2][4]vector
	for y := range 4 {
		folded[0][y], folded[1][y] = do(build.VPADDW, in[7-y], in[y]), do(build.VPSUBW, in[7-y], in[y])
	}
	for parity, matrix := range [][4][4]int16{evenRows, oddRows} {
		f := folded[parity]
		first, second := pairUp(f[0], f[1]), pairUp(f[2], f[3])
		for i, weights := range matrix {
			k := 2*i + parity
			out[k] = narrow(func(half int) vector { return finish(dot(first[half], second[half], weights), 8*k+4*half) })
		}
	}
	return out
}

// storeZigzag takes blocks in column order.
func storeZigzag(columns rows, blocks, nonzero mem) {
	order := zigzagOrder()
	for quarter := range 4 {
		var two [2]vector
		for i := range two {
			at := 16*quarter + 8*i
			two[i] = gather(columns, order[at:at+8])
			build.VMOVDQU(two[i].AsX(), blocks.Offset(2*at))
			build.VEXTRACTI128(imm(1), two[i], blocks.Offset(blockBytes+2*at))
		}
		mask := build.GP32()
		build.VPMOVMSKB(do(build.VPCMPEQB, constant[int8](0), do(build.VPACKSSWB, two[1], two[0])), mask)
		build.NOTL(mask)
		build.MOVW(mask.As16(), nonzero.Offset(2*quarter))
		build.SHRL(operand.U8(16), mask)
		build.MOVW(mask.As16(), nonzero.Offset(8+2*quarter))
	}
}

// zigzagOrder lists the places of a block in column order, as a file visits them.
func zigzagOrder() (order []int) {
	for diagonal := range 15 {
		start := len(order)
		for x := max(0, diagonal-7); x <= min(diagonal, 7); x++ {
			order = append(order, 8*x+diagonal-x)
		}
		if diagonal%2 == 1 {
			slices.Reverse(order[start:])
		}
	}
	return order
}

// gather collects eight words of each block.
func gather(from rows, places []int) (result vector) {
	for i, v := range from {
		shuffle := slices.Repeat([]int8{-1}, 16)
		for to, at := range places {
			if at/8 == i {
				shuffle[2*to], shuffle[2*to+1] = int8(at%8*2), int8(at%8*2+1)
			}
		}
		if slices.Max(shuffle) < 0 {
			continue
		}
		part := do(build.VPSHUFB, constant(shuffle...), v)
		if result != nil {
			part = do(or, part, result)
		}
		result = part
	}
	return result
}
