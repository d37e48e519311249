package main

import (
	"math"

	"github.com/mmcloughlin/avo/attr"
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// These repeat the layout of package pixel's types.
const (
	planeBytes = 4 * 256
	sumsBytes  = 5 * planeBytes
	tapBytes   = 16
	sliceBytes = 24
)

// gatherRow takes one pixel at a time, with its four values side by side.
func gatherRow() {
	build.TEXT("gatherRowAVX2", attr.NOSPLIT, "func(dst, sums, across *byte, n int)")
	dst, sums, across, n := argument("dst"), argument("sums"), argument("across"), argument("n")
	words, half := repeated(operand.U32(math.Float32bits(257))).AsX(), repeated(operand.U32(math.Float32bits(0.5))).AsX()
	nothing := zero().AsX()

	build.Label("pixel")
	tap, taps, total := build.GP64(), build.GP64(), build.XMM()
	build.MOVQ(operand.Mem{Base: across}, tap)
	build.MOVQ(operand.Mem{Base: across, Disp: 8}, taps)
	build.VXORPS(total, total, total)
	build.Label("tap")
	values, share := loadColumn(sums, tap), build.XMM()
	build.VBROADCASTSS(operand.Mem{Base: tap, Disp: 8}, share)
	build.VMULPS(share, values, values)
	build.VADDPS(values, total, total)
	build.ADDQ(operand.U8(tapBytes), tap)
	build.DECQ(taps)
	build.JNZ(operand.LabelRef("tap"))

	alpha, scale := build.XMM(), build.XMM()
	build.VPERMILPS(operand.U8(0xff), total, alpha)
	build.VUCOMISS(nothing, alpha)
	build.JBE(operand.LabelRef("next"))
	build.VDIVPS(alpha, words, scale)
	build.VBLENDPS(operand.U8(1<<3), words, scale, scale)
	build.VMULPS(scale, total, total)
	build.VADDPS(half, total, total)
	build.VCVTTPS2DQ(total, total)
	build.VPACKUSDW(total, total, total)
	build.VMOVQ(total, operand.Mem{Base: dst})
	build.Label("next")
	build.ADDQ(operand.U8(8), dst)
	build.ADDQ(operand.U8(sliceBytes), across)
	build.DECQ(n)
	build.JNZ(operand.LabelRef("pixel"))
	build.VZEROUPPER()
	build.RET()
}

// loadColumn returns the first four sums of a tap's column.
func loadColumn(sums, tap reg.Register) reg.VecVirtual {
	block, i, values := build.GP64(), build.GP64(), build.XMM()
	build.MOVQ(operand.Mem{Base: tap}, block)
	build.MOVBLZX(operand.Mem{Base: tap}, i.As32())
	build.SHRQ(operand.U8(8), block)
	build.IMUL3Q(operand.U32(sumsBytes), block, block)
	build.ADDQ(sums, block)
	column := operand.Mem{Base: block, Index: i, Scale: 4}
	build.VMOVSS(column, values)
	for k := 1; k < 4; k++ {
		build.VINSERTPS(operand.U8(k<<4), column.Offset(k*planeBytes), values, values)
	}
	return values
}
