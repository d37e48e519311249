package ot

import (
	"errors"
	"fmt"
	"math"

	"github.com/otcolor/otcolor/ot/internal/mass"
)

var (
	// ErrInvalid is wrapped by every error about a malformed problem or option.
	ErrInvalid = errors.New("invalid transport problem")
	// ErrTooLarge is wrapped by the error for a problem past a solver's stated
	// limit. It is returned before the solver allocates.
	ErrTooLarge = errors.New("transport problem too large")
)

// MaxGridSide and MaxGridBins limit the size of a [Grid].
const (
	MaxGridSide = 1 << 16
	MaxGridBins = 2048 * 2048
)

// maxCoordinate keeps squared costs, and their squares in norms, finite.
const maxCoordinate = 1e50

// A Grid is a set of points in the plane: bin i*len(Cols)+j lies at
// (Rows[i], Cols[j]). Both lists strictly increase, with any spacing.
type Grid struct {
	Rows, Cols []float64
}

// UnitGrid returns the grid with lines at 0, 1, 2 and so on. Costs on it are
// in squared bin widths.
func UnitGrid(rows, cols int) Grid {
	lines := func(n int) []float64 {
		at := make([]float64, max(n, 0))
		for i := range at {
			at[i] = float64(i)
		}
		return at
	}
	return Grid{Rows: lines(rows), Cols: lines(cols)}
}

// Bins returns the number of points in g.
func (g Grid) Bins() int { return len(g.Rows) * len(g.Cols) }

// Point returns the coordinates of a bin.
func (g Grid) Point(bin int) [2]float64 {
	return [2]float64{g.Rows[bin/len(g.Cols)], g.Cols[bin%len(g.Cols)]}
}

// Cost returns the squared distance between two bins.
func (g Grid) Cost(from, to int) float64 {
	p, q := g.Point(from), g.Point(to)
	return (p[0]-q[0])*(p[0]-q[0]) + (p[1]-q[1])*(p[1]-q[1])
}

// leastSpacing returns the least distance between two bins.
func (g Grid) leastSpacing() float64 {
	least := maxCoordinate
	for _, at := range [][]float64{g.Rows, g.Cols} {
		for i := range at[1:] {
			least = min(least, at[i+1]-at[i])
		}
	}
	return least
}

// Validate reports why g is not a usable grid.
func (g Grid) Validate() error {
	m, n := len(g.Rows), len(g.Cols)
	if m > MaxGridSide || n > MaxGridSide || int64(m)*int64(n) > MaxGridBins {
		return fmt.Errorf("%w: a %d×%d grid is past the limit of %d lines a side and %d bins",
			ErrTooLarge, m, n, MaxGridSide, MaxGridBins)
	}
	if err := checkLines("row", g.Rows); err != nil {
		return err
	}
	return checkLines("column", g.Cols)
}

func checkLines(name string, at []float64) error {
	if len(at) == 0 {
		return fmt.Errorf("%w: the grid has no %ss", ErrInvalid, name)
	}
	for i, x := range at {
		if !(math.Abs(x) <= maxCoordinate) {
			return fmt.Errorf("%w: %s %d is at %v, outside ±%g", ErrInvalid, name, i, x, maxCoordinate)
		}
		if i > 0 && x <= at[i-1] {
			return fmt.Errorf("%w: %ss must increase, but %s %d is at %v after %v", ErrInvalid, name, name, i, x, at[i-1])
		}
	}
	return nil
}

// A GridProblem asks for the cheapest way to move one histogram onto another
// when moving a unit of mass costs the squared distance that it travels.
type GridProblem struct {
	Grid Grid
	// Source and Target hold one mass for each bin. Solvers scale each to sum
	// to 1, and never change the slices. Bins may be empty.
	Source, Target []float64
}

// Validate reports why p cannot be solved.
func (p GridProblem) Validate() error {
	if err := p.Grid.Validate(); err != nil {
		return err
	}
	if bins := p.Grid.Bins(); len(p.Source) != bins || len(p.Target) != bins {
		return fmt.Errorf("%w: the grid has %d bins, but there are %d source and %d target masses",
			ErrInvalid, bins, len(p.Source), len(p.Target))
	}
	return checkMasses(p.Source, p.Target)
}

// A MatrixProblem is a transport problem with any costs.
type MatrixProblem struct {
	// Source and Target hold one mass for each point. Solvers scale each to
	// sum to 1, and never change the slices. Masses may be zero.
	Source, Target []float64
	// Cost[i*len(Target)+j] is the finite cost of moving a unit of mass from
	// source i to target j.
	Cost []float64
}

// Validate reports why p cannot be solved.
func (p MatrixProblem) Validate() error {
	if err := checkMasses(p.Source, p.Target); err != nil {
		return err
	}
	m, n := len(p.Source), len(p.Target)
	if int64(len(p.Cost)) != int64(m)*int64(n) {
		return fmt.Errorf("%w: %d costs for %d sources and %d targets", ErrInvalid, len(p.Cost), m, n)
	}
	for k, c := range p.Cost {
		if !(math.Abs(c) <= math.MaxFloat64) {
			return fmt.Errorf("%w: the cost from source %d to target %d is %v", ErrInvalid, k/n, k%n, c)
		}
	}
	return nil
}

func checkMasses(source, target []float64) error {
	if err := mass.Check(source); err != nil {
		return fmt.Errorf("%w: source %v", ErrInvalid, err)
	}
	if err := mass.Check(target); err != nil {
		return fmt.Errorf("%w: target %v", ErrInvalid, err)
	}
	return nil
}
