package paired

import (
	"iter"

	"github.com/otcolor/otcolor/colorxfer/internal/local"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
)

// Cells divide the picture, so that each has a few pairs.
const cellsAcross, cellCount = 24, cellsAcross * cellsAcross

// square returns in which of n equal parts a share lies.
func square(share float64, n int) int { return num.Clip(int(share*float64(n)), 0, n-1) }

func cellOf(p local.Place) int {
	return square(p.Y, cellsAcross)*cellsAcross + square(p.X, cellsAcross)
}

// around yields a cell and its neighbours.
func around(cell int) iter.Seq[int] {
	return func(yield func(int) bool) {
		for row := max(cell/cellsAcross-1, 0); row <= min(cell/cellsAcross+1, cellsAcross-1); row++ {
			for col := max(cell%cellsAcross-1, 0); col <= min(cell%cellsAcross+1, cellsAcross-1); col++ {
				if !yield(row*cellsAcross + col) {
					return
				}
			}
		}
	}
}

// A region is a set of cells.
type region [cellCount]bool

// mark adds the cells at and beside a place.
func (r *region) mark(p local.Place) {
	for cell := range around(cellOf(p)) {
		r[cell] = true
	}
}

// beside reports whether a cell or a neighbour of it is in the region.
func (r *region) beside(cell int) bool {
	for other := range around(cell) {
		if r[other] {
			return true
		}
	}
	return false
}

// all yields the region's cells.
func (r *region) all(yield func(int) bool) {
	for cell, in := range r {
		if in && !yield(cell) {
			return
		}
	}
}
