// Package band runs the HOT iteration on banded flows.
//
// The reduced model has two legs. Each leg is a set of lines (the source's
// columns, or the target's rows), and along each line arcs join the
// histogram's own nodes to middle nodes. Middle node k of line j is middle
// node j of the other leg's line k, with its potential negated; with that
// sign the two legs are the same computation.
//
// Lines are stored eight to a panel, one in each vector lane, and the nodes at
// one position in a panel share a band of arcs. Kernels therefore never mix
// lanes, and give the same bits at any vector width.
package band

import (
	"math"

	"github.com/otcolor/otcolor/internal/parallel"
)

// Lanes is the number of lines in a panel.
const Lanes = 8

// A Vec holds one value for each line of a panel.
type Vec = [Lanes]float64

// Closed is the potential of an own node without mass: no flow starts on its arcs.
var Closed = math.Inf(-1)

// A Span is a band: the arcs to middle nodes Lo to Hi−1.
type Span struct{ Lo, Hi int32 }

// Len returns the number of arcs in the band.
func (s Span) Len() int { return int(s.Hi - s.Lo) }

// Values are the unknowns of one panel.
type Values struct {
	Flow []Vec // the bands of all nodes, one after another
	Own  []Vec // potentials of the own nodes
	Mid  []Vec // potentials of the middle nodes, padded to a multiple of Lanes
}

// A Panel holds eight neighbouring lines of a leg.
type Panel struct {
	Mass  []Vec  // of the own nodes
	Spans []Span // one for each own node
	Values
	// Anchor is the point that the Halpern iteration is drawn back to.
	Anchor Values
	Steps  Steps
	// Unmet is each own node's mass less the flow on its band.
	Unmet []Vec
	// Through is the flow on the arcs of each middle node.
	Through []Vec
}

// A Leg is one half of the reduced model.
type Leg struct {
	OwnAt, MidAt []float64 // coordinates along a line
	LineMass     []float64
	Panels       []Panel

	through []Vec // backs every panel's Through
}

// State is an iterate of the reduced model.
type State struct {
	Legs [2]Leg
	// UniformSigma is σ while the steps are the paper's, whose linear solve
	// has terms for each line, and 0 while they are scaled by mass.
	UniformSigma float64
}

// Bins returns the number of middle nodes.
func (s *State) Bins() int { return len(s.Legs[0].MidAt) * len(s.Legs[1].MidAt) }

// Panels returns the number of panels in both legs together.
func (s *State) Panels() int { return len(s.Legs[0].Panels) + len(s.Legs[1].Panels) }

// Locate returns the leg of the nth of all panels, and its index there.
func (s *State) Locate(n int) (leg, q int) {
	if first := len(s.Legs[0].Panels); n >= first {
		return 1, n - first
	}
	return 0, n
}

// InBlocks covers the panels of both legs with parallel calls to do.
func (s *State) InBlocks(do func(from, to int)) {
	parallel.Blocks(s.Panels(), 2*s.Bins()/s.Panels(), do)
}

// NewLeg returns a leg with no arcs and zero potentials. mass holds the own
// nodes' masses line by line, and lineMass their sums.
func NewLeg(ownAt, midAt, mass, lineMass []float64) Leg {
	nodes, mids := len(ownAt), Padded(len(midAt))
	leg := Leg{OwnAt: ownAt, MidAt: midAt, LineMass: lineMass, Panels: make([]Panel, Padded(len(lineMass))/Lanes)}
	leg.through = make([]Vec, len(leg.Panels)*mids)
	pool := make([]Vec, len(leg.Panels)*(6*nodes+4*mids))
	take := func(n int) []Vec {
		part := pool[:n:n]
		pool = pool[n:]
		return part
	}
	for q := range leg.Panels {
		leg.Panels[q] = Panel{
			Mass: take(nodes), Spans: make([]Span, nodes), Unmet: take(nodes),
			Values:  Values{Own: take(nodes), Mid: take(mids)},
			Anchor:  Values{Own: take(nodes), Mid: take(mids)},
			Steps:   Steps{Own: take(nodes), Mid: take(mids), OwnGain: take(nodes), MidGain: take(mids)},
			Through: leg.through[q*mids:][:mids],
		}
	}
	for line := range lineMass {
		SetLane(leg.Panels[line/Lanes].Mass, line%Lanes, mass[line*nodes:][:nodes])
	}
	return leg
}

// Padded rounds n up to a multiple of Lanes.
func Padded(n int) int { return (n + Lanes - 1) / Lanes * Lanes }

// SetLane copies values into one lane of vecs.
func SetLane(vecs []Vec, lane int, values []float64) {
	vecs, lane = vecs[:len(values)], lane&(Lanes-1)
	for i, v := range values {
		vecs[i][lane] = v
	}
}

// GetLane fills values from one lane of vecs.
func GetLane(values []float64, vecs []Vec, lane int) {
	vecs, lane = vecs[:len(values)], lane&(Lanes-1)
	for i := range values {
		values[i] = vecs[i][lane]
	}
}

// An Epoch is the run of iterations from one restart to the next. It starts
// from the state's Values, which it makes the Anchor. Its last iteration is a
// plain step, which leaves a flow that is nowhere negative.
type Epoch struct {
	Iterations int
	// Relaxation, if set, is the ρ of generalised ADMM, which then replaces
	// the Halpern iteration.
	Relaxation float64
}

// Blend says how iteration k forms the next iterate: weight times a base
// point, plus 1−weight times the reflected step. The base is the anchor, or
// else the current iterate.
func (e Epoch) Blend(k int) (weight float64, anchored bool) {
	switch {
	case k == e.Iterations-1:
		return 0.5, false
	case e.Relaxation != 0:
		return 1 - e.Relaxation/2, false
	}
	return 1 / float64(k+2), true
}
