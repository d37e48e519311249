// Package local holds the spatial stages of a grade: a gain field for vignetting and uneven
// light (gains.go), which is fitted as a thin-plate spline under tension on a grid (fit.go),
// and the soft mask of a region whose colours have shifted (shifts.go). Places run from 0
// to 1, over the picture without its bars.
package local

import "github.com/otcolor/otcolor/colorxfer/internal/num"

// Gains even out a source's light before the map sees it. They are a coarse grid,
// at least 2 by 2, whose outer nodes lie on the picture's edges.
type Gains struct {
	Cols, Rows int
	// Log holds, row by row, the natural logarithms of the factors for linear red,
	// green and blue in the source's own space.
	Log [][3]float64
}

// NewGains returns gains that change nothing.
func NewGains(cols, rows int) *Gains { return &Gains{cols, rows, make([][3]float64, cols*rows)} }

// At interpolates the logarithms at a place.
func (g *Gains) At(x, y float64) (log [3]float64) {
	col, across := split(x, g.Cols)
	row, down := split(y, g.Rows)
	above, below := g.Log[row*g.Cols+col:], g.Log[(row+1)*g.Cols+col:]
	for ch := range log {
		log[ch] = num.Lerp(num.Lerp(above[0][ch], above[1][ch], across), num.Lerp(below[0][ch], below[1][ch], across), down)
	}
	return log
}

// split returns the node before a place, and how far the place is towards the next.
func split(place float64, nodes int) (node int, share float64) {
	x := num.Clamp(place, 0, 1) * float64(nodes-1)
	node = min(int(x), nodes-2)
	return node, x - float64(node)
}
