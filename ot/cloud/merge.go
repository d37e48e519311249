package cloud

import (
	"cmp"
	"math"
	"slices"

	"github.com/otcolor/otcolor/ot"
	"github.com/otcolor/otcolor/ot/internal/mass"
)

// A merged cloud has one point for each group of coinciding points in another.
type merged struct {
	Cloud
	groups [][]int   // the original points of each, lightest first
	mass   []float64 // by original point, summing to 1
}

func merge(c Cloud) merged {
	weights := c.weights()
	order := make([]int, len(weights))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(i, j int) int {
		return cmp.Or(slices.Compare(c.Points[i], c.Points[j]), cmp.Compare(weights[i], weights[j]), i-j)
	})
	m := merged{mass: mass.Normalized(weights)}
	// Scaling by a power of two stops overflow, and keeps sums of counts exact.
	_, exp := math.Frexp(slices.Max(weights))
	var parts []float64
	for len(order) > 0 {
		point := c.Points[order[0]]
		parts = parts[:0]
		for _, i := range order {
			if !slices.Equal(c.Points[i], point) {
				break
			}
			parts = append(parts, math.Ldexp(weights[i], -exp))
		}
		m.Points, m.Weights = append(m.Points, point), append(m.Weights, mass.Sum(parts))
		m.groups, order = append(m.groups, order[:len(parts)]), order[len(parts):]
	}
	return m
}

// spread gives each original point the value of its merged point.
func (m merged) spread(values []float64) []float64 {
	out := make([]float64, len(m.mass))
	for point, group := range m.groups {
		for _, i := range group {
			out[i] = values[point]
		}
	}
	return out
}

// split shares out one end of each move, a merged point, among its original
// points, filling one after another. It reorders plan.
func (m merged) split(plan ot.Plan, end func(*ot.Move) *int) ot.Plan {
	// Small amounts go first on both sides, so that rounding falls on large ones.
	slices.SortFunc(plan, func(a, b ot.Move) int {
		return cmp.Or(*end(&a)-*end(&b), cmp.Compare(a.Mass, b.Mass), a.From-b.From, a.To-b.To)
	})
	out := make(ot.Plan, 0, len(plan)+len(m.mass)-len(m.groups))
	var (
		point     = -1
		waiting   []int   // the original points that are not yet full
		got, done float64 // by the first of those, and by the whole group
	)
	for _, move := range plan {
		if *end(&move) != point {
			point = *end(&move)
			waiting, got, done = m.groups[point], 0, 0
		}
		for left := move.Mass; left > 0; {
			i, room := waiting[0], m.mass[waiting[0]]-got
			// Amounts that differ only by rounding count as equal, so that
			// equal weights still pair off one to one.
			slack := 1e-13 * (done + room)
			part, rest := min(left, room), left-room
			switch {
			case math.Abs(rest) <= slack:
				part, rest = room, 0
			case len(waiting) == 1:
				part, rest = left, 0
			}
			if part > 0 {
				*end(&move), move.Mass = i, part
				out = append(out, move)
			}
			left, got, done = rest, got+part, done+part
			if len(waiting) > 1 && part == room {
				waiting, got = waiting[1:], 0
			}
		}
	}
	return out
}
