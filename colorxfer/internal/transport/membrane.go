package transport

import (
	"slices"

	"github.com/otcolor/otcolor/colorxfer/internal/colormap"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
	"github.com/otcolor/otcolor/internal/simd"
)

// A membrane fits a field to the shifts that transport asks for. It is a
// Laplacian-regularised lattice, solved by multigrid and red-black Gauss-Seidel.
// Each node is pulled towards its colours' shift in proportion to their number, and
// towards its neighbours by the weights of the edges between them. Those smooth the
// field where there are colours and fill it in where there are none. An edge across
// which the map is too steep is reweighted until it is not, so rare colours give way
// to common ones and no gradient in the picture is torn apart.
type membrane struct {
	*field
	Limits
	kernels *kernels
	mass    []float32 // the samples at each node
	pull    planes    // the sum of their shifts
	edges   [3]edges
	places  []place // of the samples
	anchors []Anchor
}

// edges join each node to the next along one axis, if there is one.
type edges struct {
	now, rest []float32
	// perLimit is 1 over the square of the most by which the two may differ in chroma.
	perLimit []float32
}

// rareGain is the most by which rare colours are pulled apart. It also holds
// from about this lightness on, where channels clip one by one, and their
// differences would become blobs in a smooth area.
const rareGain, nearWhite, clipped = 1.1, 86, 95

func newMembrane(l lattice, keep float64, limits Limits) *membrane {
	m := &membrane{field: &field{l, keep, l.newPlanes()}, Limits: limits, kernels: kernelsFor(simd.Best()), mass: l.newPlane(), pull: l.newPlanes()}
	for n := l.end; n < len(m.mass); n++ {
		m.mass[n] = 1 // for a kernel that runs on, to divide by
	}
	return m
}

// fitMembrane returns a membrane at rest near the chroma matched to each colour.
func (p *Problem) fitMembrane(match *chromaMatch) *membrane {
	covered := slices.Clip(p.Source)
	for _, a := range p.Anchors {
		covered = append(covered, a.Color)
	}
	keep := p.Keep
	if keep < 1 { // between the same colours, the rare ones have no reason to fade
		keep = num.Lerp(keep, 1, Likeness(p.Source, p.Reference))
	}
	m := newMembrane(latticeOver(covered), min(match.gain, keep), p.Limits)
	m.anchors, m.places = p.Anchors, make([]place, len(p.Source))
	for i, c := range p.Source {
		m.places[i] = m.placeOf(c)
		m.spreadBoth(&m.pull, m.places[i], p.protect(c, match.goals[i]).Minus(m.kept(c)))
		m.spread(m.mass, m.places[i], 1)
	}
	for _, a := range p.Anchors {
		m.spread(m.mass, m.placeOf(a.Color), float32(a.Weight))
	}
	m.pullAnchors(p.Anchors)
	m.fit(p.Smooth)
	return m
}

func (m *membrane) pullAnchors(anchors []Anchor) {
	for _, a := range anchors {
		m.spreadBoth(&m.pull, m.placeOf(a.Color), a.Goal.Minus(m.kept(a.Color)).Times(a.Weight))
	}
}

func (m *membrane) fit(smooth float64) {
	m.start(smooth)
	m.weighEdges(smooth)
	m.settle(5)
}

// commonMass returns the mass from which a node's colours are not rare.
func (m *membrane) commonMass() float64 {
	if m.Rare == 0 {
		return 0
	}
	var masses []float32
	left := 0.0
	for _, mass := range m.mass[m.first:m.end] {
		if mass > 0 {
			masses, left = append(masses, mass), left+m.Rare*float64(mass)
		}
	}
	slices.Sort(masses)
	for _, mass := range masses {
		if left -= float64(mass); left < 0 {
			return float64(mass)
		}
	}
	return 0
}

// nudge asks for each sample to move from where it now lands by its correction.
func (m *membrane) nudge(corrections []colormap.Chroma) {
	for n := m.first; n < m.end; n++ {
		m.pull.a[n], m.pull.b[n] = m.shifts.a[n]*m.mass[n], m.shifts.b[n]*m.mass[n]
	}
	for i, p := range m.places {
		m.spreadBoth(&m.pull, p, corrections[i])
	}
	for _, a := range m.anchors {
		p := m.placeOf(a.Color)
		m.spreadBoth(&m.pull, p, a.Goal.Minus(m.move(a.Color, p)).Times(a.Weight))
	}
	m.settle(2)
}

func (m *membrane) settle(rounds int) {
	for range rounds {
		m.kernels.tighten(m, 0, 0, 0)
		m.kernels.tighten(m, 1, float32(m.keep*m.step[1]), 0)
		m.kernels.tighten(m, 2, 0, float32(m.keep*m.step[2]))
		for pass := range 4 {
			m.kernels.relax(m, pass%2)
		}
	}
}

// start sets the field from a coarser membrane, since relaxing spreads a
// change by only a few nodes at a time.
func (m *membrane) start(smooth float64) {
	size, step := m.size, m.step
	for axis, n := range m.size {
		size[axis], step[axis] = (n/2+1)|1, 2*step[axis]
	}
	if size == m.size {
		var pull colormap.Chroma
		mass := 0.0
		for n := m.first; n < m.end; n++ {
			pull, mass = pull.Plus(m.pull.at(n)), mass+float64(m.mass[n])
		}
		for n := m.first; n < m.end; n++ {
			m.shifts.add(n, pull.Times(1/mass))
		}
		return
	}
	coarse := newMembrane(newLattice(m.origin, step, size), m.keep, m.Limits)
	inCoarse := func(at [3]int) (p place) {
		p.node = int32(coarse.first)
		for axis, share := range [...]*float32{&p.l, &p.a, &p.b} {
			before := min(at[axis]/2, size[axis]-2)
			p.node, *share = p.node+int32(before*coarse.strides[axis]), float32(at[axis]-2*before)/2
		}
		return p
	}
	m.eachNode(func(n int, at [3]int) {
		if m.mass[n] > 0 {
			p := inCoarse(at)
			coarse.spread(coarse.mass, p, m.mass[n])
			coarse.spreadBoth(&coarse.pull, p, m.pull.at(n))
		}
	})
	coarse.fit(smooth)
	m.eachNode(func(n int, at [3]int) {
		m.shifts.a[n], m.shifts.b[n] = coarse.read(&coarse.shifts, inCoarse(at))
	})
}

// weighEdges weighs them in proportion to the mass that they join, which averages
// over the same distance, smooth, in dense and sparse parts alike.
func (m *membrane) weighEdges(smooth float64) {
	common := m.commonMass()
	for axis, stride := range m.strides {
		s, perStep := edges{rest: m.newPlane(), perLimit: m.newPlane()}, m.perStep[axis]*m.perStep[axis]
		m.eachNode(func(n int, at [3]int) {
			if at[axis]+1 == m.size[axis] {
				return
			}
			mass, limit := float64(m.mass[n]+m.mass[n+stride])/2, m.ChromaGain
			if axis == 0 {
				limit = m.Twist
			} else if m.Rare > 0 {
				limit = num.Lerp(limit, rareGain, num.Clamp((m.origin[0]+float64(at[0])*m.step[0]-nearWhite)*(1.0/(clipped-nearWhite)), 0, 1))
				if mass < common {
					limit = num.Lerp(rareGain, limit, mass/common)
				}
			}
			s.rest[n], s.perLimit[n] = float32((m.Slack+mass*smooth*smooth/2)*perStep), float32(perStep)/float32(limit*limit)
		})
		s.now = slices.Clone(s.rest)
		m.edges[axis] = s
	}
}
