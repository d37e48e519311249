package transport

import (
	"math"
	"slices"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
)

// A field maps a colour's chroma c to keep·c plus a shift. The shifts are a
// lattice over the source's colours, with axes L, a and b, and are constant
// outwards from its sides.
type field struct {
	// keep is below 1 when the reference is the duller picture. Colours that
	// the source has few of, or none, then fade with the rest.
	keep         float64
	origin, step [3]float64
	size         [3]int   // odd, so that neighbours differ in the parity of their index
	shifts       []Chroma // b runs fastest
}

// fieldSide limits the nodes along each axis.
const fieldSide = 21

// minStep is the least spacing, in ΔE, along each axis.
var minStep = [3]float64{4, 2, 2}

func newField(colors []colorspace.Lab, keep float64) *field {
	low := coordinates(colors[0])
	high := low
	for _, c := range colors {
		for axis, v := range coordinates(c) {
			if v < low[axis] {
				low[axis] = v
			} else if v > high[axis] {
				high[axis] = v
			}
		}
	}
	f := &field{keep: keep, origin: low}
	for axis := range 3 {
		span := high[axis] - low[axis]
		f.step[axis] = max(span/(fieldSide-1), minStep[axis])
		f.size[axis] = max(int(math.Ceil(span/f.step[axis]-1e-9))+1, 2) | 1
	}
	f.shifts = make([]Chroma, f.size[0]*f.size[1]*f.size[2])
	return f
}

func coordinates(c colorspace.Lab) [3]float64 { return [3]float64{c.L, c.A, c.B} }

func (f *field) strides() [3]int { return [3]int{f.size[1] * f.size[2], f.size[2], 1} }

// A place is a colour's position in a field: the lowest node of its cell, and
// how far it is across the cell along each axis.
type place struct {
	node    int
	l, a, b float64
}

func (f *field) placeOf(c colorspace.Lab) place {
	split := func(v float64, axis int) (int, float64) {
		x := num.Clamp((v-f.origin[axis])/f.step[axis], 0, float64(f.size[axis]-1)-1e-9)
		return int(x), x - float64(int(x))
	}
	i, l := split(c.L, 0)
	j, a := split(c.A, 1)
	k, b := split(c.B, 2)
	return place{(i*f.size[1]+j)*f.size[2] + k, l, a, b}
}

// move returns the new chroma of c, which is at p.
func (f *field) move(c colorspace.Lab, p place) Chroma { return f.at(p).Plus(f.kept(c)) }

func (f *field) kept(c colorspace.Lab) Chroma { return ChromaOf(c).Times(f.keep) }

// at interpolates the shifts trilinearly.
func (f *field) at(p place) Chroma {
	dl, da := f.size[1]*f.size[2], f.size[2]
	edge := func(n int) Chroma { return f.shifts[n].Towards(f.shifts[n+1], p.b) }
	dark := edge(p.node).Towards(edge(p.node+da), p.a)
	light := edge(p.node+dl).Towards(edge(p.node+dl+da), p.a)
	return dark.Towards(light, p.l)
}

// spread shares s among the sums at the nodes around p, in the proportions
// that at reads them.
func (f *field) spread(sums []Chroma, p place, s Chroma) {
	dl, da := f.size[1]*f.size[2], f.size[2]
	edge := func(n int, share float64) {
		sums[n] = sums[n].Plus(s.Times(share * (1 - p.b)))
		sums[n+1] = sums[n+1].Plus(s.Times(share * p.b))
	}
	edge(p.node, (1-p.l)*(1-p.a))
	edge(p.node+da, (1-p.l)*p.a)
	edge(p.node+dl, p.l*(1-p.a))
	edge(p.node+dl+da, p.l*p.a)
}

// soften rounds the ridges that the membrane's limits leave along lightness,
// which would show in a gradient as faint arcs. It keeps slopes as they are.
func (f *field) soften() {
	stride := f.strides()[0]
	before := slices.Clone(f.shifts)
	for n := stride; n < len(before)-stride; n++ {
		f.shifts[n] = before[n].Times(0.5).Plus(before[n-stride].Plus(before[n+stride]).Times(0.25))
	}
}
