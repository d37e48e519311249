package ot

import (
	"math"

	"github.com/otcolor/otcolor/ot/internal/mass"
)

// A side is one histogram, stored along the lines that its leg of the flow
// follows: the source by columns, the target by rows.
type side struct {
	along    []float64 // where the nodes lie along a line
	across   []float64 // where the lines lie
	mass     matrix
	lineMass []float64
}

// A model is the reduced problem: its source side, then its target side. The
// middle nodes lie where the source's lines cross the target's. Matrices over
// them are stored like the source side unless said otherwise.
type model [2]side

// midAt returns where the middle nodes lie along the lines of a side.
func (m *model) midAt(s int) []float64 { return m[1-s].across }

// views returns a matrix over the middle nodes as each side sees it. The sign
// is −1 for potentials and 1 for masses.
func views(middle matrix, sign float64) [2]matrix {
	return [2]matrix{middle, middle.transposed(sign)}
}

// spacing returns h², the square of the typical distance between grid lines
// where the mass is. It is a geometric mean, so a far-off line has little say.
func (m *model) spacing() float64 {
	var logSum, weight float64
	for s := range m {
		at, last := m[s].across, len(m[s].across)-1
		for j, mass := range m[s].lineMass[:last] {
			mass += m[s].lineMass[j+1]
			logSum += mass * math.Log(at[j+1]-at[j])
			weight += mass
		}
	}
	if weight == 0 {
		return 1 // a single middle node: there is nothing to solve
	}
	return math.Exp(2 * logSum / weight)
}

// A reduction is a problem without the rows and columns in which a histogram
// has no mass, and the way back to the full grid.
type reduction struct {
	model
	grid Grid
	// The grid's index of each remaining node position and line, by side.
	alongIndex, acrossIndex [2][]int
}

func reduce(p GridProblem) *reduction {
	rows, cols := p.Grid.Rows, p.Grid.Cols
	r := &reduction{grid: p.Grid}
	r.keepOccupied(0, rows, cols, matrix{len(rows), len(cols), mass.Normalized(p.Source)}.transposed(1))
	r.keepOccupied(1, cols, rows, matrix{len(rows), len(cols), mass.Normalized(p.Target)})
	return r
}

func (r *reduction) keepOccupied(s int, along, across []float64, masses matrix) {
	lineMass := masses.lineSums()
	positions, lines := positive(masses.crossSums()), positive(lineMass)
	if len(positions) < len(along) || len(lines) < len(across) {
		masses = masses.subset(lines, positions)
	}
	r.alongIndex[s], r.acrossIndex[s] = positions, lines
	r.model[s] = side{pick(along, positions), pick(across, lines), masses, pick(lineMass, lines)}
}

func positive(values []float64) []int {
	var indices []int
	for i, v := range values {
		if v > 0 {
			indices = append(indices, i)
		}
	}
	return indices
}
