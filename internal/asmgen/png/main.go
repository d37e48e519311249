// Command png writes the AVX2 twin of paethGo in package png. It takes
// sixteen bytes at a time.
package main

//go:generate go run . -out ../../../colorxfer/imagefile/internal/png/avx2_amd64.s -stubs ../../../colorxfer/imagefile/internal/png/avx2_amd64.go -pkg png

import (
	"github.com/mmcloughlin/avo/attr"
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func main() {
	build.ConstraintExpr("amd64,!purego")
	build.TEXT("paethAVX2", attr.NOSPLIT, "func(dst, row, above []byte, pixelBytes int)")
	build.Pragma("noescape")
	start := func(name string) operand.Mem {
		return operand.Mem{Base: build.Load(build.Param(name).Base(), build.GP64())}
	}
	dst, row, above := start("dst"), start("row"), start("above")
	count := build.Load(build.Param("dst").Len(), build.GP64())
	pixel := build.Load(build.Param("pixelBytes"), build.GP64())

	build.JMP(operand.LabelRef("test"))
	build.Label("loop")
	guess, out := predict(widen(row), widen(above.Idx(pixel, 1)), widen(above)), build.XMM()
	build.VPACKUSWB(guess, guess, guess)
	build.VPERMQ(operand.U8(0b10_00), guess, guess)
	build.VMOVDQU(row.Idx(pixel, 1), out)
	build.VPSUBB(guess.AsX(), out, out)
	build.VMOVDQU(out, dst)
	for _, p := range []operand.Mem{dst, row, above} {
		build.ADDQ(operand.U8(16), p.Base)
	}
	build.Label("test")
	build.SUBQ(operand.U8(16), count)
	build.JGE(operand.LabelRef("loop"))
	build.VZEROUPPER()
	build.RET()
	build.Generate()
}

func widen(bytes operand.Mem) reg.VecVirtual {
	words := build.YMM()
	build.VPMOVZXBW(bytes, words)
	return words
}

func predict(left, up, corner reg.VecVirtual) reg.VecVirtual {
	low, high, t, mask, guess := build.YMM(), build.YMM(), build.YMM(), build.YMM(), build.YMM()
	build.VPMINSW(left, up, low)
	build.VPMAXSW(left, up, high)
	build.VPADDW(corner, corner, t)
	build.VPADDW(corner, t, t)
	build.VPSUBW(left, t, t)
	build.VPSUBW(up, t, t)
	build.VPCMPGTW(t, high, mask)
	build.VPBLENDVB(mask, corner, low, guess)
	build.VPCMPGTW(low, t, mask)
	build.VPBLENDVB(mask, guess, high, guess)
	return guess
}
