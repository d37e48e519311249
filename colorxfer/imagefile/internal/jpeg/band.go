package jpeg

import (
	"bytes"

	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/relay"
)

// band is a worker's scratch space, and the rows that it is working on.
type band struct {
	*decoder
	coefficients
	top, bottom int // rows of MCUs
	planes      []plane
}

func newBand(d *decoder) *band {
	b := &band{decoder: d, coefficients: newCoefficients(d.bandRows * d.frame.rowBlocks)}
	for i := 0; i < len(d.frame.components) && d.planar == nil; i++ {
		b.planes = append(b.planes, newPlane(d.frame, i, d.bandRows))
	}
	return b
}

// readScan decodes the band's share of s. What follows a restart does not depend
// on the band above, so that goes first and the band below need not wait.
func (b *band) readScan(s *scan, link relay.Link[handover]) error {
	from, to := b.top*s.subrows*s.cols, min(b.bottom*s.subrows, s.rows)*s.cols
	restart := min(roundUp(from, s.interval), to)
	finish := func(at cursor, from int) error {
		err := s.decode(&at, b, from, to)
		if err == nil && to%s.interval != 0 {
			link.Send(handover{cursor: at})
		}
		return err
	}
	if restart < to {
		if err := finish(cursor{}, restart); err != nil || restart == from {
			return err
		}
	}
	above, err := link.Receive()
	if err != nil {
		return err
	}
	if restart < to {
		return s.decode(&above.cursor, b, from, restart)
	}
	return finish(above.cursor, from)
}

// render turns the coefficients into pixels and leaves them zero.
//
// Interpolating chroma needs a row from either side. So a band leaves its last
// row of pixels to the band below, and does that of the band above.
func (b *band) render(link relay.Link[handover]) error {
	var edge [maxComponents][]byte
	for i := range b.planes {
		edge[i] = bytes.Clone(b.transform(i))
	}
	link.Send(handover{edge: &edge})

	top, last := b.top*8*b.frame.maxV, b.bottom*8*b.frame.maxV-1
	if b.bottom == b.frame.mcuRows {
		last = b.frame.height
	}
	for y := top + 1; y < last; y++ {
		b.renderRow(y)
	}
	above, err := link.Receive()
	if err != nil {
		return err
	}
	if top > 0 {
		for i := range b.planes {
			p := &b.planes[i]
			copy(p.row(p.top-1), above.edge[i])
		}
		b.renderRow(top - 1)
	}
	b.renderRow(top)
	return nil
}

// samples writes the band's rows of component i to dst, and leaves its coefficients zero.
func (b *band) samples(dst []byte, pitch, i int) {
	c := &b.frame.components[i]
	for row := range (b.bottom - b.top) * c.v {
		blocks := b.blocks[row/c.v*b.frame.rowBlocks+c.offset+row%c.v*c.stride:][:c.stride]
		b.inverseDCT(dst[8*row*pitch:], pitch, blocks, b.steps[i])
	}
}

// transform fills the plane of component i and returns its last row.
func (b *band) transform(i int) []byte {
	p, c := &b.planes[i], &b.frame.components[i]
	p.top = b.top * 8 * c.v
	n := (b.bottom - b.top) * c.v
	b.samples(p.samples[p.pitch+1:], p.pitch, i)
	for y := p.top; y < p.top+8*n; y++ {
		row := p.row(y)
		row[0], row[1+c.width] = row[1], row[c.width]
	}
	return p.row(p.top + 8*n - 1)
}

func (b *band) renderRow(y int) {
	var rows [maxComponents][]byte
	for i := range b.planes {
		rows[i] = b.planes[i].fullRow(b.kernels, y)
	}
	out := b.pix[y*b.stride:][:b.stride]
	switch b.model {
	case modelGray:
		copy(out, rows[0])
	case modelYCbCr, modelYCCK:
		b.rowToRGBA(out, rows[0], rows[1], rows[2])
	case modelRGB:
		interleave(out, rows[0], rows[1], rows[2], 0)
	case modelCMYK:
		// Four-channel files follow Photoshop, in which 255 is no ink.
		interleave(out, rows[0], rows[1], rows[2], 0xffffff)
	}
	if rows[3] != nil {
		for x, k := range rows[3][:b.frame.width] {
			out[4*x+3] = ^k
		}
	}
}
