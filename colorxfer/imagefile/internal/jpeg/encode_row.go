package jpeg

import "github.com/otcolor/otcolor/colorxfer/internal/scanline"

// rowCoder is a worker's scratch space for one row of MCUs at a time.
type rowCoder struct {
	*encoder
	readRow func(buf []byte, y int) []byte
	scratch coefficients
	planes  [3][]int16
	pitches [3]int

	pixels       [2][]byte                 // rows of the picture, where they need converting
	tails        [2][4 * kernelPixels]byte // and their ends, filled out for the kernels
	raw, stuffed []byte
}

func newRowCoder(e *encoder) *rowCoder {
	f := e.frame
	r := &rowCoder{
		encoder: e, readRow: scanline.RGBA8Rows(e.image),
		scratch: newCoefficients(f.rowBlocks), raw: make([]byte, f.rowBlocks*maxBlockBytes),
	}
	for i, c := range f.components {
		r.pitches[i] = roundUp(f.width, kernelPixels) * c.h / f.maxH
		r.planes[i] = make([]int16, 8*c.v*r.pitches[i])
	}
	for i := range r.pixels {
		r.pixels[i] = make([]byte, 4*f.width)
	}
	return r
}

// strip returns the coded data of one restart interval.
func (r *rowCoder) strip(n int) []byte {
	var w bitWriter
	var predicted [3]int16
	r.stuffed = r.stuffed[:0]
	if n > 0 {
		r.stuffed = append(r.stuffed, 0xff, markerRST0+byte((n-1)%8))
	}
	for row := n * r.stripRows; row < min((n+1)*r.stripRows, r.frame.mcuRows); row++ {
		c := r.sampled[row]
		if c.blocks == nil {
			c = r.scratch
			r.transform(c, row)
		}
		r.writeRow(&w, r.raw, c.blocks, c.nonzero, r.slots, r.frame.mcuCols, &predicted, &r.books)
		r.stuffed, w.next = stuff(r.stuffed, r.raw[:w.next]), 0
	}
	r.stuffed = stuff(r.stuffed, w.finish(r.raw))
	return r.stuffed
}

// sample adds the symbols of a row to counts, and keeps its coefficients.
func (r *rowCoder) sample(counts *[2][2]symbolCounts, row int) {
	var predicted [3]int16
	c := newCoefficients(r.frame.rowBlocks)
	r.transform(c, row)
	r.sampled[row] = c
	for col := range r.frame.mcuCols {
		for _, slot := range r.slots {
			i := slot.offset + col*slot.step
			countBlock(&counts[tableOf(slot.component)], &c.blocks[i], c.nonzero[i], &predicted[slot.component])
		}
	}
}

// transform fills dst, in zigzag order, from a row of MCUs. Past the picture's
// edges it repeats the last pixels.
func (r *rowCoder) transform(dst coefficients, row int) {
	f := r.frame
	for line := range 8 {
		y := (8*row + line) * f.maxV
		if len(f.components) == 1 {
			r.readGray(line, min(y, f.height-1))
		} else {
			r.readColour(line, y)
		}
	}
	for i, c := range f.components {
		for v := range c.v {
			at := c.offset + v*c.stride
			r.forwardDCT(dst.blocks[at:][:c.stride], dst.nonzero[at:], r.planes[i][8*v*r.pitches[i]:], r.pitches[i], &r.scales[tableOf(i)])
		}
	}
}

func (r *rowCoder) line(component, line int) []int16 {
	return r.planes[component][line*r.pitches[component]:][:r.pitches[component]]
}

func (r *rowCoder) readGray(line, y int) {
	src, dst := scanline.Gray8(r.pixels[0][:r.frame.width], r.image, y), r.line(0, line)
	for x, v := range src {
		dst[x] = int16(v) - 128
	}
	for x := len(src); x < len(dst); x++ {
		dst[x] = dst[x-1]
	}
}

// readColour fills one line of chroma, and the luma that goes with it, from the
// picture's rows that start at y.
func (r *rowCoder) readColour(line, y int) {
	f := r.frame
	whole := f.width &^ (kernelPixels - 1)
	var rows [2][]byte
	for v := range f.maxV {
		rows[v] = r.readRow(r.pixels[v], min(y+v, f.height-1))
	}
	r.convert(line, 0, whole, rows)
	if whole == f.width {
		return
	}
	for v, row := range rows[:f.maxV] {
		rows[v] = r.tails[v][:]
		for n := copy(rows[v], row[4*whole:]); n < len(rows[v]); n += 4 {
			copy(rows[v][n:], row[len(row)-4:])
		}
	}
	r.convert(line, whole, whole+kernelPixels, rows)
}

// convert fills the samples for the columns from up to to; rows start at from.
func (r *rowCoder) convert(line, from, to int, rows [2][]byte) {
	f := r.frame
	for v := range f.maxV {
		r.toLuma(r.line(0, line*f.maxV+v)[from:to], rows[v])
	}
	cb, cr := r.line(1, line)[from/f.maxH:to/f.maxH], r.line(2, line)[from/f.maxH:to/f.maxH]
	if f.maxH == 1 {
		r.toChroma(cb, cr, rows[0])
	} else {
		r.toHalfChroma(cb, cr, rows[0], rows[f.maxV-1])
	}
}
