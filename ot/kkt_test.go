package ot

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/otcolor/otcolor/internal/simd"
	"github.com/otcolor/otcolor/ot/internal/band"
)

// denseKKTSquares visits every arc.
func denseKKTSquares(it *iterate) (sum kktSquares) {
	imbalance := newMatrix(len(it.midAt(1)), len(it.midAt(0)))
	for s, leg := range it.state.Legs {
		for j := range leg.LineMass {
			p, lane, arc := &leg.Panels[j/band.Lanes], j%band.Lanes, 0
			for i, mass := range it.model[s].mass.line(j) {
				unmet, span := mass, p.Spans[i]
				for k := 0; k < len(leg.MidAt) && mass > 0; k++ {
					x, cost := 0.0, square(leg.OwnAt[i]-leg.MidAt[k])
					if k >= int(span.Lo) && k < int(span.Hi) {
						x = p.Flow[arc+k-int(span.Lo)][lane]
					}
					reduced := cost - p.Own[i][lane] - p.Mid[k][lane]
					sum.cost += square(cost)
					sum.flow += square(x)
					sum.reducedCost += square(reduced)
					sum.violated += square(min(0, reduced))
					sum.slack += square(min(x, max(0, reduced)))
					unmet -= x
					if s == 0 {
						imbalance.line(j)[k] += x
					} else {
						imbalance.line(k)[j] -= x
					}
				}
				sum.mass += square(mass)
				sum.infeasible += square(unmet)
				arc += span.Len()
			}
		}
	}
	sum.infeasible += dot(imbalance.data, imbalance.data)
	return sum
}

func TestKKTResidualMatchesDenseSums(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 0))
	p := GridProblem{Grid: UnitGrid(21, 13)}
	for range p.Grid.Bins() {
		p.Source, p.Target = append(p.Source, max(0, r.NormFloat64())), append(p.Target, max(0, r.NormFloat64()))
	}
	m := &reduce(p).model
	it := newIterate(m, m.separableGuess())
	// So small a σ throws the potentials about, and arcs outside the bands are violated.
	it.price(1, true)
	it.state.UseScaledSteps(1e-3)
	if err := band.NewCPU(simd.Best()).Run(t.Context(), &it.state, band.Epoch{Iterations: 30}); err != nil {
		t.Fatal(err)
	}
	got, want := it.kktSquares(), denseKKTSquares(it)
	for name, pair := range map[string][2]float64{
		"cost": {got.cost, want.cost}, "mass": {got.mass, want.mass}, "flow": {got.flow, want.flow},
		"reduced cost": {got.reducedCost, want.reducedCost}, "infeasible": {got.infeasible, want.infeasible},
		"violated": {got.violated, want.violated}, "slack": {got.slack, want.slack},
	} {
		if !(math.Abs(pair[0]/pair[1]-1) < 1e-9) {
			t.Errorf("%s: got %v, want %v", name, pair[0], pair[1])
		}
	}
}
