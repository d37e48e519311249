// Command jpeg writes the AVX2 kernels of package jpeg. Each is described at
// its Go twin in that package.
package main

//go:generate go run . -out avx2_amd64.s

import (
	"encoding/binary"
	"errors"
	"fmt"
	"log"
	"os"

	"github.com/mmcloughlin/avo/attr"
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func main() {
	// The package lies in another module, so its types load only from inside it.
	if err := errors.Join(os.Chdir("../../../colorxfer/imagefile/internal/jpeg"), os.Setenv("GOARCH", "amd64")); err != nil {
		log.Fatal(err)
	}
	build.Package(".")
	build.ConstraintExpr("amd64,!purego")
	decodeSequential()
	inverseDCT()
	forwardDCT()
	upsample()
	toRGBA()
	toLuma()
	toChroma()
	toHalfChroma()
	writeRow()
	build.Generate()
}

type (
	vector = reg.VecVirtual
	op     = operand.Op
	mem    = operand.Mem
	imm    = operand.U8
)

func kernel(name string) {
	build.Implement(name + "AVX2")
	build.Attributes(attr.NOSPLIT)
}

// base returns the start of a slice argument.
func base(name string) mem { return mem{Base: build.Load(build.Param(name).Base(), build.GP64())} }

func length(name string) reg.Register { return build.Load(build.Param(name).Len(), build.GP64()) }

func argument(name string) reg.Register { return build.Load(build.Param(name), build.GP64()) }

// repeat emits the rest of a kernel: body, once for each step that fits in count.
func repeat(count reg.Register, step int, body func()) {
	build.JMP(operand.LabelRef("test"))
	build.Label("loop")
	body()
	build.Label("test")
	build.SUBQ(operand.U32(step), count)
	build.JGE(operand.LabelRef("loop"))
	build.VZEROUPPER()
	build.RET()
}

func advance(bytes int, pointers ...mem) {
	for _, p := range pointers {
		build.ADDQ(operand.U32(bytes), p.Base)
	}
}

// do emits an instruction with a new register as its destination.
func do(instruction func(...op), sources ...op) vector {
	result := build.YMM()
	instruction(append(sources, result)...)
	return result
}

// Some of avo's instructions have a fixed number of operands.
func unary(instruction func(a, b op)) func(...op) {
	return func(ops ...op) { instruction(ops[0], ops[1]) }
}

func binaryOp(instruction func(a, b, c op)) func(...op) {
	return func(ops ...op) { instruction(ops[0], ops[1], ops[2]) }
}

var (
	load         = unary(build.VMOVDQU)
	loadTwice    = unary(build.VBROADCASTI128)
	and          = binaryOp(build.VPAND)
	or           = binaryOp(build.VPOR)
	addNeighbour = binaryOp(build.VPHADDD)
)

func zero() vector {
	v := build.YMM()
	build.VPXOR(v, v, v)
	return v
}

var constants = map[[32]byte]mem{}

// constant returns a vector in memory that repeats pattern.
func constant[T int8 | int16 | int32](pattern ...T) mem {
	var data []byte
	for len(data) < 32 {
		data, _ = binary.Append(data, binary.LittleEndian, pattern) // fails only for types of no fixed size
	}
	key := [32]byte(data)
	if _, ok := constants[key]; !ok {
		constants[key] = readOnly(fmt.Sprint("constant", len(constants)), data)
	}
	return constants[key]
}

func readOnly(name string, data []byte) mem {
	start := build.GLOBL(name, attr.RODATA|attr.NOPTR)
	for i := 0; i < len(data); i += 8 {
		build.DATA(i, operand.U64(binary.LittleEndian.Uint64(data[i:])))
	}
	return start
}

// pairs holds the words of two vectors side by side, in two halves, as VPMADDWD takes them.
type pairs [2]vector

func pairUp(a, b vector) pairs {
	return pairs{do(build.VPUNPCKLWD, b, a), do(build.VPUNPCKHWD, b, a)}
}

// weigh returns a·first + b·second for each pair of words in v.
func weigh(v vector, a, b int16) vector { return do(build.VPMADDWD, constant(a, b), v) }

// dot is weigh for two pairs.
func dot(u, v vector, weights [4]int16) vector {
	return do(build.VPADDD, weigh(u, weights[0], weights[1]), weigh(v, weights[2], weights[3]))
}

func descale(v vector, bias int32, shift int) vector {
	return do(build.VPSRAD, imm(shift), do(build.VPADDD, constant(bias), v))
}

// narrow packs doublewords into words, undoing the order of pairUp.
func narrow(half func(i int) vector) vector {
	low := half(0)
	return do(build.VPACKSSDW, half(1), low)
}

// unweave exchanges the middle quarters, which a pack across two lanes leaves swapped.
func unweave(v vector) vector { return do(build.VPERMQ, imm(0b11_01_10_00), v) }
