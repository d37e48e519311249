package transport

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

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
	Limits
	common float64   // the mass from which a node's colours are not rare
	mass   []float64 // the samples at each node
	pull   []Chroma  // the sum of their shifts
	// springs[n][axis] joins node n to the next along that axis, if there is one.
	springs [][3]float64
	rest    [][3]float64 // the springs before any tightening
	places  []place      // of the samples
	anchors []Anchor
}

// rareGain is the most by which rare colours are pulled apart. It also holds
// from about this lightness on, where channels clip one by one, and their
// differences would become blobs in a smooth area.
const rareGain, nearWhite, clipped = 1.1, 86, 95

// minSpring, in samples·ΔE², is what holds where there are no colours.
const minSpring = 1.0

// fitMembrane returns a membrane at rest near the chroma matched to each colour.
func (p *Problem) fitMembrane(match *chromaMatch) *membrane {
	colors, covered := p.Source, slices.Clip(p.Source)
	for _, a := range p.Anchors {
		covered = append(covered, a.Color)
	}
	f := newField(covered, min(match.gain, p.Keep))
	m := &membrane{field: f, Limits: p.Limits, anchors: p.Anchors, mass: make([]float64, len(f.shifts)), pull: make([]Chroma, len(f.shifts))}
	m.places = make([]place, len(colors))
	counts := make([]Chroma, len(f.shifts))
	for i, c := range colors {
		m.places[i] = f.placeOf(c)
		f.spread(m.pull, m.places[i], p.Protect(c, match.goals[i]).Minus(f.kept(c)))
		f.spread(counts, m.places[i], Chroma{A: 1})
	}
	for _, a := range p.Anchors {
		at := f.placeOf(a.Color)
		f.spread(m.pull, at, a.Goal.Minus(f.kept(a.Color)).Times(a.Weight))
		f.spread(counts, at, Chroma{A: a.Weight})
	}
	for n, count := range counts {
		m.mass[n] = count.A
	}
	m.fit(p.Smooth)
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
	if m.Rare == 0 {
		return 0
	}
	left := m.Rare * floats.Sum(m.mass)
	for _, mass := range slices.Sorted(slices.Values(m.mass)) {
		if left -= mass; left < 0 {
			return mass
		}
	}
	return 0
}

// nudge asks for each sample to move from where it now lands by its correction.
func (m *membrane) nudge(corrections []Chroma) {
	for n, s := range m.shifts {
		m.pull[n] = s.Times(m.mass[n])
	}
	for i, p := range m.places {
		m.spread(m.pull, p, corrections[i])
	}
	for _, a := range m.anchors {
		p := m.placeOf(a.Color)
		m.spread(m.pull, p, a.Goal.Minus(m.move(a.Color, p)).Times(a.Weight))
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
	coarse := &membrane{field: &field{keep: m.field.keep, origin: m.origin}, Limits: m.Limits}
	for axis, n := range m.size {
		coarse.size[axis], coarse.step[axis] = (n/2+1)|1, 2*m.step[axis]
	}
	count := coarse.size[0] * coarse.size[1] * coarse.size[2]
	if count == len(m.shifts) {
		var pull Chroma
		mass := 0.0
		for n := range m.shifts {
			pull, mass = pull.Plus(m.pull[n]), mass+m.mass[n]
		}
		for n := range m.shifts {
			m.shifts[n] = pull.Times(1 / mass)
		}
		return
	}
	coarse.shifts, coarse.pull, coarse.mass = make([]Chroma, count), make([]Chroma, count), make([]float64, count)
	m.eachParent(coarse, func(n, parent int, share float64) {
		coarse.mass[parent] += share * m.mass[n]
		coarse.pull[parent] = coarse.pull[parent].Plus(m.pull[n].Times(share))
	})
	coarse.fit(smooth)
	m.eachParent(coarse, func(n, parent int, share float64) {
		m.shifts[n] = m.shifts[n].Plus(coarse.shifts[parent].Times(share))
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
	own := [3]Chroma{1: {A: m.field.keep * m.step[1]}, 2: {B: m.field.keep * m.step[2]}}
	layer := m.strides()[0]
	for first := 0; first < len(m.shifts); first += layer {
		gain := m.ChromaGain
		if m.Rare > 0 {
			gain = num.Lerp(gain, rareGain, num.Ramp(m.origin[0]+float64(first/layer)*m.step[0], nearWhite, clipped))
		}
		for axis, stride := range m.strides() {
			limit := [3]float64{m.Twist, gain, gain}[axis]
			scale, own := math.Pow(limit*m.step[axis], -2), own[axis]
			for n := first; n < min(first+layer, len(m.shifts)-stride); n++ {
				strain := m.shifts[n+stride].Minus(m.shifts[n]).Plus(own).Squared() * scale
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
				pull, hold = pull.Plus(shifts[other].Times(spring)), hold+spring
			}
		}
		join(n+dl, n, 0)
		join(n-dl, n-dl, 0)
		join(n+da, n, 1)
		join(n-da, n-da, 1)
		join(n+1, n, 2)
		join(n-1, n-1, 2)
		shifts[n] = pull.Times(1 / hold)
	}
}
