// Command pixel writes the AVX2 twins of the kernels in colorxfer/internal/pixel,
// or in transport. Each does its Go twin's operations in the same order, eight pixels at a time.
package main

//go:generate go run . -out ../../../colorxfer/internal/pixel/kernels_amd64.s -pkg pixel
//go:generate go run . -out ../../../colorxfer/internal/transport/kernels_amd64.s -pkg transport

import (
	"flag"
	"fmt"
	"math"
	"regexp"

	"github.com/mmcloughlin/avo/attr"
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const planeBytes = 4 * 256

func main() {
	build.ConstraintExpr("amd64,!purego")
	if flag.Parse(); flag.Lookup("pkg").Value.String() == "transport" {
		tighten()
		relax()
		project()
		build.Generate()
		return
	}
	load8()
	load16()
	store8()
	store16()
	accumulate()
	widen()
	attract()
	despeckle()
	soften()
	lookup()
	relight()
	mix()
	finish()
	blend()
	build.Generate()
}

type (
	op     = operand.Op
	vector = reg.VecVirtual
	rgb    [3]op
)

// position is the byte offset, within a plane, of the eight pixels in hand.
var position reg.GPVirtual

// pointee matches the pointer types of package pixel, which avo cannot resolve.
var pointee = regexp.MustCompile(`\*[^,)]+`)

// kernel emits a function that loops over its last argument, n, which is
// positive. setup runs once and returns the loop's body.
func kernel(name, signature string, setup func() (body func())) {
	build.TEXT(name+"AVX2", attr.NOSPLIT, "func"+pointee.ReplaceAllString(signature, "*byte"))
	position = build.GP64()
	end := argument("n")
	build.SHLQ(operand.U8(2), end)
	build.XORQ(position, position)
	body := setup()
	build.Label("loop")
	body()
	build.ADDQ(operand.U8(32), position)
	build.CMPQ(position, end)
	build.JLT(operand.LabelRef("loop"))
}

func endKernel() {
	build.VZEROUPPER()
	build.RET()
}

func argument(name string) reg.Register { return build.Load(build.Param(name), build.GP64()) }

func floatArgument(name string) vector {
	address, err := build.Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	return do(build.VBROADCASTSS, address.Addr)
}

// planes are the eight pixels in hand, in each plane of an argument.
type planes struct{ base reg.Register }

func planesOf(name string) planes { return planes{argument(name)} }

func (p planes) at(plane int) operand.Mem {
	return operand.Mem{Base: p.base, Index: position, Scale: 1, Disp: plane * planeBytes}
}

func (p planes) colour() rgb { return each(func(c int) op { return load(p.at(c)) }) }

func (p planes) set(plane int, v op) { build.VMOVUPS(v, p.at(plane)) }

func each(f func(c int) op) rgb { return rgb{f(0), f(1), f(2)} }

var constants = map[[4]uint32]operand.Mem{}

// lanes returns a constant that holds the words in each of its halves.
func lanes(words [4]uint32) operand.Mem {
	if _, ok := constants[words]; !ok {
		constants[words] = build.GLOBL(fmt.Sprint("constant", len(constants)), attr.RODATA|attr.NOPTR)
		for i := range 8 {
			build.DATA(4*i, operand.U32(words[i%4]))
		}
	}
	return constants[words]
}

// sixteenths returns the floats from/16, (from+2)/16 and so on.
func sixteenths(from int) (words [4]uint32) {
	for i := range words {
		words[i] = math.Float32bits(float32(from+2*i) / 16)
	}
	return words
}

func word(w uint32) operand.Mem    { return lanes([4]uint32{w, w, w, w}) }
func number(v float32) operand.Mem { return word(math.Float32bits(v)) }

// do emits an instruction into a new register. Operands are in the
// assembler's order.
func do(instruction any, in ...op) vector {
	out := build.YMM()
	switch emit := instruction.(type) {
	case func(...op):
		emit(append(in, out)...)
	case func(op, op):
		emit(in[0], out)
	case func(op, op, op):
		emit(in[0], in[1], out)
	case func(op, op, op, op):
		emit(in[0], in[1], in[2], out)
	default:
		panic(fmt.Sprintf("cannot emit a %T", instruction))
	}
	return out
}

// load returns v in a register.
func load(v op) op {
	if operand.IsMem(v) {
		return do(build.VMOVUPS, v)
	}
	return v
}

func imm(v int) op { return operand.U8(v) }

func add(a, b op) op     { return do(build.VADDPS, b, load(a)) }
func sub(a, b op) op     { return do(build.VSUBPS, b, load(a)) }
func mul(a, b op) op     { return do(build.VMULPS, b, load(a)) }
func lesser(a, b op) op  { return do(build.VMINPS, b, load(a)) }
func greater(a, b op) op { return do(build.VMAXPS, b, load(a)) }
func positive(v op) op   { return greater(v, word(0)) }
func abs(v op) op        { return do(build.VANDPS, word(1<<31-1), v) }

func lerp(a, b, share op) op {
	a = load(a)
	return add(a, mul(share, sub(b, a)))
}

// wholeBetween truncates v to an integer from 0 to high.
func wholeBetween(v, high op) op {
	return do(build.VPMINSD, high, do(build.VPMAXSD, word(0), do(build.VCVTTPS2DQ, v)))
}

// transpose turns the four vectors' halves about, as two 4×4 matrices.
func transpose(v [4]op) [4]op {
	low01, high01 := do(build.VUNPCKLPS, v[1], v[0]), do(build.VUNPCKHPS, v[1], v[0])
	low23, high23 := do(build.VUNPCKLPS, v[3], v[2]), do(build.VUNPCKHPS, v[3], v[2])
	return [4]op{
		do(build.VUNPCKLPD, low23, low01), do(build.VUNPCKHPD, low23, low01),
		do(build.VUNPCKLPD, high23, high01), do(build.VUNPCKHPD, high23, high01),
	}
}

// halves loads a vector from two places.
func halves(low, high operand.Mem) op {
	v := build.YMM()
	build.VMOVUPS(low, v.AsX())
	return do(build.VINSERTF128, imm(1), high, v)
}
