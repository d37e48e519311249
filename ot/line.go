package ot

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/otcolor/otcolor/ot/internal/mass"
)

// A Line is a set of weighted points in one dimension, in any order.
type Line struct {
	At []float64
	// Mass holds one weight for each point, and is scaled to sum to 1.
	Mass []float64
}

// Solve1D returns the exact transport between two sets of points on a line,
// under squared distance. The optimal plan matches quantiles, so it takes only
// a sort. The plan's moves are in order of position.
func Solve1D(source, target Line) (*Result, error) {
	from, fromOrder, err := source.sorted()
	if err != nil {
		return nil, fmt.Errorf("%w: source %v", ErrInvalid, err)
	}
	to, toOrder, err := target.sorted()
	if err != nil {
		return nil, fmt.Errorf("%w: target %v", ErrInvalid, err)
	}
	path := staircase(nil, from.Mass, to.Mass)
	cost := pathCost(path, from.At, to.At)
	result := &Result{
		Bounds:          Bounds{Cost: cost, LowerBound: cost},
		Status:          Optimal,
		SourcePotential: make([]float64, len(from.At)),
		TargetPotential: make([]float64, len(to.At)),
	}
	u, v := pathPotentials(path, from.At, to.At)
	for _, s := range path {
		i, j := fromOrder[s.from], toOrder[s.to]
		result.SourcePotential[i], result.TargetPotential[j] = u[s.from], v[s.to]
		if s.mass > 0 {
			result.Plan = append(result.Plan, Move{From: i, To: j, Mass: s.mass})
		}
	}
	return result, nil
}

// sorted returns l in order and with unit mass, and where each point came from.
func (l Line) sorted() (Line, []int, error) {
	if len(l.At) != len(l.Mass) {
		return Line{}, nil, fmt.Errorf("has %d points but %d masses", len(l.At), len(l.Mass))
	}
	if err := mass.Check(l.Mass); err != nil {
		return Line{}, nil, err
	}
	order := make([]int, len(l.At))
	for i, x := range l.At {
		if !(math.Abs(x) <= maxCoordinate) {
			return Line{}, nil, fmt.Errorf("point %d is at %v, outside ±%g", i, x, maxCoordinate)
		}
		order[i] = i
	}
	slices.SortFunc(order, func(i, j int) int { return cmp.Or(cmp.Compare(l.At[i], l.At[j]), i-j) })
	return Line{At: pick(l.At, order), Mass: pick(mass.Normalized(l.Mass), order)}, order, nil
}

func pick(values []float64, indices []int) []float64 {
	out := make([]float64, len(indices))
	for i, index := range indices {
		out[i] = values[index]
	}
	return out
}

// A step is one cell of a staircase.
type step struct {
	from, to int32
	mass     float64
}

// staircase returns the monotone coupling of two sequences with the same total
// mass, which is the optimal plan between sorted points. It runs from the first
// pair to the last, one index advancing at a time, so some steps have no mass.
// It reuses buf.
func staircase(buf []step, from, to []float64) []step {
	path := slices.Grow(buf[:0], len(from)+len(to))[:len(from)+len(to)-1]
	i, j := 0, 0
	supply, demand := from[0], to[0]
	for n := range len(path) - 1 {
		moved := min(supply, demand)
		path[n] = step{int32(i), int32(j), moved}
		if j == len(to)-1 || i < len(from)-1 && supply <= demand {
			i++
			supply, demand = from[i], demand-moved
		} else {
			j++
			supply, demand = supply-moved, to[j]
		}
	}
	path[len(path)-1] = step{int32(i), int32(j), min(supply, demand)}
	return path
}

func pathCost(path []step, fromAt, toAt []float64) float64 {
	var cost float64
	for _, s := range path {
		cost += s.mass * square(fromAt[s.from]-toAt[s.to])
	}
	return cost
}

// pathPotentials returns the potentials that make every step of a staircase
// tight. Squared distance has the Monge property, so they are dual feasible.
func pathPotentials(path []step, fromAt, toAt []float64) (u, v []float64) {
	u, v = make([]float64, len(fromAt)), make([]float64, len(toAt))
	last := int32(0)
	for _, s := range path {
		cost := square(fromAt[s.from] - toAt[s.to])
		if s.from == last {
			v[s.to] = cost - u[s.from]
		} else {
			u[s.from], last = cost-v[s.to], s.from
		}
	}
	return u, v
}

func square(x float64) float64 { return x * x }
