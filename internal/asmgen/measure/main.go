// Command measure writes the AVX2 twins of sumQuadsGo and gatherRowGo, with which
// package pixel measures a picture.
package main

//go:generate go run . -out ../../../colorxfer/internal/pixel/measure_amd64.s -pkg pixel

import (
	"github.com/mmcloughlin/avo/attr"
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func main() {
	build.ConstraintExpr("!purego")
	sumQuads()
	gatherRow()
	build.Generate()
}

func argument(name string) reg.Register { return build.Load(build.Param(name), build.GP64()) }

// sumQuads takes two quads at a time, one in each lane.
func sumQuads() {
	build.TEXT("sumQuadsAVX2", attr.NOSPLIT, "func(dst *byte, pairs int, pix *byte, stride, rows int)")
	dst, pairs, pix, stride := argument("dst"), argument("pairs"), argument("pix"), argument("stride")
	lowBytes, firstByte, ones := repeated(0x00ff00ff), repeated(0xff), repeated(0x00010001)

	build.Label("pair")
	redBlue, greenAlpha, squares, squaredSums := zero(), zero(), zero(), zero()
	at, rows := build.GP64(), argument("rows")
	build.MOVQ(pix, at)
	build.Label("row")
	p := build.YMM()
	build.VMOVDQU(operand.Mem{Base: at}, p)
	rb, ga := build.YMM(), do(build.VPSRLW, operand.U8(8), p)
	build.VPAND(lowBytes, p, rb)
	g := build.YMM()
	build.VPAND(firstByte, ga, g)
	sum := do(build.VPMADDWD, ones, do(build.VPADDW, rb, g))
	build.VPADDW(rb, redBlue, redBlue)
	build.VPADDW(ga, greenAlpha, greenAlpha)
	build.VPADDD(do(build.VPADDD, do(build.VPMADDWD, rb, rb), do(build.VPMADDWD, g, g)), squares, squares)
	build.VPADDD(do(build.VPMADDWD, sum, sum), squaredSums, squaredSums)
	build.ADDQ(stride, at)
	build.DECQ(rows)
	build.JNZ(operand.LabelRef("row"))

	// The sums are too small to carry, so adding doublewords adds both their words.
	energy := do(build.VPSUBD, squaredSums, do(build.VPSLLD, operand.U8(2), squares))
	build.VPHADDD(greenAlpha, redBlue, redBlue)
	build.VPHADDD(zero(), energy, energy)
	build.VPHADDD(energy, redBlue, redBlue)
	build.VMOVDQU(redBlue, operand.Mem{Base: dst})
	build.ADDQ(operand.U8(32), dst)
	build.ADDQ(operand.U8(32), pix)
	build.DECQ(pairs)
	build.JNZ(operand.LabelRef("pair"))
	build.VZEROUPPER()
	build.RET()
}

// do emits an instruction with a new register as its destination.
func do(instruction func(...operand.Op), a, b operand.Op) reg.VecVirtual {
	result := build.YMM()
	instruction(a, b, result)
	return result
}

func zero() reg.VecVirtual {
	v := build.YMM()
	build.VPXOR(v, v, v)
	return v
}

func repeated(doubleword operand.U32) reg.VecVirtual {
	r, v := build.GP32(), build.YMM()
	build.MOVL(doubleword, r)
	build.VMOVD(r, v.AsX())
	build.VPBROADCASTD(v.AsX(), v)
	return v
}
