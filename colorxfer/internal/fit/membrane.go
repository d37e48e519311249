package fit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
)

// A membrane fits a field to the shifts that transport asks for. Each node is
// pulled towards its colours' shift in proportion to their number, and tied to
// its neighbours by springs. The springs smooth the field where there are
// colours and fill it in where there are none. Any spring across which the map
// is too steep is tightened until it is not, so rare colours give way to
// common ones and no gradient in the picture is torn apart.
type membrane struct {
	*field
	limits
	common float64   // the mass from which a node's colours are not rare
	mass   []float64 // the samples at each node
	pull   []shift   // the sum of their shifts
	// springs[n][axis] joins node n to the next along that axis, if there is one.
	springs [][3]float64
	rest    [][3]float64 // the springs before any tightening
	places  []place      // of the samples
	anchors []anchor
}

// An anchor asks for a colour to take a chroma, with the weight of so many samples.
type anchor struct {
	colour colorspace.Lab
	goal   shift
	weight float64
}

// rareGain is the most by which rare colours are pulled apart. It also holds
// from about this lightness on, where channels clip one by one, and their
// differences would become blobs in a sky.
const rareGain, nearWhite, clipped = 1.1, 86, 95

// minSpring, in samples·ΔE², is what holds where there are no colours.
const minSpring = 1.0

// fitMembrane returns a membrane at rest near the chroma matched to each colour.
func (t *transport) fitMembrane(match *chromaMatch) *membrane {
	colors, covered := t.src, slices.Clip(t.src)
	for _, a := range t.anchors {
		covered = append(covered, a.colour)
	}
	f := newField(covered, min(match.gain, t.keep))
	m := &membrane{field: f, limits: t.limits, anchors: t.anchors, mass: make([]float64, len(f.shifts)), pull: make([]shift, len(f.shifts))}
	m.places = make([]place, len(colors))
	counts := make([]shift, len(f.shifts))
	for i, c := range colors {
		m.places[i] = f.placeOf(c)
		f.spread(m.pull, m.places[i], t.protect(c, match.goals[i]).minus(f.kept(c)))
		f.spread(counts, m.places[i], shift{a: 1})
	}
	for _, a := range t.anchors {
		p := f.placeOf(a.colour)
		f.spread(m.pull, p, a.goal.minus(f.kept(a.colour)).times(a.weight))
		f.spread(counts, p, shift{a: a.weight})
	}
	for n, count := range counts {
		m.mass[n] = count.a
	}
	m.fit(t.Smooth)
	return m
}

func (m *membrane) fit(smooth float64) {
	m.common = m.commonMass()
	m.start(smooth)
	m.rest = m.restingSprings(smooth)
	m.springs = slices.Clone(m.rest)
	m.settle(5)
}

func (m *membrane) commonMass() float64 {
	if m.rare == 0 {
		return 0
	}
	left := m.rare * floats.Sum(m.mass)
	for _, mass := range slices.Sorted(slices.Values(m.mass)) {
		if left -= mass; left < 0 {
			return mass
		}
	}
	return 0
}

// nudge asks for each sample to move from where it now lands by its correction.
func (m *membrane) nudge(corrections []shift) {
	for n, s := range m.shifts {
		m.pull[n] = s.times(m.mass[n])
	}
	for i, p := range m.places {
		m.spread(m.pull, p, corrections[i])
	}
	for _, a := range m.anchors {
		p := m.placeOf(a.colour)
		m.spread(m.pull, p, a.goal.minus(m.move(a.colour, p)).times(a.weight))
	}
	m.settle(2)
}

func (m *membrane) settle(rounds int) {
	for range rounds {
		m.tighten()
		for range 2 {
			m.relax(0)
			m.relax(1)
		}
	}
}

// start sets the field from a coarser membrane, since relaxing spreads a
// change by only a few nodes at a time.
func (m *membrane) start(smooth float64) {
	coarse := &membrane{field: &field{keep: m.field.keep, origin: m.origin}, limits: m.limits}
	for axis, n := range m.size {
		coarse.size[axis], coarse.step[axis] = (n/2+1)|1, 2*m.step[axis]
	}
	count := coarse.size[0] * coarse.size[1] * coarse.size[2]
	if count == len(m.shifts) {
		var pull shift
		mass := 0.0
		for n := range m.shifts {
			pull, mass = pull.plus(m.pull[n]), mass+m.mass[n]
		}
		for n := range m.shifts {
			m.shifts[n] = pull.times(1 / mass)
		}
		return
	}
	coarse.shifts, coarse.pull, coarse.mass = make([]shift, count), make([]shift, count), make([]float64, count)
	m.eachParent(coarse, func(n, parent int, share float64) {
		coarse.mass[parent] += share * m.mass[n]
		coarse.pull[parent] = coarse.pull[parent].plus(m.pull[n].times(share))
	})
	coarse.fit(smooth)
	m.eachParent(coarse, func(n, parent int, share float64) {
		m.shifts[n] = m.shifts[n].plus(coarse.shifts[parent].times(share))
	})
}

// eachParent calls do for each node and each coarse node that it lies between.
func (m *membrane) eachParent(coarse *membrane, do func(n, parent int, share float64)) {
	m.eachNode(func(n int, at [3]int) {
		share := 1 / float64(int(1)<<(at[0]%2+at[1]%2+at[2]%2))
		for i := at[0] / 2; i <= (at[0]+1)/2; i++ {
			for j := at[1] / 2; j <= (at[1]+1)/2; j++ {
				for k := at[2] / 2; k <= (at[2]+1)/2; k++ {
					do(n, (i*coarse.size[1]+j)*coarse.size[2]+k, share)
				}
			}
		}
	})
}

func (f *field) eachNode(do func(n int, at [3]int)) {
	n := 0
	for i := range f.size[0] {
		for j := range f.size[1] {
			for k := range f.size[2] {
				do(n, [3]int{i, j, k})
				n++
			}
		}
	}
}

// restingSprings are in proportion to the mass that they join, which averages
// over the same distance, smooth, in dense and sparse parts alike.
func (m *membrane) restingSprings(smooth float64) [][3]float64 {
	springs, strides := make([][3]float64, len(m.shifts)), m.strides()
	m.eachNode(func(n int, at [3]int) {
		for axis, step := range m.step {
			if at[axis]+1 < m.size[axis] {
				mass := (m.mass[n] + m.mass[n+strides[axis]]) / 2
				springs[n][axis] = (minSpring + mass*smooth*smooth/2) / (step * step)
			}
		}
	})
	return springs
}

// tighten stiffens the springs that are stretched past a limit, and lets the
// others ease back towards rest.
func (m *membrane) tighten() {
	// own is the difference between two neighbours' chroma before any shift.
	own := [3]shift{1: {a: m.field.keep * m.step[1]}, 2: {b: m.field.keep * m.step[2]}}
	layer := m.strides()[0]
	for first := 0; first < len(m.shifts); first += layer {
		gain := m.chromaGain
		if m.rare > 0 {
			gain = num.Lerp(gain, rareGain, num.Ramp(m.origin[0]+float64(first/layer)*m.step[0], nearWhite, clipped))
		}
		for axis, stride := range m.strides() {
			limit := [3]float64{m.twist, gain, gain}[axis]
			scale, own := math.Pow(limit*m.step[axis], -2), own[axis]
			for n := first; n < min(first+layer, len(m.shifts)-stride); n++ {
				strain := m.shifts[n+stride].minus(m.shifts[n]).plus(own).squared() * scale
				if mass := (m.mass[n] + m.mass[n+stride]) / 2; axis > 0 && mass < m.common {
					allowed := num.Lerp(rareGain/gain, 1, mass/m.common)
					strain /= allowed * allowed
				}
				// A spring that is not there is 0, and stays so.
				spring := &m.springs[n][axis]
				*spring = num.Clamp(*spring*num.Clamp(strain, 0.5, 8), m.rest[n][axis], math.MaxFloat64)
			}
		}
	}
}

// relax moves every other node to where its forces balance. Those nodes depend
// only on the others, so the processor can work on several at once.
func (m *membrane) relax(parity int) {
	shifts, springs := m.shifts, m.springs[:len(m.shifts)]
	dl, da := m.size[1]*m.size[2], m.size[2]
	for n := parity; n < len(shifts); n += 2 {
		pull, hold := m.pull[n], m.mass[n]
		join := func(other, owner, axis int) {
			if uint(other) < uint(len(shifts)) {
				spring := springs[owner][axis]
				pull, hold = pull.plus(shifts[other].times(spring)), hold+spring
			}
		}
		join(n+dl, n, 0)
		join(n-dl, n-dl, 0)
		join(n+da, n, 1)
		join(n-da, n-da, 1)
		join(n+1, n, 2)
		join(n-1, n-1, 2)
		shifts[n] = pull.times(1 / hold)
	}
}
