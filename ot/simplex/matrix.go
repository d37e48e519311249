package simplex

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/otcolor/otcolor/ot"
	"github.com/otcolor/otcolor/ot/internal/mass"
)

// Solve returns an optimal plan for p, with status [ot.Optimal]. The plan is
// sorted by source and then target, and has fewer moves than there are points.
// To forbid a move, give it a huge cost such as 1e100.
//
// It reads the costs in place, and needs about 2 kB a point besides.
// Cancelling ctx ends the run with ctx.Err().
func Solve(ctx context.Context, p ot.MatrixProblem, opts Options) (*ot.Result, error) {
	if err := CheckSize(len(p.Source), len(p.Target)); err != nil {
		return nil, err
	}
	if err := p.Validate(); err != nil {
		return nil, err
	}
	m := newMatrixModel(p)
	start, err := m.estimate(ctx)
	if err != nil {
		return nil, err
	}
	var report reporter
	if opts.Progress != nil {
		report = opts.reporter(m.bounds(start), len(p.Source), len(p.Target))
	}
	s, err := m.solve(ctx, start, report)
	if err != nil {
		return nil, err
	}

	result := s.result()
	result.Plan = s.flow
	for i := range result.Plan {
		result.Plan[i].To -= len(p.Source)
	}
	result.SourcePotential, result.TargetPotential = m.potentials(s)
	overflows := func(x float64) bool { return math.IsInf(x, 0) }
	if slices.ContainsFunc(result.SourcePotential, overflows) || slices.ContainsFunc(result.TargetPotential, overflows) {
		return nil, fmt.Errorf("%w: the differences between costs overflow; scale the costs down", ot.ErrInvalid)
	}
	return result, nil
}

// A matrixModel is the graph that joins each source to each target.
type matrixModel struct {
	ot.MatrixProblem
	*graph
}

func newMatrixModel(p ot.MatrixProblem) matrixModel {
	sources := len(p.Source)
	m := matrixModel{p, newGraph(sources+len(p.Target), p.Source, p.Target)}
	m.cost = func(tail, head int) float64 { return p.Cost[tail*len(p.Target)+head-sources] }
	m.bundles = m.tiles()
	floor, ceiling, idle := 0.0, 0.0, m.idle[sources:]
	for from := range sources {
		if m.idle[from] {
			continue
		}
		for to, c := range m.row(from) {
			if (c < floor || c > ceiling) && !idle[to] {
				floor, ceiling = min(floor, c), max(ceiling, c)
			}
		}
	}
	m.floor, m.ceiling = floor, ceiling
	return m
}

func (m matrixModel) row(from int) []float64 { return m.Cost[from*len(m.Target):][:len(m.Target)] }

// tiles cuts the matrix into bundles. A search takes a few arcs from each row
// of a tile, so tiles are narrow where targets far outnumber sources.
func (m matrixModel) tiles() []bundle {
	const height = 64
	sources, targets := len(m.Source), len(m.Target)
	width := 2 * max(sources, arcsPerHub)
	var tiles []bundle
	for top := 0; top < sources; top += height {
		for left := 0; left < targets; left += width {
			right := min(left+width, targets)
			tiles = append(tiles, bundle{
				hubs:  run{top, 1, min(height, sources-top)},
				rim:   run{sources + left, 1, right - left},
				costs: func(hub int, _ []float64) []float64 { return m.row(top + hub)[left:right] },
			})
		}
	}
	return tiles
}

// potentials returns those of s, and for each empty point the greatest that is
// feasible.
func (m matrixModel) potentials(s *solution) (source, target []float64) {
	sources := len(m.Source)
	source, target = s.potential[:sources:sources], s.potential[sources:]
	var empty []int
	for to := range target {
		target[to] = 0 - target[to] // never -0
		if m.idle[sources+to] {
			empty, target[to] = append(empty, to), math.MaxFloat64
		}
	}
	for from, u := range source {
		if !m.idle[from] {
			for _, to := range empty {
				target[to] = lowerToFit(target[to], u, m.row(from)[to])
			}
		}
	}
	for from := range source {
		if m.idle[from] {
			source[from] = math.MaxFloat64
			for to, c := range m.row(from) {
				source[from] = lowerToFit(source[from], target[to], c)
			}
		}
	}
	return source, target
}

// lowerToFit returns x, lowered if need be until x + other ≤ cost in float64.
func lowerToFit(x, other, cost float64) float64 {
	if x+other <= cost {
		return x
	}
	if x = cost - other; x+other > cost {
		return math.Nextafter(x, math.Inf(-1))
	}
	return x
}

// bounds returns those known before any pivot: the value of the estimated
// potentials, and the cost of spreading every source over all targets.
func (m matrixModel) bounds(start estimate) ot.Bounds {
	var b ot.Bounds
	for v, supply := range m.supply {
		if !m.idle[v] {
			b.LowerBound += massOf(supply) * start.potential[v]
		}
	}
	if !(b.LowerBound >= m.floor && b.LowerBound <= m.ceiling) {
		b.LowerBound = m.floor // which also mends an overflow
	}
	target := mass.Normalized(m.Target)
	for from, weight := range mass.Normalized(m.Source) {
		for to, c := range m.row(from) {
			b.Cost += weight * target[to] * c
		}
	}
	return b
}
