package transport

import (
	"math"
	"slices"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/colormap"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
)

// A field maps a colour's chroma c to keep·c plus a shift. The shifts are a
// lattice over the source's colours, with axes L, a and b, and are constant
// outwards from its sides.
type field struct {
	lattice
	// keep is below 1 when the reference is the duller picture. Colours that
	// the source has few of, or none, then fade with the rest.
	keep   float64
	shifts planes
}

// A lattice numbers its nodes with b running fastest, from first to end. Unused
// nodes lie either side, so that a kernel may read the neighbours of any.
type lattice struct {
	origin, step, perStep [3]float64
	size                  [3]int // odd, so that neighbours differ in the parity of their index
	strides               [3]int
	first, end            int
}

// planes hold the a* and the b* of each node.
type planes struct{ a, b []float32 }

func (p planes) at(n int) colormap.Chroma {
	return colormap.Chroma{A: float64(p.a[n]), B: float64(p.b[n])}
}

func (p planes) add(n int, s colormap.Chroma) {
	p.a[n], p.b[n] = p.a[n]+float32(s.A), p.b[n]+float32(s.B)
}

// fieldSide limits the nodes along each axis.
const fieldSide = 21

// minStep is the least spacing, in ΔE, along each axis.
var minStep = [3]float64{4, 2, 2}

func newLattice(origin, step [3]float64, size [3]int) lattice {
	layer := size[1] * size[2]
	return lattice{
		origin: origin, step: step, perStep: [3]float64{1 / step[0], 1 / step[1], 1 / step[2]},
		size: size, strides: [3]int{layer, size[2], 1}, first: layer, end: (size[0] + 1) * layer,
	}
}

// latticeOver returns one that covers the colours.
func latticeOver(colors []colorspace.Lab) lattice {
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
	var step [3]float64
	var size [3]int
	for axis := range 3 {
		span := high[axis] - low[axis]
		step[axis] = max(span/(fieldSide-1), minStep[axis])
		size[axis] = max(int(math.Ceil(span/step[axis]-1e-9))+1, 2) | 1
	}
	return newLattice(low, step, size)
}

func coordinates(c colorspace.Lab) [3]float64 { return [3]float64{c.L, c.A, c.B} }

func (l *lattice) newPlane() []float32 { return make([]float32, l.end+l.first+lanes) }
func (l *lattice) newPlanes() planes   { return planes{l.newPlane(), l.newPlane()} }

func (l *lattice) eachNode(do func(n int, at [3]int)) {
	n := l.first
	for i := range l.size[0] {
		for j := range l.size[1] {
			for k := range l.size[2] {
				do(n, [3]int{i, j, k})
				n++
			}
		}
	}
}

// A place is a colour's position in a lattice: the lowest node of its cell, and
// how far it is across the cell along each axis.
type place struct {
	node    int32
	l, a, b float32
}

func (l *lattice) placeOf(c colorspace.Lab) place {
	split := func(v float64, axis int) (int, float32) {
		x := num.Clamp((v-l.origin[axis])*l.perStep[axis], 0, float64(l.size[axis]-1)-1e-9)
		return int(x), float32(x - float64(int(x)))
	}
	i, alongL := split(c.L, 0)
	j, alongA := split(c.A, 1)
	k, alongB := split(c.B, 2)
	return place{int32(l.first + i*l.strides[0] + j*l.strides[1] + k), alongL, alongA, alongB}
}

// move returns the new chroma of c, which is at p.
func (f *field) move(c colorspace.Lab, p place) colormap.Chroma {
	a, b := f.read(&f.shifts, p)
	return colormap.Chroma{A: float64(a), B: float64(b)}.Plus(f.kept(c))
}

func (f *field) kept(c colorspace.Lab) colormap.Chroma { return colormap.ChromaOf(c).Times(f.keep) }

// read interpolates both planes trilinearly.
func (l *lattice) read(from *planes, p place) (a, b float32) {
	lerp := func(from, to, share float32) float32 { return from + share*(to-from) }
	pa, pb := from.a, from.b[:len(from.a)]
	edge := func(n int) (a, b float32) { return lerp(pa[n], pa[n+1], p.b), lerp(pb[n], pb[n+1], p.b) }
	dark, light := int(p.node), int(p.node)+l.strides[0]
	a00, b00 := edge(dark)
	a01, b01 := edge(dark + l.strides[1])
	a10, b10 := edge(light)
	a11, b11 := edge(light + l.strides[1])
	return lerp(lerp(a00, a01, p.a), lerp(a10, a11, p.a), p.l), lerp(lerp(b00, b01, p.a), lerp(b10, b11, p.a), p.l)
}

// spread shares v among the nodes around p, in the proportions that read takes them.
func (l *lattice) spread(plane []float32, p place, v float32) {
	dark, light := v-v*p.l, v*p.l
	edge := func(n int, v float32) { plane[n+1], plane[n] = plane[n+1]+v*p.b, plane[n]+(v-v*p.b) }
	n := int(p.node)
	edge(n, dark-dark*p.a)
	edge(n+l.strides[1], dark*p.a)
	edge(n+l.strides[0], light-light*p.a)
	edge(n+l.strides[0]+l.strides[1], light*p.a)
}

func (l *lattice) spreadBoth(sums *planes, p place, s colormap.Chroma) {
	l.spread(sums.a, p, float32(s.A))
	l.spread(sums.b, p, float32(s.B))
}

// soften rounds the ridges that the membrane's limits leave along lightness,
// which would show in a gradient as faint arcs. It keeps slopes as they are.
func (f *field) soften() {
	layer := f.strides[0]
	for _, plane := range [...][]float32{f.shifts.a, f.shifts.b} {
		before := slices.Clone(plane)
		for n := f.first + layer; n < f.end-layer; n++ {
			plane[n] = before[n]/2 + (before[n-layer]+before[n+layer])/4
		}
	}
}
