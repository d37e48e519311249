package ot

import (
	"math"
	"slices"

	"github.com/otcolor/otcolor/ot/internal/band"
)

// An iterate is the solver's banded state on one model.
type iterate struct {
	*model
	state band.State
}

// noSpan is the empty band that any other absorbs in a union.
var noSpan = band.Span{Lo: math.MaxInt32}

func include(s band.Span, k int32) band.Span { return band.Span{Lo: min(s.Lo, k), Hi: max(s.Hi, k+1)} }

// newIterate starts from a guess, with bands that hold just its flow.
func newIterate(m *model, g guess) *iterate {
	it := &iterate{model: m}
	through, potential := views(g.middle, 1), views(g.potential, -1)
	for s := range m {
		it.state.Legs[s] = band.NewLeg(m[s].along, m.midAt(s), m[s].mass.data, m[s].lineMass)
	}
	it.eachPanel(func(w *panelWork) {
		w.start(through[w.side], potential[w.side])
	})
	return it
}

// panelWork is one goroutine's scratch space, and the panel it is at.
type panelWork struct {
	*band.Panel
	leg          *band.Leg
	masses       matrix
	side, index  int
	first, lanes int // the lines that the panel holds

	envelope envelope
	paths    [band.Lanes][]step
	mid, own []float64
	nearest  []int32
	best     []band.Vec
	spans    []band.Span
}

// eachPanel calls do for the panels of both legs, in parallel.
func (it *iterate) eachPanel(do func(*panelWork)) {
	it.state.InBlocks(func(from, to int) {
		w := &panelWork{}
		for w.index = from; w.index < to; w.index++ {
			var q int
			w.side, q = it.state.Locate(w.index)
			w.leg, w.masses = &it.state.Legs[w.side], it.model[w.side].mass
			w.Panel, w.first = &w.leg.Panels[q], q*band.Lanes
			w.lanes = min(band.Lanes, w.masses.lines-w.first)
			nodes := len(w.leg.OwnAt)
			w.mid, w.own = resize(w.mid, len(w.leg.MidAt)), resize(w.own, nodes)
			w.nearest, w.best, w.spans = resize(w.nearest, nodes), resize(w.best, nodes), resize(w.spans, nodes)
			do(w)
		}
	})
}

// resize returns a slice of length n with any contents, reusing s if it can.
func resize[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }

// start fills the panel from a guess.
func (w *panelWork) start(through, potential matrix) {
	for i := range w.Spans {
		w.Spans[i] = noSpan
		for lane := range band.Lanes {
			w.Own[i][lane] = closed
		}
	}
	for lane := range w.lanes {
		j := w.first + lane
		band.SetLane(w.Mid, lane, potential.line(j))
		band.SetLane(w.Through, lane, through.line(j))
		w.envelope.build(w.leg.MidAt, potential.line(j))
		w.envelope.sample(w.leg.OwnAt, w.own, nil)
		for i, m := range w.masses.line(j) {
			if m > 0 {
				w.Own[i][lane] = w.own[i]
			}
		}
		w.paths[lane] = staircase(w.paths[lane], w.masses.line(j), through.line(j))
		for _, s := range w.paths[lane] {
			if s.mass > 0 {
				w.Spans[s.from] = include(w.Spans[s.from], s.to)
			}
		}
	}
	offsets, arcs := w.nearest, 0
	for i, span := range w.Spans {
		if span == noSpan {
			w.Spans[i] = band.Span{}
		}
		offsets[i] = int32(arcs) - w.Spans[i].Lo
		arcs += w.Spans[i].Len()
	}
	w.Flow = make([]band.Vec, arcs)
	for lane, path := range w.paths[:w.lanes] {
		for _, s := range path {
			if s.mass > 0 {
				w.Flow[offsets[s.from]+s.to][lane] = s.mass
			}
		}
	}
}

// price rebuilds the bands to hold the flow and the arcs whose reduced cost is
// within margin of their node's best, and with keep, the arcs they held before.
func (it *iterate) price(margin float64, keep bool) (sum pricing) {
	parts := make([]pricing, it.state.Panels())
	it.eachPanel(func(w *panelWork) {
		parts[w.index] = w.findBest()
		w.widen(margin, keep)
		w.moveFlow()
	})
	for _, part := range parts {
		sum.bound += part.bound
		sum.missed += part.missed
	}
	return sum
}

// pricing is what the search over all arcs finds out about the potentials.
type pricing struct {
	bound  float64 // the lower bound that they give
	missed float64 // how much of it is lost to arcs that were outside the bands
}

// undoPotentials takes the potentials back to the start of the last epoch.
func (it *iterate) undoPotentials() {
	it.eachPanel(func(w *panelWork) {
		copy(w.Own, w.Anchor.Own)
		copy(w.Mid, w.Anchor.Mid)
	})
}

// findBest sets w.best to the highest feasible own potentials and w.spans to
// the arcs that attain them. It returns the panel's share of the pricing.
func (w *panelWork) findBest() (found pricing) {
	for i := range w.spans {
		w.spans[i], w.best[i] = noSpan, band.Vec{closed, closed, closed, closed, closed, closed, closed, closed}
	}
	for lane := range w.lanes {
		band.GetLane(w.mid, w.Mid, lane)
		w.envelope.build(w.leg.MidAt, w.mid)
		w.envelope.sample(w.leg.OwnAt, w.own, w.nearest)
		for i, m := range w.masses.line(w.first + lane) {
			if m > 0 {
				found.bound += m * w.own[i]
				if k, old := w.nearest[i], w.Spans[i]; k < old.Lo || k >= old.Hi {
					found.missed += m * max(0, w.Own[i][lane]-w.own[i])
				}
				w.best[i][lane] = w.own[i]
				w.spans[i] = include(w.spans[i], w.nearest[i])
			}
		}
	}
	return found
}

// widen grows w.spans to the nearly best arcs and to those that carry flow.
func (w *panelWork) widen(margin float64, keep bool) {
	mids := int32(len(w.leg.MidAt))
	arc := 0
	previous := noSpan
	for i, old := range w.Spans {
		span, flow := w.spans[i], w.Flow[arc:][:old.Len()]
		arc += len(flow)
		if span == noSpan {
			w.spans[i] = band.Span{}
			continue
		}
		near := func(k int32) bool {
			limit, best, mid := square(w.leg.OwnAt[i]-w.leg.MidAt[k])-margin, &w.best[i], &w.Mid[k]
			for lane := range band.Lanes {
				if best[lane]+mid[lane] >= limit {
					return true
				}
			}
			return false
		}
		// Where the map jumps, a near arc can lie beyond far ones, but not
		// beyond the neighbours' best.
		wide := band.Span{Lo: min(span.Lo, previous.Lo), Hi: span.Hi}
		if i+1 < len(w.spans) {
			wide.Hi = max(wide.Hi, w.spans[i+1].Hi)
		}
		previous = span
		for wide.Lo < span.Lo && !near(wide.Lo) {
			wide.Lo++
		}
		for wide.Hi > span.Hi && !near(wide.Hi-1) {
			wide.Hi--
		}
		for wide.Lo > 0 && near(wide.Lo-1) {
			wide.Lo--
		}
		for wide.Hi < mids && near(wide.Hi) {
			wide.Hi++
		}
		wide = band.Span{Lo: max(0, wide.Lo-1), Hi: min(mids, wide.Hi+1)}
		for k := old.Lo; k < min(wide.Lo, old.Hi); k++ {
			if keep || flow[k-old.Lo] != (band.Vec{}) {
				wide.Lo = k
			}
		}
		for k := old.Hi - 1; k >= max(wide.Hi, old.Lo); k-- {
			if keep || flow[k-old.Lo] != (band.Vec{}) {
				wide.Hi = k + 1
			}
		}
		w.spans[i] = wide
	}
}

// moveFlow lays the flow out in the bands of w.spans. The anchor is about to
// be replaced, so its memory serves.
func (w *panelWork) moveFlow() {
	arcs := 0
	for _, span := range w.spans {
		arcs += span.Len()
	}
	flow := resize(w.Anchor.Flow, arcs)
	clear(flow)
	from, to := w.Flow, flow
	for i, span := range w.spans {
		old := w.Spans[i]
		if lo, hi := max(old.Lo, span.Lo), min(old.Hi, span.Hi); lo < hi {
			copy(to[lo-span.Lo:], from[lo-old.Lo:hi-old.Lo])
		}
		from, to = from[old.Len():], to[span.Len():]
	}
	w.Flow, w.Anchor.Flow = flow, w.Flow
	copy(w.Spans, w.spans)
}

// gather returns a matrix of the values that field holds for one side's lines.
func (it *iterate) gather(s, length int, field func(*band.Panel) []band.Vec) matrix {
	out := newMatrix(it.model[s].mass.lines, length)
	for j := range out.lines {
		band.GetLane(out.line(j), field(&it.state.Legs[s].Panels[j/band.Lanes]), j%band.Lanes)
	}
	return out
}

func (it *iterate) midPotential() matrix {
	return it.gather(0, len(it.midAt(0)), func(p *band.Panel) []band.Vec { return p.Mid })
}

// middleMass returns the mean of the flow into and out of each middle node.
func (it *iterate) middleMass() matrix {
	middle := it.gather(0, len(it.midAt(0)), func(p *band.Panel) []band.Vec { return p.Through })
	for j := range middle.lines {
		line := middle.line(j)
		for k := range line {
			line[k] = (line[k] + it.state.Legs[1].Panels[k/band.Lanes].Through[j][k%band.Lanes]) / 2
		}
	}
	return middle
}
