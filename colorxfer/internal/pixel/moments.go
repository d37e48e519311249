package pixel

import (
	"context"

	"github.com/otcolor/otcolor/internal/parallel"
)

// A momentRow holds five sums for each of a row of areas: red, green and blue,
// the weight, and the [energy]. All are weighted by alpha.
type momentRow [5][]float32

func newMomentRow(cols int) momentRow { return newMomentGrid(cols, 1).row(0) }

// spread turns an area's sums into its mean colour and the energy of the rest.
func spread(red, green, blue, weight, total float32) (r, g, b, variance float32) {
	inverse := 1 / weight
	r, g, b = float32(red*inverse), float32(green*inverse), float32(blue*inverse)
	return r, g, b, positive(float32(total*inverse) - energy(r, g, b))
}

// A momentGrid holds the moments of each square cell of a picture.
type momentGrid struct {
	cols, rows int
	sums       []float32
}

func newMomentGrid(cols, rows int) *momentGrid {
	return &momentGrid{cols: cols, rows: rows, sums: make([]float32, len(momentRow{})*cols*rows)}
}

func (m *momentGrid) row(y int) (row momentRow) {
	for k := range row {
		row[k] = m.sums[(y*len(row)+k)*m.cols:][:m.cols]
	}
	return row
}

// gather measures the picture in cells.
func (j *job) gather(ctx context.Context, cell int) (*momentGrid, error) {
	grid := newMomentGrid(ceilDiv(j.canvas.width, cell), ceilDiv(j.canvas.height, cell))
	gatherers := make([]*gatherer, parallel.Workers(grid.rows))
	return grid, eachStrip(ctx, j.canvas.height, 4*cell, func(worker, top, bottom int) {
		if gatherers[worker] == nil {
			gatherers[worker] = &gatherer{job: j, canvas: j.canvas.own(cell), cell: cell, quads: make([]quad, grid.cols*cell/4)}
		}
		for g := gatherers[worker]; top < bottom; top += cell {
			if dst, rows := grid.row(top/cell), min(cell, bottom-top); !g.sumLevels(dst, top, rows) {
				g.sumValues(dst, top, rows)
			}
		}
	})
}

// A gatherer holds one goroutine's buffers for measuring rows of cells.
type gatherer struct {
	*job
	canvas *Canvas
	cell   int
	quads  []quad
	src    block
	sums   []columnSums
}

// sumLevels is sumValues, several times as fast, for opaque 8-bit pixels that
// are loaded as they are. It reports whether these were such.
func (g *gatherer) sumLevels(dst momentRow, top, rows int) bool {
	c := g.canvas
	if c.deep || g.absent != nil || g.Rooted || g.InGain != 0 {
		return false
	}
	for y := 1; y < rows; y++ {
		c.from(top + y) // brings it into a stream's window
	}
	sumQuads(g.quads, c.from(top), c.stride, rows, c.width)
	return dst.setFromQuads(g.quads, g.cell/4, rows*c.width)
}

func (g *gatherer) sumValues(dst momentRow, top, rows int) {
	c := g.canvas
	if g.sums == nil {
		g.sums = make([]columnSums, ceilDiv(c.width, blockSize))
	}
	clear(g.sums)
	for y := top; y < top+rows; y++ {
		for i := range g.sums {
			g.load(&g.src, c.span(c.row(y), i*blockSize))
			g.kernels.accumulate(&g.sums[i], &g.src, 1, min(blockSize, c.width-i*blockSize))
		}
	}
	for k, cells := range dst {
		clear(cells)
		for i := range g.sums {
			sumRuns(cells[i*blockSize/g.cell:], g.sums[i][k][:min(blockSize, c.width-i*blockSize)], g.cell)
		}
	}
}

// sumRuns sets each of dst, which starts as 0, to the sum of its run of
// values. The length of a run is a multiple of 4; the last may be cut short.
func sumRuns(dst, values []float32, run int) {
	x := 0
	for ; len(values) >= run; x++ {
		var sum float32
		for range run / 4 {
			sum += (values[0] + values[1]) + (values[2] + values[3])
			values = values[4:]
		}
		dst[x] = sum
	}
	for _, v := range values {
		dst[x] += v
	}
}

// windows sets dst to the moments of the 3×3 cells around each in row y.
func (m *momentGrid) windows(dst *momentRow, y int) {
	// At the picture's edge, a row or column stands in for its missing neighbour.
	above, middle, below := m.row(max(y-1, 0)), m.row(y), m.row(min(y+1, m.rows-1))
	for k, sums := range dst {
		a, b, c := above[k][:len(sums)], middle[k][:len(sums)], below[k][:len(sums)]
		here := a[0] + b[0] + c[0]
		left := here
		for x := 1; x < len(sums); x++ {
			right := a[x] + b[x] + c[x]
			sums[x-1], left, here = left+here+right, here, right
		}
		sums[len(sums)-1] = left + here + here
	}
}

// wideReach is how many cells a wide window takes in on each side.
const wideReach = 12

// wideWindows gives the moments of large areas, for rows that never go up.
// Near the picture's edges a window narrows on both sides, so that its mean
// stays true to a gradient.
type wideWindows struct {
	grid        *momentGrid
	y           int
	top, bottom int          // the rows in columns
	columns     [5][]float64 // their sums
	running     [5][]float64 // running[k][x] is the sum of columns[k][:x]
}

// spread returns the mean colour around a cell and the energy of the rest.
func (w *wideWindows) spread(x, y int) (r, g, b, variance float32) {
	if w.columns[0] == nil || y != w.y {
		w.moveTo(y)
	}
	reach := min(wideReach, x, w.grid.cols-1-x)
	sum := func(k int) float32 { return float32(w.running[k][x+reach+1] - w.running[k][x-reach]) }
	return spread(sum(0), sum(1), sum(2), sum(3), sum(4))
}

func (w *wideWindows) moveTo(y int) {
	reach := min(wideReach, y, w.grid.rows-1-y)
	if w.y = y; w.bottom <= y-reach {
		w.top, w.bottom = y-reach, y-reach
		for k := range w.columns {
			w.columns[k], w.running[k] = make([]float64, w.grid.cols), make([]float64, w.grid.cols+1)
		}
	}
	for ; w.bottom <= y+reach; w.bottom++ {
		w.add(w.bottom, 1)
	}
	for ; w.top < y-reach; w.top++ {
		w.add(w.top, -1)
	}
	for k, columns := range w.columns {
		sum, running := 0.0, w.running[k][1:][:len(columns)]
		for x, v := range columns {
			sum += v
			running[x] = sum
		}
	}
}

func (w *wideWindows) add(y int, sign float64) {
	for k, values := range w.grid.row(y) {
		columns := w.columns[k][:len(values)]
		for x, v := range values {
			columns[x] += sign * float64(v)
		}
	}
}
