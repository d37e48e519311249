// Package cloud solves transport problems between weighted point clouds, where
// moving a unit of mass costs the squared Euclidean distance that it travels.
package cloud

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/otcolor/otcolor/internal/parallel"
	"github.com/otcolor/otcolor/ot"
	"github.com/otcolor/otcolor/ot/internal/mass"
)

// maxCoordinate is the same as for the lines of an [ot.Grid].
const maxCoordinate = 1e50

// A Cloud is a set of points with masses. Points may coincide.
type Cloud struct {
	// Points holds the coordinates of each point, all within ±1e50.
	Points [][]float64
	// Weights holds one mass for each point, or is nil for equal masses.
	// Solvers scale them to sum to 1. They may be zero.
	Weights []float64
}

// A Problem asks for the cheapest way to move one cloud onto another of the
// same dimension. Nothing in this package changes its slices.
type Problem struct {
	Source, Target Cloud
}

// Validate reports why p cannot be solved.
func (p Problem) Validate() error {
	if err := p.Source.check(); err != nil {
		return fmt.Errorf("%w: source %v", ot.ErrInvalid, err)
	}
	if err := p.Target.check(); err != nil {
		return fmt.Errorf("%w: target %v", ot.ErrInvalid, err)
	}
	if p.Source.dimension() != p.Target.dimension() {
		return fmt.Errorf("%w: source points have %d coordinates, but target points have %d",
			ot.ErrInvalid, p.Source.dimension(), p.Target.dimension())
	}
	return nil
}

func (c Cloud) dimension() int { return len(c.Points[0]) }

func (c Cloud) check() error {
	switch {
	case len(c.Points) == 0:
		return errors.New("has no points")
	case c.dimension() == 0:
		return errors.New("point 0 has no coordinates")
	case c.Weights != nil && len(c.Weights) != len(c.Points):
		return fmt.Errorf("has %d points but %d weights", len(c.Points), len(c.Weights))
	}
	for i, point := range c.Points {
		if len(point) != c.dimension() {
			return fmt.Errorf("point %d has %d coordinates, but point 0 has %d", i, len(point), c.dimension())
		}
		for _, x := range point {
			if !(math.Abs(x) <= maxCoordinate) {
				return fmt.Errorf("point %d has the coordinate %v, outside ±%g", i, x, maxCoordinate)
			}
		}
	}
	if c.Weights == nil {
		return nil
	}
	return mass.Check(c.Weights)
}

// weights returns a new slice with each point's weight.
func (c Cloud) weights() []float64 {
	weights := make([]float64, len(c.Points))
	for i := copy(weights, c.Weights); i < len(weights); i++ {
		weights[i] = 1
	}
	return weights
}

// Matrix returns p with all its costs written out, for a solver of general
// costs. If there would be more than maxCosts of them, at 8 bytes each, it
// allocates nothing and returns an error that wraps [ot.ErrTooLarge].
func (p Problem) Matrix(ctx context.Context, maxCosts int) (ot.MatrixProblem, error) {
	if err := p.Validate(); err != nil {
		return ot.MatrixProblem{}, err
	}
	sources, targets := len(p.Source.Points), len(p.Target.Points)
	if sources > maxCosts/targets {
		return ot.MatrixProblem{}, fmt.Errorf("%w: %d sources and %d targets are past the limit of %d costs",
			ot.ErrTooLarge, sources, targets, maxCosts)
	}
	costs := make([]float64, sources*targets)
	err := parallel.For(ctx, sources, func(_, from int) error {
		row := costs[from*targets:][:targets]
		for to, point := range p.Target.Points {
			row[to] = squaredDistance(p.Source.Points[from], point)
		}
		return nil
	})
	if err != nil {
		return ot.MatrixProblem{}, err
	}
	return ot.MatrixProblem{Source: p.Source.weights(), Target: p.Target.weights(), Cost: costs}, nil
}

func squaredDistance(a, b []float64) (sum float64) {
	for k, x := range a {
		d := x - b[k]
		sum += float64(d * d) // The conversion forbids fusing, so all processors agree.
	}
	return sum
}
