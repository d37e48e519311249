package simplex

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/otcolor/otcolor/ot"
	"github.com/otcolor/otcolor/ot/internal/mass"
)

// A graph is a minimum-cost flow problem whose arcs have no capacities. The
// sources are its first nodes and the targets its last.
type graph struct {
	supply   []int128
	idle     []bool // nodes that no flow can reach, whose arcs are ignored
	heaviest int32  // the source with the most mass

	bundles []bundle // all the arcs, which are too many to list singly
	cost    func(tail, head int) float64
	// No way from a source to a target costs less than floor, which is at
	// most 0, or more than ceiling.
	floor, ceiling float64
}

// newGraph returns a graph without arcs, in which the nodes without supply or
// demand are idle.
func newGraph(nodes int, source, target []float64) *graph {
	g := &graph{
		supply:   supplies(nodes, source, target),
		idle:     make([]bool, nodes),
		heaviest: int32(indexOfMax(source)),
	}
	for v, supply := range g.supply {
		g.idle[v] = supply == int128{}
	}
	return g
}

// A bundle is the arcs between every one of some hubs and every node of a rim.
type bundle struct {
	hubs, rim run
	inward    bool // whether the arcs point to the hubs
	// costs returns the costs of the arcs of hubs.at(hub), in the order of the
	// rim. It may return scratch, which is as long as the rim.
	costs func(hub int, scratch []float64) []float64
}

// A run is a series of evenly spaced nodes.
type run struct{ first, step, count int }

func (r run) at(i int) int32 { return int32(r.first + i*r.step) }

// An estimate is an approximate solution from which to start. A poor one costs
// time, never accuracy.
type estimate struct {
	// potential is by node. An arc is tight when it costs the potential of its
	// tail less that of its head.
	potential []float64
	// doubt is about how far the potentials are out.
	doubt float64
	// flow holds arcs between nodes that are likely to be used, if any are known.
	flow []ot.Move
}

// A solution is an optimal flow with the potentials that prove it so.
type solution struct {
	flow      []ot.Move // between nodes, sorted
	cost      float64
	potential []float64 // by node; 0 at the heaviest source, and meaningless at idle nodes
	pivots    int
}

// A reporter is told the pivots so far and the cost of the flow, which is +Inf
// until that is feasible.
type reporter func(pivots int, cost float64)

// solve finds an optimal flow. report may be nil.
func (g *graph) solve(ctx context.Context, from estimate, report reporter) (*solution, error) {
	pivots := 0
	for limit := max(g.ceiling, -g.floor); ; {
		n := &network{graph: g, scale: newCostScale(limit, len(g.supply)), pivots: pivots}
		if err := n.optimize(ctx, from, report); err != nil {
			return nil, err
		}
		s := n.solution()

		// A cycle has no more arcs than there are nodes, so none that takes on
		// an arc dearer than enough can improve this flow. If costs far above
		// that set the scale, as when they stand for forbidden moves, those
		// that matter may have been rounded: go again with the dear ones capped.
		dearest := -g.floor
		for _, m := range s.flow {
			dearest = max(dearest, g.cost(m.From, m.To))
		}
		enough := dearest * float64(2*len(g.supply))
		if enough == 0 || enough >= limit/16 {
			return s, nil
		}
		limit, pivots = enough, s.pivots
		from.potential, from.flow = s.potential, s.flow
	}
}

func (g *graph) totalCost(flow []ot.Move) float64 {
	terms := make([]float64, len(flow))
	for i, m := range flow {
		terms[i] = m.Mass * g.cost(m.From, m.To)
	}
	return mass.Sum(terms)
}

// result returns what results of both kinds have in common.
func (s *solution) result() *ot.Result {
	// The dual value equals the cost exactly in fixed point. Adding it up again
	// from rounded potentials would only blur it.
	return &ot.Result{Bounds: ot.Bounds{Cost: s.cost, LowerBound: s.cost}, Status: ot.Optimal, Iterations: s.pivots}
}

func sortMoves(moves []ot.Move) {
	slices.SortFunc(moves, func(a, b ot.Move) int { return cmp.Or(a.From-b.From, a.To-b.To) })
}

// lowerTo lowers each of least to its cost less offset.
func lowerTo(least, costs []float64, offset float64) {
	least = least[:len(costs)]
	for j, c := range costs {
		if c-offset < least[j] {
			least[j] = c - offset
		}
	}
}

func infinities(n int) []float64 { return slices.Repeat([]float64{math.Inf(1)}, n) }

func median(values []float64) float64 {
	slices.Sort(values)
	return values[len(values)/2]
}
