package ot

import (
	"math"
	"slices"

	"github.com/otcolor/otcolor/internal/parallel"
	"github.com/otcolor/otcolor/ot/internal/band"
)

// closed is the potential of a node that takes no part: it has no mass.
var closed = band.Closed

// An envelope is the lower envelope of the parabolas (x − at[k])² − potential[k].
// Its value at x is the highest potential that a node at x may have.
type envelope struct {
	pieces []piece
}

// A piece is the stretch, from start on, where one parabola is lowest.
type piece struct {
	start, at, potential float64
	node                 int32
}

// build computes the envelope, leaving out closed nodes. at must increase.
func (e *envelope) build(at, potential []float64) {
	pieces := slices.Grow(e.pieces[:0], len(at)+1)[:len(at)+1]
	n := 0
	for k, x := range at {
		y := potential[k]
		if y == closed {
			continue
		}
		start := math.Inf(-1)
		for ; n > 0; n-- {
			top := &pieces[n-1]
			cross := 0.5 * (x + top.at + (top.potential-y)/(x-top.at))
			if cross > top.start {
				start = cross
				break
			}
		}
		pieces[n] = piece{start, x, y, int32(k)}
		n++
	}
	e.pieces = pieces[:n]
}

// sample sets values to the envelope at the increasing points at, and nodes,
// unless nil, to the node that gives each value. With no pieces, there is no
// limit and the values are +Inf.
func (e *envelope) sample(at, values []float64, nodes []int32) {
	pieces := e.pieces
	if len(pieces) == 0 {
		for i := range values {
			values[i] = math.Inf(1)
		}
		return
	}
	n := 0
	for i, x := range at {
		for n+1 < len(pieces) && pieces[n+1].start < x {
			n++
		}
		p := &pieces[n]
		values[i] = square(x-p.at) - p.potential
		if nodes != nil {
			nodes[i] = p.node
		}
	}
}

// cTransform returns, line by line, the highest potentials at the points to
// that are feasible beside the given potentials at the points from.
func cTransform(potential matrix, from, to []float64) matrix {
	out := newMatrix(potential.lines, len(to))
	parallel.Blocks(potential.lines, len(from)+len(to), func(first, end int) {
		var e envelope
		for j := first; j < end; j++ {
			e.build(from, potential.line(j))
			e.sample(to, out.line(j), nil)
		}
	})
	return out
}
