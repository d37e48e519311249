package jpeg

import "encoding/binary"

const maxComponents = 4

// colourModel says what a frame's components mean.
type colourModel int

const (
	modelGray colourModel = iota
	modelYCbCr
	modelRGB
	modelCMYK
	modelYCCK
)

// frame is the geometry of a picture. Its unit is the MCU: the smallest
// rectangle that holds whole blocks of every component.
type frame struct {
	width, height    int
	progressive      bool
	components       []component
	maxH, maxV       int // an MCU's size in full-resolution blocks
	mcuCols, mcuRows int
	rowBlocks        int // blocks that are stored for one row of MCUs
}

// component is one channel of a frame.
type component struct {
	id, quantiser uint8
	h, v          int // blocks across and down an MCU
	width, height int // in samples

	// The blocks of a row of MCUs are stored component by component. This one's
	// are v rows that start at offset and lie stride apart.
	offset, stride int
}

// layOut derives the rest of the geometry from the size and sampling factors.
func (f *frame) layOut() {
	if len(f.components) == 1 {
		f.components[0].h, f.components[0].v = 1, 1 // the factors are only relative
	}
	for _, c := range f.components {
		f.maxH, f.maxV = max(f.maxH, c.h), max(f.maxV, c.v)
	}
	f.mcuCols, f.mcuRows = ceilDiv(f.width, 8*f.maxH), ceilDiv(f.height, 8*f.maxV)
	for i := range f.components {
		c := &f.components[i]
		c.width, c.height = ceilDiv(f.width*c.h, f.maxH), ceilDiv(f.height*c.v, f.maxV)
		c.offset, c.stride = f.rowBlocks, roundUp(f.mcuCols*c.h, 2) // the kernels take pairs
		f.rowBlocks += c.stride * c.v
	}
}

// slot is one of the blocks of an MCU. The assembly knows its layout.
type slot struct {
	component int
	offset    int // its place in the row of MCUs, for the first MCU
	step      int // and how much further on it is for each next one
}

// appendSlots appends the blocks that component i has in an MCU, in file order.
func (f *frame) appendSlots(slots []slot, i int) []slot {
	c := &f.components[i]
	for n := range c.h * c.v {
		slots = append(slots, slot{i, c.offset + n/c.h*c.stride + n%c.h, c.h})
	}
	return slots
}

func (f *frame) config() Config {
	config := Config{Width: f.width, Height: f.height, Channels: len(f.components)}
	if len(f.components) == 3 {
		cb, cr := f.components[1], f.components[2]
		if 2*max(cb.h, cr.h) <= f.maxH {
			config.Subsampling = Subsample422
			if 2*max(cb.v, cr.v) <= f.maxV {
				config.Subsampling = Subsample420
			}
		}
	}
	return config
}

// parseFrame reads a start-of-frame segment.
func parseFrame(s Segment) (*frame, error) {
	p := s.Data
	if len(p) < 6 || len(p) != 6+3*int(p[5]) {
		return nil, malformed("the frame header has the wrong length")
	}
	f := &frame{
		height:      int(binary.BigEndian.Uint16(p[1:])),
		width:       int(binary.BigEndian.Uint16(p[3:])),
		progressive: s.Marker == markerSOF2,
	}
	switch depth, n := p[0], p[5]; {
	case depth == 12:
		return nil, unsupported("12 bits a sample")
	case depth != 8:
		return nil, malformed("%d bits a sample", depth)
	case f.width == 0 || n == 0:
		return nil, malformed("the picture is empty")
	case f.height == 0:
		return nil, unsupported("the header gives no height")
	case n == 2 || n > maxComponents:
		return nil, unsupported("%d channels", n)
	}
	for p = p[6:]; len(p) > 0; p = p[3:] {
		c := component{id: p[0], h: int(p[1] >> 4), v: int(p[1] & 15), quantiser: p[2]}
		if c.h < 1 || c.h > 4 || c.v < 1 || c.v > 4 {
			return nil, malformed("sampling factors of %d×%d", c.h, c.v)
		}
		if c.quantiser >= tableSlots {
			return nil, malformed("quantisation table number %d", c.quantiser)
		}
		f.components = append(f.components, c)
	}
	f.layOut()
	return f, nil
}

// appendHeader appends the start-of-frame segment of a baseline file.
func (f *frame) appendHeader(dst []byte) []byte {
	p := binary.BigEndian.AppendUint16([]byte{8}, uint16(f.height))
	p = binary.BigEndian.AppendUint16(p, uint16(f.width))
	p = append(p, byte(len(f.components)))
	for _, c := range f.components {
		p = append(p, c.id, byte(c.h<<4|c.v), c.quantiser)
	}
	return appendSegment(dst, markerSOF0, p)
}
