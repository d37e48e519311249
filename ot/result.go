package ot

import (
	"fmt"
	"math"
)

// A Move carries mass from one bin or point to another.
type Move struct {
	From, To int
	Mass     float64
}

// A Plan lists the moves of positive mass that take a source onto a target.
type Plan []Move

// A Flow is a plan on a grid in the reduced form: mass first travels along
// its column to a middle bin, and from there along that bin's row. It costs
// the same as the plan that package recover makes from it.
type Flow struct {
	First  []Move // from a source bin to a middle bin in the same column
	Second []Move // from a middle bin to a target bin in the same row
}

// Status says why a solver stopped. Whatever it is, the result's flow or plan
// is feasible and its bounds are valid.
type Status int

const (
	// Converged means that the requested tolerance was met.
	Converged Status = iota + 1
	// Optimal means that the answer is exact, up to rounding.
	Optimal
	// KKTReached means that the KKT residual met [Options.KKTTolerance]
	// before the gap met its own tolerance.
	KKTReached
	// IterationLimit means that the solver ran out of iterations first.
	IterationLimit
)

// String returns the status as one word, such as "converged" or
// "iteration_limit".
func (s Status) String() string {
	switch s {
	case Converged:
		return "converged"
	case Optimal:
		return "optimal"
	case KKTReached:
		return "kkt_reached"
	case IterationLimit:
		return "iteration_limit"
	}
	return fmt.Sprintf("Status(%d)", int(s))
}

// MarshalText makes a status appear in JSON as its String.
func (s Status) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// Bounds enclose the optimal cost: LowerBound ≤ optimum ≤ Cost, up to rounding.
type Bounds struct {
	Cost       float64 // of a feasible flow or plan
	LowerBound float64 // the value of feasible dual potentials
}

// Gap returns (Cost − LowerBound)/|Cost|, which bounds the relative error of
// Cost. It is 0 when the bounds meet.
func (b Bounds) Gap() float64 {
	if b.Cost <= b.LowerBound {
		return 0
	}
	return (b.Cost - b.LowerBound) / math.Abs(b.Cost)
}

// A Result is a solver's answer, for masses scaled to sum to 1.
type Result struct {
	Bounds
	Status     Status
	Iterations int

	// Solvers of a [GridProblem] fill Flow, and all others fill Plan.
	Flow Flow
	Plan Plan

	// SourcePotential[i] + TargetPotential[j] never exceeds the cost from i
	// to j. Weighted by the masses, they sum to LowerBound.
	SourcePotential, TargetPotential []float64

	// KKTResidual is the relative KKT residual (equation 29 of the HOT paper)
	// of the last iterate of [Solve]. Other solvers leave it 0.
	KKTResidual float64
	// Kernel names the code that ran the last steps of [Solve] on single arcs:
	// "go", "avx2", "avx512" or "cuda".
	Kernel string
}

// Progress is a solver's report on a run that has not ended.
type Progress struct {
	// Bounds are the best so far. While a grid solver warms up on a coarser
	// grid, they belong to that grid's problem.
	Bounds
	Iterations int
	Rows, Cols int // the size of the grid or cost matrix being worked on
}
