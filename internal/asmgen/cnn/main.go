// Command cnn writes the assembly twins of the kernels in colorxfer/internal/face/cnn.
package main

//go:generate go run . -out ../../../colorxfer/internal/face/cnn/kernels_amd64.s -pkg cnn

import (
	"fmt"

	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/otcolor/otcolor/internal/asmgen/kernel"
)

const group = 4 // cnn.group

var asm = kernel.Asm

// A width is an instruction set.
type width struct {
	name     string
	bytes    int
	register func() reg.VecVirtual
	tiles    []int // how many registers of each plane mix fills at once, most first
}

func main() { kernel.Generate(define) }

func define() {
	for _, w := range []width{{"AVX2", 32, asm.YMM, []int{2}}, {"AVX512", 64, asm.ZMM, []int{4, 3, 1}}} {
		w.mix()
		w.filter()
	}
	halve("pickAVX2", func(row, _ operand.Mem) reg.VecVirtual { return alternate(row, evens) })
	halve("poolAVX2", func(row, below operand.Mem) reg.VecVirtual {
		most := alternate(row, evens)
		asm.VMAXPS(alternate(row, odds), most, most)
		asm.VMAXPS(alternate(below, evens), most, most)
		asm.VMAXPS(alternate(below, odds), most, most)
		return most
	})
	widen()
}

func (w width) mix() {
	a := kernel.Begin("mix"+w.name, "mixArgs")
	dst, src, skip, taps := a.Word("dst"), a.Word("src"), a.Word("skip"), a.Word("taps")
	stride, left, depth := floats(a, "stride"), floats(a, "n"), a.Len("taps")
	rows := []reg.Register{a.Word("weights")}
	for c := 1; c < group; c++ {
		rows = append(rows, address(operand.Mem{Base: rows[c-1], Index: depth, Scale: 4}))
	}
	for _, tile := range w.tiles {
		label := func(name string) string { return fmt.Sprint(name, tile) }
		step := operand.U32(tile * w.bytes)
		asm.Label(label("tile"))
		asm.CMPQ(left, step)
		asm.JLT(operand.LabelRef(label("done")))

		var sums [group][]reg.VecVirtual
		bias := a.Word("bias")
		for c := range sums {
			for range tile {
				sums[c] = append(sums[c], w.broadcast(operand.Mem{Base: bias, Disp: 4 * c}))
			}
		}
		k, tap := kernel.Counter(), asm.GP64()
		asm.Label(label("tap"))
		asm.MOVLQSX(operand.Mem{Base: taps, Index: k, Scale: 4}, tap)
		values := make([]reg.VecVirtual, tile)
		for i := range values {
			values[i] = w.register()
			asm.VMOVUPS(operand.Mem{Base: src, Index: tap, Scale: 4, Disp: i * w.bytes}, values[i])
		}
		for c, row := range rows {
			weight := w.broadcast(operand.Mem{Base: row, Index: k, Scale: 4})
			for i, value := range values {
				w.addProduct(sums[c][i], weight, value)
			}
		}
		asm.INCQ(k)
		kernel.LoopWhileBelow(label("tap"), k, depth)

		eachSum := func(planes reg.Register, do func(sum reg.VecVirtual, at operand.Mem)) {
			plane := address(operand.Mem{Base: planes})
			for c := range sums {
				for i, sum := range sums[c] {
					do(sum, operand.Mem{Base: plane, Disp: i * w.bytes})
				}
				asm.ADDQ(stride, plane)
			}
		}
		asm.TESTQ(skip, skip)
		asm.JZ(operand.LabelRef(label("store")))
		eachSum(skip, func(sum reg.VecVirtual, at operand.Mem) { asm.VADDPS(at, sum, sum) })
		asm.ADDQ(step, skip)
		asm.Label(label("store"))
		floor := w.broadcast(a.Field("floor"))
		eachSum(dst, func(sum reg.VecVirtual, at operand.Mem) {
			asm.VMAXPS(floor, sum, sum)
			asm.VMOVUPS(sum, at)
		})
		asm.ADDQ(step, dst)
		asm.ADDQ(step, src)
		asm.SUBQ(step, left)
		asm.JMP(operand.LabelRef(label("tile")))
		asm.Label(label("done"))
	}
	kernel.End()
}

func (w width) filter() {
	a := kernel.Begin("filter"+w.name, "filterArgs")
	dst, src, weights, bias := a.Word("dst"), a.Word("src"), a.Word("weights"), a.Word("bias")
	end, pitch, planes := floats(a, "n"), floats(a, "pitch"), a.Len("bias")
	stride, weightStride := floats(a, "stride"), floats(a, "weightStride")

	asm.Label("plane")
	var window [9]reg.VecVirtual
	weight := address(operand.Mem{Base: weights})
	for i := range window {
		window[i] = w.broadcast(operand.Mem{Base: weight})
		asm.ADDQ(weightStride, weight)
	}
	start := w.broadcast(operand.Mem{Base: bias})
	rows := []reg.Register{src, address(operand.Mem{Base: src, Index: pitch, Scale: 1}), address(operand.Mem{Base: src, Index: pitch, Scale: 2})}
	at := kernel.Counter()
	asm.Label("vector")
	sum := w.register()
	asm.VMOVAPS(start, sum)
	for i, weight := range window {
		w.addProduct(sum, weight, operand.Mem{Base: rows[i/3], Index: at, Scale: 1, Disp: 4 * (i % 3)})
	}
	asm.VMOVUPS(sum, operand.Mem{Base: dst, Index: at, Scale: 1})
	asm.ADDQ(operand.U8(w.bytes), at)
	kernel.LoopWhileBelow("vector", at, end)

	asm.ADDQ(end, dst)
	asm.ADDQ(stride, src)
	asm.ADDQ(operand.U8(4), weights)
	asm.ADDQ(operand.U8(4), bias)
	asm.DECQ(planes)
	asm.JNZ(operand.LabelRef("plane"))
	kernel.End()
}

// halve writes a kernel that makes eight values from sixteen in each of two
// rows. reduce gives them in the order that alternate does.
func halve(name string, reduce func(row, below operand.Mem) reg.VecVirtual) {
	a := kernel.Begin(name, "halveArgs")
	dst, src, end, rows := a.Word("dst"), a.Word("src"), floats(a, "width"), a.Word("height")
	dstPitch, srcPitch := floats(a, "dstPitch"), floats(a, "srcPitch")
	asm.Label("row")
	below, at := address(operand.Mem{Base: src, Index: srcPitch, Scale: 1}), kernel.Counter()
	asm.Label("vector")
	values := reduce(operand.Mem{Base: src, Index: at, Scale: 2}, operand.Mem{Base: below, Index: at, Scale: 2})
	asm.VPERMPD(operand.U8(0b11_01_10_00), values, values)
	asm.VMOVUPS(values, operand.Mem{Base: dst, Index: at, Scale: 1})
	asm.ADDQ(operand.U8(32), at)
	kernel.LoopWhileBelow("vector", at, end)
	asm.ADDQ(dstPitch, dst)
	asm.LEAQ(operand.Mem{Base: src, Index: srcPitch, Scale: 2}, src)
	asm.DECQ(rows)
	asm.JNZ(operand.LabelRef("row"))
	kernel.End()
}

const evens, odds operand.U8 = 0b10_00_10_00, 0b11_01_11_01

// alternate loads every other one of sixteen values, with the middle two pairs swapped.
func alternate(values operand.Mem, which operand.U8) reg.VecVirtual {
	r := asm.YMM()
	asm.VMOVUPS(values, r)
	asm.VSHUFPS(which, values.Offset(32), r, r)
	return r
}

func widen() {
	a := kernel.Begin("widenAVX2", "widenArgs")
	dst, src, end, at := a.Word("dst"), a.Word("src"), a.Len("src"), kernel.Counter()
	asm.Label("vector")
	values := asm.YMM()
	asm.VCVTPH2PS(operand.Mem{Base: src, Index: at, Scale: 1}, values)
	asm.VMOVUPS(values, operand.Mem{Base: dst, Index: at, Scale: 2})
	asm.ADDQ(operand.U8(16), at)
	kernel.LoopWhileBelow("vector", at, end)
	kernel.End()
}

// addProduct rounds the product before it adds, as the Go twins do.
func (w width) addProduct(sum, weight reg.VecVirtual, value operand.Op) {
	product := w.register()
	asm.VMULPS(value, weight, product)
	asm.VADDPS(product, sum, sum)
}

func (w width) broadcast(m operand.Mem) reg.VecVirtual {
	r := w.register()
	asm.VBROADCASTSS(m, r)
	return r
}

// floats loads a count of float32s, as bytes.
func floats(a kernel.Args, name string) reg.Register {
	r := a.Word(name)
	asm.SHLQ(operand.U8(2), r)
	return r
}

func address(m operand.Mem) reg.Register {
	r := asm.GP64()
	asm.LEAQ(m, r)
	return r
}
