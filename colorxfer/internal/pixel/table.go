package pixel

import (
	"context"

	"github.com/otcolor/otcolor/internal/parallel"
)

// MaxTableSize limits a [Table]'s side, which keeps it under 35 MB.
const MaxTableSize = 129

// A Table is a colour map sampled on a cube, laid out for the kernels.
type Table struct {
	geometry
	size int
	// nodes has red fastest. Each holds red, green, blue and the stretch: the
	// factor by which the map there multiplies differences of brightness.
	nodes [][4]float32
	// sampled are the same colours from 0 to 1, unscaled, for [Table.Node].
	sampled [][3]float32
}

// geometry is what finds a colour's cell. The assembly knows its layout.
type geometry struct {
	scale                 float32 // from levels to cells
	lastCell              int32
	greenBytes, blueBytes int32 // from a node to the next along each axis
}

// NewTable samples f, which is called concurrently and works on values from 0
// to 1, at size³ colours.
func NewTable(ctx context.Context, size int, f func(rgb [3]float64) [3]float64) (*Table, error) {
	return TableOf(ctx, size, func(node int) [3]float64 { return f(NodeColour(node, size)) })
}

// NodeColour returns the colour for which a node stands.
func NodeColour(node, size int) [3]float64 {
	last := float64(size - 1)
	return [3]float64{float64(node%size) / last, float64(node/size%size) / last, float64(node/size/size) / last}
}

// TableOf is [NewTable] for a function of each node's number.
func TableOf(ctx context.Context, size int, f func(node int) [3]float64) (*Table, error) {
	t := &Table{size: size, nodes: make([][4]float32, size*size*size), sampled: make([][3]float32, size*size*size)}
	t.geometry = geometry{float32(size-1) / 255, int32(size - 2), int32(16 * size), int32(16 * size * size)}
	err := parallel.For(ctx, size, func(_, b int) error {
		for n := b * size * size; n < (b+1)*size*size; n++ {
			out := f(n)
			t.nodes[n] = [4]float32{float32(255 * out[0]), float32(255 * out[1]), float32(255 * out[2])}
			t.sampled[n] = [3]float32{float32(out[0]), float32(out[1]), float32(out[2])}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	t.measureStretch()
	return t, nil
}

// Node returns the sample nearest to a colour. Both run from 0 to 1.
func (t *Table) Node(rgb [3]float64) [3]float64 {
	index := func(c int) int { return int(rgb[c]*float64(t.size-1) + 0.5) }
	v := t.sampled[(index(2)*t.size+index(1))*t.size+index(0)]
	return [3]float64{float64(v[0]), float64(v[1]), float64(v[2])}
}

func (t *Table) node(r, g, b int) *[4]float32 { return &t.nodes[(b*t.size+g)*t.size+r] }

func (t *Table) measureStretch() {
	last := t.size - 1
	step := 255 / float32(last)
	for b := range t.size {
		for g := range t.size {
			for r := range t.size {
				r0, g0, b0 := max(r-1, 0), max(g-1, 0), max(b-1, 0)
				r1, g1, b1 := min(r+1, last), min(g+1, last), min(b+1, last)
				darker, lighter := t.node(r0, g0, b0), t.node(r1, g1, b1)
				before := step * luma(float32(r1-r0), float32(g1-g0), float32(b1-b0))
				t.node(r, g, b)[3] = luma(lighter[0]-darker[0], lighter[1]-darker[1], lighter[2]-darker[2]) / before
			}
		}
	}
}
