package pixel

import "github.com/otcolor/otcolor/colorxfer/internal/num"

// A Cover is the part of a picture over which a coarse grid is stretched, in
// shares of its width and height, so that it suits a copy of any size.
type Cover struct{ Left, Top, Width, Height float64 }

// A Field is a coarse grid of values, at least 2 by 2, whose outer nodes lie on
// the edges of a cover. It is constant outwards from there.
type Field struct {
	Cover
	Cols, Rows int
	Nodes      [][4]float32
}

// nodeBefore returns the node before pixel i of n, and how far the pixel is towards the next.
func nodeBefore(i, n int, start, length float64, nodes int) (node int, share float32) {
	x := num.Clamp(((float64(i)+0.5)/float64(n)-start)/length, 0, 1) * float64(nodes-1)
	node = min(int(x), nodes-2)
	return node, float32(x - float64(node))
}

// A fieldRows is the two rows of a field either side of a row of pixels, at full width.
type fieldRows struct {
	above, below []block
	share        float32 // of below
	row          int     // of above
}

// between keeps the rows in cache, since each serves many rows of pixels.
func (w *worker) between(f *Field, cache rowCache, y int) fieldRows {
	stretched := func(at int) []block {
		row, stale := cache.slot(at)
		for x := 0; stale && x < w.canvas.width; x++ {
			col, share := nodeBefore(w.Area.Min.X+x, w.whole.X, f.Left, f.Width, f.Cols)
			nodes := f.Nodes[at*f.Cols+col:]
			for ch := range nodes[0] {
				row.blocks[x/blockSize][ch][x%blockSize] = lerp(nodes[0][ch], nodes[1][ch], share)
			}
		}
		return row.blocks
	}
	at, share := nodeBefore(w.Area.Min.Y+y, w.whole.Y, f.Top, f.Height, f.Rows)
	return fieldRows{stretched(at), stretched(at + 1), share, at}
}

// Lighting multiplies linear light by a field, without leaving the picture's
// values. Tone curves are powers of v + Offset, or straight near black, so a
// value v rises by a node times the lesser of v + Offset and v·Toe.
type Lighting struct {
	Field
	Offset, Toe float32
}

// relight sets dst to src under a [Lighting].
func relight(dst, src, above, below *block, share, offset, toe float32, n int) {
	for ch := range 3 {
		d, p, q := &dst[ch], &above[ch], &below[ch]
		for i, v := range src[ch][:min(n, blockSize)] {
			d[i] = positive(v + float32(lerp(p[i], q[i], share)*min(v+offset, float32(v*toe))))
		}
	}
}
