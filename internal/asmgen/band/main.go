// Command band writes the assembly twins of the kernels in ot/internal/band.
package main

//go:generate go run . -out ../../../ot/internal/band/kernel_amd64.s -pkg band

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/otcolor/otcolor/internal/asmgen/kernel"
)

const vecBytes = 64 // one band.Vec

var asm = kernel.Asm

// A width is an instruction set, seen as how many registers hold a band.Vec.
type width struct {
	name  string
	parts int
}

func main() { kernel.Generate(define) }

func define() {
	for _, w := range []width{{"AVX2", 2}, {"AVX512", 1}} {
		w.midPass()
		w.bandPass()
		w.sumPass()
	}
}

func (w width) midPass() {
	a := kernel.Begin("midPass"+w.name, "midArgs")
	mid, base, reflected := a.Word("mid"), a.Word("base"), a.Word("reflected")
	through, next, other, cross := a.Word("through"), a.Word("next"), a.Word("other"), a.Word("cross")
	end, stride := sliceBytes(a, "mid"), a.Word("stride")
	asm.SHLQ(operand.U8(6), stride)
	gain, weight, keep := a.Word("gain"), w.broadcast(a.Field("weight")), w.broadcast(a.Field("keep"))
	line, zero := w.load(operand.Mem{Base: a.Word("line")}), w.zero()

	at := kernel.Counter()
	asm.Label("block")
	for k := 0; k < 8; k += 2 {
		for part := range w.parts {
			for pair, step := range w.columns(other, part, k) {
				node := func(slice reg.Register) operand.Mem { return w.element(slice, at, k+pair, part) }
				asm.VSUBPD(node(through), step, step)
				asm.VMULPD(node(gain), step, step)
				term := w.broadcast(operand.Mem{Base: cross, Disp: 8 * (k + pair)})
				asm.VSUBPD(term, line[part], term)
				asm.VADDPD(term, step, step)
				asm.VADDPD(node(mid), step, step)
				asm.VMOVUPD(step, node(reflected))
				asm.VMOVUPD(w.blend(weight, node(base), keep, step), node(mid))
				asm.VMOVUPD(zero, node(next))
			}
		}
	}
	asm.ADDQ(stride, other)
	asm.ADDQ(operand.U8(8*8), cross)
	asm.ADDQ(operand.U32(8*vecBytes), at)
	kernel.LoopWhileBelow("block", at, end)
	kernel.End()
}

// columns loads columns k and k+1 of the 8×8 block at other, for the lanes of
// one part. Each 128-bit load brings both values of one lane.
func (w width) columns(other reg.Register, part, k int) [2]reg.VecVirtual {
	lanes := 8 / w.parts
	var byParity [2]reg.VecVirtual
	for parity := range byParity {
		r := w.register()
		for slot := range lanes / 2 {
			pair := operand.Mem{Base: other, Disp: (part*lanes+2*slot+parity)*vecBytes + 8*k}
			switch {
			case slot == 0 && w.parts == 2:
				asm.VBROADCASTF128(pair, r)
			case slot == 0:
				asm.VBROADCASTF64X2(pair, r)
			case w.parts == 2:
				asm.VINSERTF128(operand.U8(slot), pair, r, r)
			default:
				asm.VINSERTF64X2(operand.U8(slot), pair, r, r)
			}
		}
		byParity[parity] = r
	}
	first, second := w.register(), w.register()
	asm.VUNPCKLPD(byParity[1], byParity[0], first)
	asm.VUNPCKHPD(byParity[1], byParity[0], second)
	return [2]reg.VecVirtual{first, second}
}

func (w width) bandPass() {
	a := kernel.Begin("bandPass"+w.name, "bandArgs")
	weight, keep, zero := w.broadcast(a.Field("weight")), w.broadcast(a.Field("keep")), w.zero()
	flow, flowBase := a.Word("flow"), a.Word("flowBase")
	midAt, midStep, reflected, through := a.Word("midAt"), a.Word("midStep"), a.Word("reflected"), a.Word("through")

	i := kernel.Counter() // in bytes of spans and ownAt, whose elements both take 8
	asm.Label("node")
	node := func(field string) operand.Mem { return operand.Mem{Base: a.Word(field), Index: i, Scale: 8} }
	p, line := w.load(node("unmet")), operand.Mem{Base: a.Word("line")}
	gain, own, ownBase := node("gain"), node("own"), node("ownBase")
	for part, p := range p {
		asm.VMULPD(w.part(gain, part), p, p)
		asm.VSUBPD(w.part(line, part), p, p)
		asm.VADDPD(w.part(own, part), p, p)
		asm.VMOVUPD(w.blend(weight, w.part(ownBase, part), keep, p), w.part(own, part))
	}
	unmet, ownStep, share := w.load(node("mass")), w.load(node("ownStep")), w.broadcast(a.Field("share"))
	var floor []reg.VecVirtual
	for part := range w.parts {
		floor = append(floor, w.register())
		asm.VMULPD(share, ownStep[part], floor[part])
	}
	position := w.broadcast(operand.Mem{Base: a.Word("ownAt"), Index: i, Scale: 1})
	span, k, end := operand.Mem{Base: a.Word("spans"), Index: i, Scale: 1}, asm.GP64(), asm.GP64()
	asm.MOVLQSX(span, k)
	asm.MOVLQSX(span.Offset(4), end)
	asm.SHLQ(operand.U8(3), k)
	asm.SHLQ(operand.U8(3), end)
	asm.CMPQ(k, end)
	asm.JGE(operand.LabelRef("summed"))

	asm.Label("arc")
	cost := w.broadcast(operand.Mem{Base: midAt, Index: k, Scale: 1})
	asm.VSUBPD(cost, position, cost)
	asm.VMULPD(cost, cost, cost)
	for part := range w.parts {
		mid := func(slice reg.Register) operand.Mem {
			return w.part(operand.Mem{Base: slice, Index: k, Scale: 8}, part)
		}
		d, g := w.register(), w.register()
		asm.VADDPD(mid(reflected), p[part], g)
		asm.VSUBPD(cost, g, g)
		asm.VMAXPD(mid(midStep), floor[part], d)
		asm.VMINPD(ownStep[part], d, d)
		asm.VMULPD(d, g, g)
		asm.VMOVUPD(w.part(operand.Mem{Base: flow}, part), d)
		asm.VADDPD(d, g, g)
		asm.VSUBPD(d, zero, d)
		asm.VMAXPD(d, g, g)
		d = w.blend(weight, w.part(operand.Mem{Base: flowBase}, part), keep, g)
		asm.VMOVUPD(d, w.part(operand.Mem{Base: flow}, part))
		asm.VSUBPD(d, unmet[part], unmet[part])
		asm.VADDPD(mid(through), d, d)
		asm.VMOVUPD(d, mid(through))
	}
	asm.ADDQ(operand.U8(vecBytes), flow)
	asm.ADDQ(operand.U8(vecBytes), flowBase)
	asm.ADDQ(operand.U8(8), k)
	kernel.LoopWhileBelow("arc", k, end)

	asm.Label("summed")
	w.store(unmet, node("unmet"))
	asm.ADDQ(operand.U8(8), i)
	nodes := a.Len("spans")
	asm.SHLQ(operand.U8(3), nodes)
	kernel.LoopWhileBelow("node", i, nodes)
	kernel.End()
}

func (w width) sumPass() {
	a := kernel.Begin("sumPass"+w.name, "sumArgs")
	through, cross, end := a.Word("through"), a.Word("cross"), sliceBytes(a, "through")
	var sum []reg.VecVirtual
	for range w.parts {
		sum = append(sum, w.zero())
	}
	at := kernel.Counter()
	asm.Label("node")
	for part, t := range w.load(w.element(through, at, 0, 0)) {
		asm.VADDPD(t, sum[part], sum[part])
		asm.VADDPD(w.element(cross, at, 0, part), t, t)
		asm.VMOVUPD(t, w.element(cross, at, 0, part))
	}
	asm.ADDQ(operand.U8(vecBytes), at)
	kernel.LoopWhileBelow("node", at, end)
	w.store(sum, operand.Mem{Base: a.Word("total")})
	kernel.End()
}

// sliceBytes loads the size of a slice of band.Vec.
func sliceBytes(a kernel.Args, name string) reg.Register {
	r := a.Len(name)
	asm.SHLQ(operand.U8(6), r)
	return r
}

func (w width) register() reg.VecVirtual {
	if w.parts == 2 {
		return asm.YMM()
	}
	return asm.ZMM()
}

func (w width) part(vec operand.Mem, part int) operand.Mem {
	return vec.Offset(part * vecBytes / w.parts)
}

// element addresses part of the Vec that lies n places after byte offset at.
func (w width) element(slice, at reg.Register, n, part int) operand.Mem {
	return w.part(operand.Mem{Base: slice, Index: at, Scale: 1, Disp: n * vecBytes}, part)
}

func (w width) load(vec operand.Mem) []reg.VecVirtual {
	parts := make([]reg.VecVirtual, w.parts)
	for part := range parts {
		parts[part] = w.register()
		asm.VMOVUPD(w.part(vec, part), parts[part])
	}
	return parts
}

func (w width) store(parts []reg.VecVirtual, vec operand.Mem) {
	for part, r := range parts {
		asm.VMOVUPD(r, w.part(vec, part))
	}
}

func (w width) broadcast(m operand.Mem) reg.VecVirtual {
	r := w.register()
	asm.VBROADCASTSD(m, r)
	return r
}

func (w width) zero() reg.VecVirtual {
	r := w.register()
	asm.VXORPD(r, r, r)
	return r
}

// blend returns weight×base + keep×x, rounded as the Go twin rounds it.
func (w width) blend(weight reg.VecVirtual, base operand.Mem, keep, x reg.VecVirtual) reg.VecVirtual {
	a, b := w.register(), w.register()
	asm.VMULPD(x, keep, b)
	asm.VMULPD(base, weight, a)
	asm.VADDPD(a, b, a)
	return a
}
