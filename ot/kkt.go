package ot

import (
	"math"

	"github.com/otcolor/otcolor/ot/internal/band"
)

// kktSquares are the squared norms in the relative KKT residual.
type kktSquares struct {
	cost, mass, flow, reducedCost float64
	infeasible                    float64 // Ax − b
	violated                      float64 // the negative reduced costs
	slack                         float64 // min(x, z)
}

// kktResidual returns equation 29 of the HOT paper,
//
//	max(‖Aᵀy+z−c‖/(1+‖c‖), ‖min(x,z)‖/(1+‖x‖+‖z‖), ‖Ax−b‖/(1+‖b‖)),
//
// with z = max(0, c−Aᵀy), over all arcs of the bins that have mass. It takes
// time linear in the bands, not in the arcs.
func (it *iterate) kktResidual() float64 {
	sum := it.kktSquares()
	return max(
		math.Sqrt(sum.violated)/(1+math.Sqrt(sum.cost)),
		math.Sqrt(sum.slack)/(1+math.Sqrt(sum.flow)+math.Sqrt(max(0, sum.reducedCost-sum.violated))),
		math.Sqrt(sum.infeasible)/(1+math.Sqrt(sum.mass)),
	)
}

func (it *iterate) kktSquares() kktSquares {
	parts := make([]kktSquares, it.state.Panels())
	it.eachPanel(func(w *panelWork) {
		part := &parts[w.index]
		w.addFlowSquares(part)
		for lane := range w.lanes {
			band.GetLane(w.mid, w.Mid, lane)
			band.GetLane(w.own, w.Own, lane)
			w.addCostSquares(part)
			w.addViolations(part)
			if w.side == 0 {
				for k := range w.mid {
					out := it.state.Legs[1].Panels[k/band.Lanes].Through[w.first+lane][k%band.Lanes]
					part.infeasible += square(w.Through[k][lane] - out)
				}
			}
		}
	})
	var sum kktSquares
	for _, p := range parts {
		sum = kktSquares{sum.cost + p.cost, sum.mass + p.mass, sum.flow + p.flow, sum.reducedCost + p.reducedCost,
			sum.infeasible + p.infeasible, sum.violated + p.violated, sum.slack + p.slack}
	}
	return sum
}

// addFlowSquares adds the terms that vanish outside the bands.
func (w *panelWork) addFlowSquares(sum *kktSquares) {
	arc := 0
	for i, span := range w.Spans {
		for lane := range band.Lanes {
			sum.mass += square(w.Mass[i][lane])
			sum.infeasible += square(w.Unmet[i][lane])
		}
		for k := span.Lo; k < span.Hi; k++ {
			cost := square(w.leg.OwnAt[i] - w.leg.MidAt[k])
			for lane, x := range &w.Flow[arc] {
				if x > 0 {
					sum.flow += x * x
					sum.slack += square(min(x, max(0, cost-w.Own[i][lane]-w.Mid[k][lane])))
				}
			}
			arc++
		}
	}
}

// addCostSquares adds the squared costs and reduced costs of all arcs of the
// line in w.own and w.mid. A reduced cost is (a²−y) + (b²−y') − 2ab, so the sum
// of its square over the middle nodes follows from their moments.
func (w *panelWork) addCostSquares(sum *kktSquares) {
	origin := w.leg.MidAt[len(w.mid)/2]
	var cost, reduced lineMoments
	for k, y := range w.mid {
		b := w.leg.MidAt[k] - origin
		cost.add(b, b*b)
		reduced.add(b, b*b-y)
	}
	for i, y := range w.own {
		if a := w.leg.OwnAt[i] - origin; y != closed {
			sum.cost += cost.sumOfSquares(a*a, -2*a)
			sum.reducedCost += reduced.sumOfSquares(a*a-y, -2*a)
		}
	}
}

// lineMoments are the sums, up to second order, of points (b, v).
type lineMoments struct{ n, b, v, bb, bv, vv float64 }

func (m *lineMoments) add(b, v float64) {
	*m = lineMoments{m.n + 1, m.b + b, m.v + v, m.bb + b*b, m.bv + b*v, m.vv + v*v}
}

// sumOfSquares returns Σ (offset + slope×b + v)².
func (m *lineMoments) sumOfSquares(offset, slope float64) float64 {
	return max(0, offset*offset*m.n+slope*slope*m.bb+m.vv+2*(offset*slope*m.b+offset*m.v+slope*m.bv))
}

// addViolations adds the squared negative reduced costs of the line in w.own
// and w.mid. From a node's best arc, reduced costs rise along the envelope's
// pieces both ways, and no arc lies below the pieces on either side of it.
func (w *panelWork) addViolations(sum *kktSquares) {
	w.envelope.build(w.leg.MidAt, w.mid)
	pieces, best := w.envelope.pieces, 0
	for i, x := range w.leg.OwnAt {
		for best+1 < len(pieces) && pieces[best+1].start < x {
			best++
		}
		reduced := func(k int32) float64 { return square(x-w.leg.MidAt[k]) - w.mid[k] - w.own[i] }
		lo, hi := best, best
		for lo > 0 && reduced(pieces[lo].node) < 0 {
			lo--
		}
		for hi+1 < len(pieces) && reduced(pieces[hi].node) < 0 {
			hi++
		}
		for k := pieces[lo].node; k <= pieces[hi].node; k++ {
			sum.violated += square(min(0, reduced(k)))
		}
	}
}
