// Package ottest checks transport results against the problems they answer.
//
// A result that passes carries its own proof: a feasible plan and feasible
// potentials enclose the optimum, whichever solver found them.
package ottest

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/otcolor/otcolor/ot"
	"github.com/otcolor/otcolor/ot/internal/mass"
	"github.com/otcolor/otcolor/recover"
)

// rounding is the error allowed in a marginal, and relative to the size of the
// terms in anything else.
const rounding = 1e-12

// dust is a mass so small that a solver may ignore it.
const dust = 1e-30

// Matrix writes out the costs of a grid problem.
func Matrix(p ot.GridProblem) ot.MatrixProblem {
	bins := p.Grid.Bins()
	costs := make([]float64, bins*bins)
	for k := range costs {
		costs[k] = p.Grid.Cost(k/bins, k%bins)
	}
	return ot.MatrixProblem{Source: p.Source, Target: p.Target, Cost: costs}
}

// Check reports how r fails to hold a feasible plan for p that costs r.Cost,
// and feasible potentials worth r.LowerBound. A flow is made into a plan first.
func Check(p ot.MatrixProblem, r *ot.Result) error {
	return errors.Join(
		CheckPlan(p.Source, p.Target, func(from, to int) float64 { return p.Cost[from*len(p.Target)+to] }, r),
		checkPotentials(p, r),
	)
}

// CheckPlan is the half of [Check] that does not need every cost.
func CheckPlan(source, target []float64, cost func(from, to int) float64, r *ot.Result) error {
	plan := r.Plan
	if plan == nil {
		var err error
		if plan, err = recover.Plan(r.Flow); err != nil {
			return err
		}
	}
	sent, received := make([]float64, len(source)), make([]float64, len(target))
	for _, m := range plan {
		if !(m.Mass > 0) || source[m.From] == 0 || target[m.To] == 0 {
			return fmt.Errorf("move %+v has no mass, or touches a point that has none", m)
		}
		sent[m.From] += m.Mass
		received[m.To] += m.Mass
	}
	var total sum
	for _, m := range slices.Concat(r.Plan, r.Flow.First, r.Flow.Second) {
		total.add(m.Mass * cost(m.From, m.To))
	}
	return errors.Join(checkMarginal("source", sent, source), checkMarginal("target", received, target), total.check("cost", r.Cost))
}

func checkMarginal(side string, got, weights []float64) error {
	for i, want := range mass.Normalized(weights) {
		if !(math.Abs(got[i]-want) <= rounding) {
			return fmt.Errorf("%s %d moves %v, want %v", side, i, got[i], want)
		}
	}
	return nil
}

func checkPotentials(p ot.MatrixProblem, r *ot.Result) error {
	if len(r.SourcePotential) != len(p.Source) || len(r.TargetPotential) != len(p.Target) {
		return fmt.Errorf("there are %d source and %d target potentials", len(r.SourcePotential), len(r.TargetPotential))
	}
	var value sum
	potentials := slices.Concat(r.SourcePotential, r.TargetPotential)
	for i, m := range slices.Concat(mass.Normalized(p.Source), mass.Normalized(p.Target)) {
		if math.IsInf(potentials[i], 0) {
			return fmt.Errorf("potential %d is %v", i, potentials[i])
		}
		value.add(m * potentials[i])
		value.size += dust / rounding * math.Abs(potentials[i])
	}
	for from, u := range r.SourcePotential {
		for to, v := range r.TargetPotential {
			if c := p.Cost[from*len(p.Target)+to]; !(u+v <= c+rounding*(math.Abs(u)+math.Abs(v)+value.size)) {
				return fmt.Errorf("potentials %v and %v exceed the cost %v from %d to %d", u, v, c, from, to)
			}
		}
	}
	value.size += math.Abs(r.Cost)
	return value.check("lower bound", r.LowerBound)
}

// A sum keeps the size of its terms, by which to judge its rounding.
type sum struct{ value, size float64 }

func (s *sum) add(term float64) { s.value, s.size = s.value+term, s.size+math.Abs(term) }

func (s sum) check(name string, reported float64) error {
	if !(math.Abs(s.value-reported) <= rounding*s.size) {
		return fmt.Errorf("the %s is reported as %v, but adds up to %v", name, reported, s.value)
	}
	return nil
}
