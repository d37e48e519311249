package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// bookBytes is the size of a codeBook.
const bookBytes = 256 * 8

// tokenWriter is a bitWriter in registers, with the books in use.
type tokenWriter struct {
	bits, count, next reg.GPVirtual // next is a pointer
	books, magnitudes mem
}

// put writes the code of a symbol from book number class, and after it any value.
func (w *tokenWriter) put(class int, symbol, value reg.GPVirtual) {
	entry := symbol
	build.MOVQ(w.books.Offset(class*bookBytes).Idx(symbol, 8), entry)
	build.SHLXQ(entry, w.bits, w.bits)
	build.ADDL(entry.As32(), w.count.As32()) // only the low byte counts
	build.SHRQ(imm(8), entry)
	if value != nil {
		build.ORQ(value, entry)
	}
	build.ORQ(entry, w.bits)

	build.MOVL(w.count.As32(), entry.As32())
	build.NEGL(entry.As32())
	build.SHLXQ(entry, w.bits, entry)
	build.BSWAPQ(entry)
	build.MOVQ(entry, mem{Base: w.next})
	build.MOVBLZX(w.count.As8(), entry.As32())
	build.SHRL(imm(3), entry.As32())
	build.ADDQ(entry, w.next)
	build.ANDL(imm(7), w.count.As32())
}

func (w *tokenWriter) putAC(symbol int) {
	r := build.GP64()
	build.MOVL(u32(symbol), r.As32())
	w.put(1, r, nil)
}

// magnitude replaces a value by the bits that stand for it, and returns their number.
func (w *tokenWriter) magnitude(value reg.GPVirtual) (size reg.GPVirtual) {
	size = build.GP64()
	build.ANDL(u32(4095), value.As32())
	build.MOVWLZX(w.magnitudes.Idx(value, 2), value.As32())
	build.MOVL(value.As32(), size.As32())
	build.ANDL(imm(15), size.As32())
	build.SHRL(imm(4), value.As32())
	return size
}

func (w *tokenWriter) writeDC(block, predicted mem) {
	value, before := build.GP64(), build.GP32()
	build.MOVWLZX(block, value.As32())
	build.MOVWLZX(predicted, before)
	build.MOVW(value.As16(), predicted)
	build.SUBL(before, value.As32())
	w.put(0, w.magnitude(value), value)
}

func (w *tokenWriter) writeAC(block mem, nonzero reg.GPVirtual) {
	after, run, value := build.GP64(), build.GP64(), build.GP64() // after is the place after the last coefficient
	build.MOVL(u32(1), after.As32())
	build.ANDQ(operand.I8(-2), nonzero)
	build.JZ(label("endOfBlock"))
	build.Label("nextAC")
	build.TZCNTQ(nonzero, value)
	build.MOVL(value.As32(), run.As32())
	build.SUBL(after.As32(), run.As32())
	build.LEAQ(mem{Base: value, Disp: 1}, after)
	build.CMPL(run.As32(), imm(15))
	build.JA(label("longRun"))
	build.Label("shortRun")
	build.MOVWLZX(block.Idx(value, 2), value.As32())
	build.SHLL(imm(4), run.As32())
	build.ORL(w.magnitude(value).As32(), run.As32())
	w.put(1, run, value)
	build.LEAQ(mem{Base: nonzero, Disp: -1}, run)
	build.ANDQ(run, nonzero)
	build.JNZ(label("nextAC"))
	build.CMPL(after.As32(), imm(64))
	build.JNE(label("endOfBlock"))
	build.JMP(label("blockDone"))

	build.Label("longRun")
	w.putAC(symbolZeros)
	build.SUBL(imm(16), run.As32())
	build.CMPL(run.As32(), imm(15))
	build.JA(label("longRun"))
	build.JMP(label("shortRun"))

	build.Label("endOfBlock")
	w.putAC(0)
	build.Label("blockDone")
}

func writeRow() {
	kernel("writeRow")
	state := func() mem { return mem{Base: argument("w")} } // a bitWriter
	col, slotsEnd := build.AllocLocal(8), build.AllocLocal(8)
	saved := state()
	w := &tokenWriter{bits: fetch(saved), count: fetch(saved.Offset(8)), next: fetch(saved.Offset(16)), magnitudes: mem{Base: build.GP64()}}
	build.ADDQ(base("buf").Base, w.next)
	build.LEAQ(operand.NewDataAddr(operand.Symbol{Name: "·magnitudes"}, 0), w.magnitudes.Base)
	end := build.GP64()
	build.IMUL3Q(imm(slotBytes), length("slots"), end)
	build.ADDQ(base("slots").Base, end)
	build.MOVQ(end, slotsEnd)
	build.MOVQ(u32(0), col)

	build.Label("nextMCU")
	slot := base("slots")
	build.Label("nextBlock")
	component, offset, step := slot, slot.Offset(8), slot.Offset(16)
	block := fetch(col)
	build.IMULQ(step, block)
	build.ADDQ(offset, block)
	nonzero := fetch(base("nonzero").Idx(block, 8))
	build.SHLQ(imm(7), block)
	build.ADDQ(base("blocks").Base, block)
	i, books := fetch(component), build.GP64()
	build.IMUL3Q(u32(2*bookBytes), i, books)
	build.ADDQ(argument("books"), books)
	w.books = mem{Base: books}
	w.writeDC(mem{Base: block}, mem{Base: argument("predicted")}.Idx(i, 2))
	w.writeAC(mem{Base: block}, nonzero)
	build.ADDQ(imm(slotBytes), slot.Base)
	build.CMPQ(slot.Base, slotsEnd)
	build.JB(label("nextBlock"))
	build.INCQ(col)
	build.CMPQ(fetch(col), argument("cols"))
	build.JL(label("nextMCU"))

	saved = state()
	build.SUBQ(base("buf").Base, w.next)
	build.MOVQ(w.bits, saved)
	build.MOVQ(w.count, saved.Offset(8))
	build.MOVQ(w.next, saved.Offset(16))
	build.RET()
}
