package transport

import (
	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/colormap"
	"github.com/otcolor/otcolor/colorxfer/internal/curve"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
	"github.com/otcolor/otcolor/internal/parallel"
)

// A Restraint holds colours back from where transport would take them. It applies to
// the first part of a problem that is split.
type Restraint struct {
	// Share is how far it applies, from 0 to 1.
	Share float64
	// Bound returns the chroma that a colour may take, given where transport took it.
	Bound func(c, goal colorspace.Lab) colormap.Chroma
	// Twist takes the place of the problem's.
	Twist float64
}

// restrain returns the field that takes each colour to its bounded goal, and its typical
// gain. The goals are smoothed again, since bounding the finished map would crease it.
func (p *Problem) restrain(free *membrane, tone *curve.Curve) (_ *field, gain float64) {
	r, limits, bounded := p.Restraint, p.Limits, p.spans()[0][1]
	goals := make([]colormap.Chroma, len(p.Source))
	parallel.Blocks(len(goals), 512, func(from, to int) {
		for i, c := range p.Source[from:to] {
			goal := free.move(c, free.places[from+i])
			if from+i < bounded {
				goal = r.Bound(c, colorspace.Lab{L: tone.At(c.L), A: goal.A, B: goal.B})
			}
			goals[from+i] = goal
		}
	})
	gain = min(slopeOn(p.Source, goals), 1)
	limits.Twist, limits.Rare = r.Twist, 0
	m := newMembrane(free.lattice, gain, limits)
	m.mass = free.mass
	for i, c := range p.Source {
		m.spreadBoth(&m.pull, free.places[i], goals[i].Minus(m.kept(c)))
	}
	m.pullAnchors(p.Anchors)
	m.fit(p.Smooth)

	m.keep = num.Lerp(free.keep, m.keep, r.Share)
	for n := m.first; n < m.end; n++ {
		m.shifts.add(n, free.shifts.at(n).Minus(m.shifts.at(n)).Times(1-r.Share))
	}
	return m.field, gain
}

// slopeOn regresses goals on the colours' own chroma, with a prior of 1 for colours that hardly differ.
func slopeOn(colors []colorspace.Lab, goals []colormap.Chroma) float64 {
	const priorSpread = 5 // in ΔE
	var mean colormap.Chroma
	for _, c := range colors {
		mean = mean.Plus(colormap.ChromaOf(c).Times(1 / float64(len(colors))))
	}
	prior := priorSpread * priorSpread * float64(len(colors))
	products, squares := prior, prior
	for i, c := range colors {
		off := colormap.ChromaOf(c).Minus(mean)
		products, squares = products+off.Dot(goals[i]), squares+off.Squared()
	}
	return max(products/squares, 0)
}
