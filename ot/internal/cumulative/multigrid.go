package cumulative

import "github.com/otcolor/otcolor/internal/parallel"

// A multigrid applies H⁻¹ for an H ⪰ L, where L is the Laplacian of a grid with
// a weight on each edge. It is one W-cycle with red-black Gauss-Seidel sweeps.
//
// A coarser grid merges the nodes in blocks of 2×2 and sums the weights between
// blocks. That is the Galerkin product, so with the sweeps in mirrored order
// the cycle is symmetric and never overshoots, whatever the weights are.
type multigrid struct {
	lines, length int
	// Each array has a line of zeros before and after the grid, and weights
	// that would leave the grid are zero.
	along, across []float64 // weights to the next node of the line, and to the next line
	gain          []float64 // 1 over the sum of a node's weights
	x, b          []float64
	coarser       *multigrid
}

const red, black = 0, 1

// newMultigrid returns a grid of at least two nodes, whose weights are yet to be set.
func newMultigrid(lines, length int) *multigrid {
	array := func() []float64 { return make([]float64, (lines+2)*length) }
	g := &multigrid{lines: lines, length: length, along: array(), across: array(), gain: array(), x: array(), b: array()}
	if lines > 2 || length > 2 {
		g.coarser = newMultigrid((lines+1)/2, (length+1)/2)
	}
	return g
}

// line returns line j of an array. j may be −1 or g.lines.
func (g *multigrid) line(array []float64, j int) []float64 {
	return array[(j+1)*g.length:][:g.length]
}

// inner returns an array without its margins.
func (g *multigrid) inner(array []float64) []float64 { return array[g.length:][:g.lines*g.length] }

// prepare derives all else from the weights, which must be positive inside the grid.
func (g *multigrid) prepare() {
	for n := g.length; n < len(g.gain)-g.length; n++ {
		g.gain[n] = 1 / (g.along[n-1] + g.along[n] + g.across[n-g.length] + g.across[n])
	}
	c := g.coarser
	if c == nil {
		return
	}
	for j := range g.lines {
		along, across := c.line(c.along, j/2), c.line(c.across, j/2)
		for k, w := range g.line(g.along, j) {
			along[k/2] += float64(k%2) * w
		}
		for k, w := range g.line(g.across, j) {
			across[k/2] += float64(j%2) * w
		}
	}
	c.prepare()
}

// solve sets x to the result of that many cycles from zero. One gives H⁻¹b.
func (g *multigrid) solve(cycles int) {
	// From x = 0, the first red sweep has no neighbours to look at.
	g.eachLine(func(g *multigrid, j int) {
		x, b, gain := g.line(g.x, j), g.line(g.b, j), g.line(g.gain, j)
		for k := j % 2; k < len(x); k += 2 {
			x[k] = gain[k] * b[k]
		}
	})
	for range cycles {
		g.eachLine(func(g *multigrid, j int) { g.sweep(j, black) })
		if c := g.coarser; c != nil {
			g.eachLine((*multigrid).restrict)
			c.solve(2)
			g.eachLine((*multigrid).prolong)
			g.eachLine(func(g *multigrid, j int) { g.sweep(j, black) })
		}
		g.eachLine(func(g *multigrid, j int) { g.sweep(j, red) })
	}
}

// parallelNodes is the size from which a sweep takes longer than waking a thread.
const parallelNodes = 200 * 200

// eachLine calls do for every line. Lines 2j and 2j+1 take their turns in order.
func (g *multigrid) eachLine(do func(g *multigrid, j int)) {
	if g.lines*g.length < parallelNodes {
		for j := range g.lines {
			do(g, j)
		}
		return
	}
	parallel.Blocks((g.lines+1)/2, 2*g.length, func(from, to int) {
		for j := 2 * from; j < min(2*to, g.lines); j++ {
			do(g, j)
		}
	})
}

// sweep solves for each node of one colour in line j, given its neighbours.
func (g *multigrid) sweep(j, colour int) {
	x := g.line(g.x, j)
	n, size := (j+1)*g.length, len(x)
	b, gain := g.b[n:][:size], g.gain[n:][:size]
	north, south := g.x[n-size:][:size], g.x[n+size:][:size]
	toWest, toEast, toNorth, toSouth := g.along[n-1:][:size], g.along[n:][:size], g.across[n-size:][:size], g.across[n:][:size]
	for k := uint(j+colour) % 2; k < uint(size); k += 2 {
		sum := b[k] + (toNorth[k]*north[k] + toSouth[k]*south[k])
		// Past the line's ends lie nodes that another goroutine may be writing.
		if k-1 < uint(size) {
			sum += toWest[k] * x[k-1]
		}
		if k+1 < uint(size) {
			sum += toEast[k] * x[k+1]
		}
		x[k] = gain[k] * sum
	}
}

// restrict sums line j's residuals into the coarser grid's b. Only red nodes have any.
func (g *multigrid) restrict(j int) {
	sums := g.coarser.line(g.coarser.b, j/2)
	if j%2 == 0 {
		clear(sums)
	}
	x := g.line(g.x, j)
	n, size := (j+1)*g.length, len(x)
	b := g.b[n:][:size]
	west, east, north, south := g.x[n-1:][:size], g.x[n+1:][:size], g.x[n-size:][:size], g.x[n+size:][:size]
	toWest, toEast, toNorth, toSouth := g.along[n-1:][:size], g.along[n:][:size], g.across[n-size:][:size], g.across[n:][:size]
	for k := uint(j) % 2; k < uint(size); k += 2 {
		here := x[k]
		sums[k/2] += b[k] + (toWest[k]*(west[k]-here) + toEast[k]*(east[k]-here)) + (toNorth[k]*(north[k]-here) + toSouth[k]*(south[k]-here))
	}
}

// prolong adds the coarser grid's x to line j. The black nodes are about to be solved for.
func (g *multigrid) prolong(j int) {
	x, coarse := g.line(g.x, j), g.coarser.line(g.coarser.x, j/2)
	for k := j % 2; k < len(x); k += 2 {
		x[k] += coarse[k/2]
	}
}
