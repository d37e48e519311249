package pixel

import "context"

// MaxTableSize limits a [Table]'s side, which keeps it under 35 MB.
const MaxTableSize = 129

// A Table is a colour map sampled on a cube, laid out for the kernels.
type Table struct {
	geometry
	size int
	// nodes has red fastest. Each holds red, green, blue and the stretch: the
	// factor by which the map there multiplies differences of brightness.
	nodes [][4]float32
	filling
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
	t := TableOf(size, func(node int) [3]float64 { return f(NodeColour(node, size)) })
	return t, t.Fill(ctx)
}

// NodeColour returns the colour for which a node stands.
func NodeColour(node, size int) [3]float64 {
	last := float64(size - 1)
	return [3]float64{float64(node%size) / last, float64(node/size%size) / last, float64(node/size/size) / last}
}

// TableOf is [NewTable] for a function of each node's number. It calls f only
// when a grade needs the node, or on [Table.Fill].
func TableOf(size int, f func(node int) [3]float64) *Table {
	t := &Table{size: size, nodes: make([][4]float32, size*size*size)}
	t.geometry = geometry{float32(size-1) / 255, int32(size - 2), int32(16 * size), int32(16 * size * size)}
	t.colour, t.stages = f, make([]stage, len(t.nodes))
	return t
}

// Node returns the sample nearest to a colour. Both run from 0 to 1.
func (t *Table) Node(rgb [3]float64) [3]float64 {
	index := func(c int) int { return int(rgb[c]*float64(t.size-1) + 0.5) }
	return t.colour(t.index(index(0), index(1), index(2)))
}
