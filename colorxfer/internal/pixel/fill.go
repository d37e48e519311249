package pixel

import (
	"context"
	"sync"
	"sync/atomic"

	"github.com/otcolor/otcolor/internal/parallel"
)

// filling is the state of a table whose nodes are worked out as they are needed. A photo
// touches only about a tenth of them, and a small one has fewer pixels than the rest would pay for.
type filling struct {
	colour func(node int) [3]float64
	used   atomic.Bool
	// second, if set, is filled with this table, and takes the votes.
	second *Table
	votes  []float32

	mu     sync.Mutex
	stages []stage // of each node, or nil once all are finished
}

type stage uint8

const (
	empty stage = iota
	coloured
	finished // it has its stretch too, and is never written again
)

// fewPixels is about as many as can be checked in the time that it takes to fill a table.
const fewPixels = 1 << 20

// prepare fills the table, unless it is first used for so few pixels that workers had better fill their own cells.
func (t *Table) prepare(ctx context.Context, pixels int) (byCells bool, err error) {
	if t.used.Swap(true) || pixels > fewPixels {
		return false, t.Fill(ctx)
	}
	return true, nil
}

// Fill works out every node.
func (t *Table) Fill(ctx context.Context) error {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.stages == nil {
		return nil
	}
	eachNode := func(do func(r, g, b int)) error {
		return parallel.For(ctx, t.size, func(_, b int) error {
			for g := range t.size {
				for r := range t.size {
					do(r, g, b)
				}
			}
			return nil
		})
	}
	err := eachNode(func(r, g, b int) { t.sample(r, g, b) })
	if err == nil {
		err = eachNode(func(r, g, b int) { t.finish(r, g, b, t.index) })
	}
	if err == nil {
		t.stages = nil
	}
	return err
}

// fillCells finishes the corners of the cells that n colours lie in. known marks the
// cells that the caller has had done, by their dark corners.
func (t *Table) fillCells(known []bool, colours *block, n int) {
	scale, lastCell, size := t.scale, t.lastCell, t.size
	cell := func(v float32) int { return int(min(max(int32(v*scale), 0), lastCell)) }
	for i := range min(n, blockSize) {
		r, g, b := cell(colours[0][i]), cell(colours[1][i]), cell(colours[2][i])
		if done := &known[(b*size+g)*size+r]; !*done {
			t.fillCell(r, g, b)
			*done = true
		}
	}
}

func (t *Table) fillCell(r, g, b int) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for corner := 0; corner < 8 && t.stages != nil; corner++ {
		t.finish(r+corner&1, g+corner>>1&1, b+corner>>2, t.sample)
	}
}

func (t *Table) index(r, g, b int) int { return (b*t.size+g)*t.size + r }

// sample gives a node its colour if it has none, and returns its index.
func (t *Table) sample(r, g, b int) int {
	n := t.index(r, g, b)
	for table := t; table != nil && t.stages[n] == empty; table = table.second {
		out, node := table.colour(n), &table.nodes[n]
		node[0], node[1], node[2] = float32(255*out[0]), float32(255*out[1]), float32(255*out[2])
	}
	t.stages[n] = max(t.stages[n], coloured)
	return n
}

// finish measures the stretch at a node. sampled returns the index of a node that has its colour.
func (t *Table) finish(r, g, b int, sampled func(r, g, b int) int) {
	if t.stages[t.index(r, g, b)] == finished {
		return
	}
	last := t.size - 1
	r0, g0, b0 := max(r-1, 0), max(g-1, 0), max(b-1, 0)
	r1, g1, b1 := min(r+1, last), min(g+1, last), min(b+1, last)
	below, n, above := sampled(r0, g0, b0), sampled(r, g, b), sampled(r1, g1, b1)
	before := 255 / float32(last) * luma(float32(r1-r0), float32(g1-g0), float32(b1-b0))
	stretch := func(t *Table) float32 {
		darker, lighter := &t.nodes[below], &t.nodes[above]
		return luma(lighter[0]-darker[0], lighter[1]-darker[1], lighter[2]-darker[2]) / before
	}
	if t.nodes[n][3] = stretch(t); t.second != nil {
		t.nodes[n][3], t.second.nodes[n][3] = lerp(t.nodes[n][3], stretch(t.second), min(positive(t.votes[n]+0.5), 1)), t.votes[n]
	}
	t.stages[n] = finished
}
