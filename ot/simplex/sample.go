package simplex

import (
	"context"
	"math"
	"slices"

	"github.com/otcolor/otcolor/ot"
	"github.com/otcolor/otcolor/ot/internal/mass"
)

const (
	sampleRatio = 4  // of the longer side of a matrix to that of its sample
	minSample   = 16 // below which there is nothing to gain
)

// estimate returns feasible potentials that extend the optimal ones of a sample
// of the points. Without them the cheapest arcs would be the first candidates,
// and those are far from the plan unless the two sides already overlap.
func (m matrixModel) estimate(ctx context.Context) (estimate, error) {
	rows, known, err := m.solveSample(ctx)
	if err != nil {
		return estimate{}, err
	}
	sources := len(m.Source)
	potential := infinities(len(m.supply))
	target := potential[sources:]
	for i, from := range rows {
		lowerTo(target, m.row(from), known[i])
	}
	for to := range target {
		target[to] = -target[to]
		if m.idle[sources+to] {
			target[to] = math.Inf(1)
		}
	}
	for from := range sources {
		if err := ctx.Err(); err != nil {
			return estimate{}, err
		}
		least := math.Inf(1)
		for to, c := range m.row(from) {
			if c+target[to] < least {
				least = c + target[to]
			}
		}
		potential[from] = least
	}
	return estimate{potential: potential, doubt: m.typicalStep(rows, target)}, nil
}

// solveSample returns a sample of the sources, and their potentials in the
// problem between them and a sample of the targets.
func (m matrixModel) solveSample(ctx context.Context) (rows []int, potential []float64, err error) {
	size := max(len(m.Source), len(m.Target)) / sampleRatio
	var (
		small ot.MatrixProblem
		cols  []int
	)
	rows, small.Source = sample(m.Source, max(size, minSample))
	if size < minSample {
		return rows, make([]float64, len(rows)), nil
	}
	cols, small.Target = sample(m.Target, size)
	small.Cost = make([]float64, 0, len(rows)*len(cols))
	for _, from := range rows {
		row := m.row(from)
		for _, to := range cols {
			small.Cost = append(small.Cost, row[to])
		}
	}
	model := newMatrixModel(small)
	start, err := model.estimate(ctx)
	if err != nil {
		return nil, nil, err
	}
	s, err := model.solve(ctx, start, nil)
	if err != nil {
		return nil, nil, err
	}
	return rows, s.potential, nil
}

// sample returns at most size of the points that have mass, with weights that
// stand in for them all.
func sample(weights []float64, size int) (picked []int, shares []float64) {
	// Unless all fit, take the points at which the running total passes a whole number.
	total := 0.5
	for i, weight := range mass.Normalized(weights) {
		if len(weights) > size {
			next := total + float64(weight*float64(size))
			weight, total = math.Floor(next)-math.Floor(total), next
		}
		if weight > 0 {
			picked, shares = append(picked, i), append(shares, weight)
		}
	}
	return picked, shares
}

// typicalStep returns by how much a source's potential has to rise to bring in
// a few more arcs than it needs, as the median over some of rows.
func (m matrixModel) typicalStep(rows []int, target []float64) float64 {
	const probes = 15
	rank := min(max(arcsPerHub, 2*len(m.Target)/len(m.Source)), len(m.Target)-1)
	steps, values := make([]float64, min(probes, len(rows))), make([]float64, len(target))
	for i := range steps {
		for to, c := range m.row(rows[i*len(rows)/len(steps)]) {
			values[to] = c + target[to]
		}
		slices.Sort(values)
		steps[i] = values[rank] - values[0]
	}
	return median(steps)
}
