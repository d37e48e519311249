// Package certificate turns an approximate answer to a matrix problem into a
// feasible plan and feasible potentials, which enclose the optimum.
package certificate

import (
	"fmt"
	"math"
	"slices"

	"github.com/otcolor/otcolor/ot"
	"github.com/otcolor/otcolor/ot/internal/mass"
)

// maxCost keeps sums of costs and potentials finite.
const maxCost = 1e300

// A Problem is a valid matrix problem whose masses sum to 1.
type Problem struct{ ot.MatrixProblem }

// NewProblem checks p and scales its masses.
func NewProblem(p ot.MatrixProblem) (Problem, error) {
	if err := p.Validate(); err != nil {
		return Problem{}, err
	}
	if k := slices.IndexFunc(p.Cost, func(c float64) bool { return math.Abs(c) > maxCost }); k >= 0 {
		return Problem{}, fmt.Errorf("%w: the cost %v is outside ±%g", ot.ErrInvalid, p.Cost[k], maxCost)
	}
	p.Source, p.Target = mass.Normalized(p.Source), mass.Normalized(p.Target)
	return Problem{p}, nil
}

// Costs returns the costs from one source.
func (p Problem) Costs(source int) []float64 {
	return p.Cost[source*len(p.Target):][:len(p.Target)]
}

// A Guess is an approximate answer. Its plan moves SourceScale[i] × weight ×
// TargetScale[j] from i to j, and none of those is negative.
type Guess struct {
	// Row lists a source's weights, by increasing target.
	Row                      func(source int) (targets []int32, weights []float64)
	SourceScale, TargetScale []float64
	// TargetPotential may be −Inf for targets that are to be ignored.
	TargetPotential []float64
}

// Certify returns the bounds and potentials that g leads to, and the plan too
// if withPlan is set.
func (p Problem) Certify(g Guess, withPlan bool) *ot.Result {
	result := new(ot.Result)
	if withPlan {
		result.Plan = make(ot.Plan, 0, g.moves()+len(p.Source)+len(p.Target))
	}
	p.round(g, func(row ot.Plan) {
		cost := 0.0
		for _, move := range row {
			cost += move.Mass * p.Costs(move.From)[move.To]
		}
		result.Cost += cost
		if withPlan {
			result.Plan = append(result.Plan, row...)
		}
	})
	result.SourcePotential, result.TargetPotential = p.tighten(g.TargetPotential)
	result.LowerBound = value(p.Source, result.SourcePotential) + value(p.Target, result.TargetPotential)
	return result
}

// moves counts the weights that are not zero.
func (g Guess) moves() (count int) {
	for i := range g.SourceScale {
		_, weights := g.Row(i)
		for _, w := range weights {
			if w > 0 {
				count++
			}
		}
	}
	return count
}

// tighten returns the highest source potentials that are feasible beside the
// given ones of the targets, and then the highest target potentials beside those.
func (p Problem) tighten(given []float64) (source, target []float64) {
	source, target = make([]float64, len(p.Source)), slices.Repeat([]float64{math.Inf(1)}, len(p.Target))
	for i := range source {
		costs, least := p.Costs(i), math.Inf(1)
		for j, cost := range costs {
			if cost-given[j] < least {
				least = cost - given[j]
			}
		}
		source[i] = least
		for j, cost := range costs {
			if cost-least < target[j] {
				target[j] = cost - least
			}
		}
	}
	return source, target
}

func value(masses, potential []float64) float64 {
	terms := make([]float64, len(masses))
	for i, m := range masses {
		terms[i] = m * potential[i]
	}
	return mass.Sum(terms)
}

// round passes an exactly feasible plan near g's to visit, one source at a time.
//
// As in Altschuler, Weed and Rigollet's rounding, rows and then columns that
// carry too much are scaled down. What is then missing goes by the north-west
// corner rule, which has the same error bound as their dense correction.
func (p Problem) round(g Guess, visit func(row ot.Plan)) {
	u, v := slices.Clone(g.SourceScale), slices.Clone(g.TargetScale)
	lacking := make([]float64, len(v)) // at first, the column sums without v
	for i, m := range p.Source {
		targets, weights := g.Row(i)
		var sum float64
		for n, j := range targets {
			sum += weights[n] * v[j]
		}
		u[i] = capped(u[i], sum, m)
		for n, j := range targets {
			lacking[j] += weights[n] * u[i]
		}
	}
	for j, m := range p.Target {
		v[j] = capped(v[j], lacking[j], m)
		lacking[j] = m - v[j]*lacking[j]
	}

	var row ot.Plan
	next := 0 // the first target that may still lack mass
	for i, left := range p.Source {
		row = row[:0]
		targets, weights := g.Row(i)
		for n, j := range targets {
			if mass := u[i] * weights[n] * v[j]; mass > 0 {
				row = append(row, ot.Move{From: i, To: int(j), Mass: mass})
				left -= mass
			}
		}
		for left > 0 && next < len(lacking) {
			if mass := min(left, lacking[next]); mass > 0 {
				row = add(row, ot.Move{From: i, To: next, Mass: mass})
				left -= mass
				lacking[next] -= mass
			} else {
				next++
			}
		}
		visit(row)
	}
}

// capped lowers scale if scale × sum exceeds the mass.
func capped(scale, sum, mass float64) float64 {
	if scale*sum > mass {
		return mass / sum
	}
	return scale
}

// add merges move into a row that is sorted by target.
func add(row ot.Plan, move ot.Move) ot.Plan {
	n, found := slices.BinarySearchFunc(row, move.To, func(m ot.Move, to int) int { return m.To - to })
	if !found {
		return slices.Insert(row, n, move)
	}
	row[n].Mass += move.Mass
	return row
}
