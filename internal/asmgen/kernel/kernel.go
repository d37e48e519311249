// Package kernel has what is common to the generators of kernels whose one
// parameter points to a struct of arguments.
package kernel

import (
	"flag"
	"log"
	"os"

	"github.com/mmcloughlin/avo/attr"
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// Asm collects the instructions.
var Asm = build.NewContext()

// Generate writes the kernels that define adds to [Asm] where avo's flags say, and exits.
func Generate(define func()) {
	set := flag.NewFlagSet(os.Args[0], flag.ExitOnError)
	flags := build.NewFlags(set)
	_ = set.Parse(os.Args[1:]) // it exits on an error
	Asm.ConstraintExpr("!purego")
	define()
	file, err := Asm.Result()
	if err != nil {
		log.Fatal(err)
	}
	file.Includes = append(file.Includes, "go_asm.h") // the offsets of the arguments' fields
	os.Exit(build.Main(flags.Config(), Asm))
}

// Args is the struct that a kernel's parameter points to.
type Args struct {
	typeName string
	pointer  reg.Register
}

// Begin starts a kernel whose arguments are in the Go struct typeName.
func Begin(name, typeName string) Args {
	Asm.Function(name)
	Asm.Attributes(attr.NOSPLIT)
	Asm.SignatureExpr("func(a *byte)")
	return Args{typeName, Asm.Load(Asm.Param("a"), Asm.GP64())}
}

// End returns from a kernel.
func End() {
	Asm.VZEROUPPER()
	Asm.RET()
}

// Field addresses an argument.
func (a Args) Field(name string) operand.Mem {
	return operand.Mem{Base: a.pointer, Symbol: operand.Symbol{Name: a.typeName + "_" + name}}
}

// Word loads a pointer, an integer, or the address of a slice's elements.
func (a Args) Word(name string) reg.Register { return load(a.Field(name)) }

// Len loads the length of a slice.
func (a Args) Len(name string) reg.Register { return load(a.Field(name).Offset(8)) }

func load(m operand.Mem) reg.Register {
	r := Asm.GP64()
	Asm.MOVQ(m, r)
	return r
}

// Counter returns a new register that holds 0.
func Counter() reg.Register {
	r := Asm.GP64()
	Asm.XORQ(r, r)
	return r
}

// LoopWhileBelow jumps to label if counter is less than end.
func LoopWhileBelow(label string, counter, end reg.Register) {
	Asm.CMPQ(counter, end)
	Asm.JLT(operand.LabelRef(label))
}
