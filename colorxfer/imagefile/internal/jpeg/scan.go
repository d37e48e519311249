package jpeg

import (
	"bytes"
	"image"
)

var (
	errBadData  = malformed("the picture data is damaged")
	errCutShort = truncated("before the picture does")
)

// overrun is more than the bytes that the largest MCU can consume. That much
// follows the coded data, so the end need only be checked once an MCU.
const overrun = maxComponents*4*4*64*4 + 16

// scan is one pass over the picture: some bits of some coefficients of some components.
type scan struct {
	first, last int   // coefficients, in zigzag order
	shift       uint8 // how many low bits are left for later scans
	refines     bool  // whether an earlier scan gave the higher bits
	dc, ac      [maxComponents]*huffmanTable

	decodeRun runDecoder

	// In a scan of one component each block is an MCU, so there can be several
	// rows of them, rowStride blocks apart, to a row of the frame's MCUs.
	slots              []slot
	cols, rows         int
	subrows, rowStride int
	interval           int // MCUs between restarts

	data         []byte
	starts       []int // of each interval in data, and the end of the last
	unterminated bool  // no marker follows the data

	cell image.Point // the pixels that an MCU covers
	lost int         // MCUs at the end of the last row that the data does not reach
}

// A runDecoder decodes some MCUs that share a row and a restart interval. It stops
// and returns false on a bad code or once it has read past the interval.
type runDecoder func(s *scan, at *cursor, r run) bool

// cursor is the state of a scan between two MCUs.
type cursor struct {
	bitReader
	end       int                  // of the restart interval, in scan.data
	predicted [maxComponents]int16 // each component's last DC coefficient
	emptyRun  int                  // blocks still to come that gain no new coefficient
}

// ranOut tells why a run failed: a bad code in the last bytes is the end of the data showing through.
func (at cursor) ranOut() bool { return at.bitsBefore(at.end) < maxCodeLength }

// coefficients holds the blocks of some rows of MCUs, in row order.
type coefficients struct {
	blocks []block
	// nonzero has a bit for each coefficient of each block, in zigzag order. Only
	// progressive scans keep it.
	nonzero []uint64
}

func newCoefficients(n int) coefficients { return coefficients{make([]block, n), make([]uint64, n)} }

// run is the MCUs from column from up to column to, of the row that starts the coefficients.
type run struct {
	coefficients
	from, to int
}

func (s *scan) layOut(f *frame, members []int, restartInterval int) {
	if len(members) == 1 {
		c := &f.components[members[0]]
		s.slots = []slot{{members[0], c.offset, 1}}
		s.cols, s.rows, s.subrows, s.rowStride = ceilDiv(c.width, 8), ceilDiv(c.height, 8), c.v, c.stride
		s.cell = image.Pt(8*f.maxH/c.h, 8*f.maxV/c.v)
	} else {
		for _, i := range members {
			s.slots = f.appendSlots(s.slots, i)
		}
		s.cols, s.rows, s.subrows = f.mcuCols, f.mcuRows, 1
		s.cell = image.Pt(8*f.maxH, 8*f.maxV)
	}
	s.interval = restartInterval
	if s.interval == 0 {
		s.interval = s.cols * s.rows
	}
}

// decode decodes the MCUs numbered from up to to, which lie in b. Unless from
// starts a restart interval, at must be where the MCU before it ended.
func (s *scan) decode(at *cursor, b *band, from, to int) error {
	for from < to {
		if from%s.interval == 0 {
			bounds := s.starts[from/s.interval:]
			*at = cursor{bitReader: bitReader{next: bounds[0]}, end: bounds[1]}
		}
		row, col := from/s.cols, from%s.cols
		n := min(to-from, s.cols-col, s.interval-from%s.interval)
		start := (row/s.subrows-b.top)*b.frame.rowBlocks + row%s.subrows*s.rowStride
		r := run{coefficients{b.blocks[start:], b.nonzero[start:]}, col, col + n}
		if s.mayLose(from) {
			if whole, err := s.decodeToEnd(at, r); !whole {
				return err
			}
		} else if !s.decodeRun(s, at, r) {
			if at.ranOut() {
				return s.errShort()
			}
			return errBadData
		}
		from += n
		if from%s.interval == 0 || from == s.cols*s.rows {
			if err := s.checkRest(*at); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *scan) errShort() error {
	if s.unterminated {
		return errCutShort
	}
	return malformed("the picture data ends too soon")
}

// checkRest judges what is left of a restart interval after its last MCU. The
// format has no checksum, and damage often shows only as data left over; but
// cameras also leave padding and scraps of their buffers there.
func (s *scan) checkRest(at cursor) error {
	const telling = 8 // bytes
	start := at.end - at.bitsBefore(at.end)/8
	switch sequential := s.first == 0 && s.last == 63; {
	case at.end-start < telling:
		return nil
	case allAlike(s.data[max(start-telling, 0):at.end]):
		// The last MCUs were read from the padding: a download or copy is unfinished.
		return s.errShort()
	case allAlike(s.data[start:at.end]), sequential && s.restIsHarmless(at):
		return nil
	}
	return errBadData
}

func allAlike(data []byte) bool { return bytes.Count(data, data[:1]) == len(data) }

// atFill reports whether only ones are left in the current byte, as an encoder
// leaves it after the last MCU.
func (s *scan) atFill(at cursor) bool {
	return ^at.refill(s.data).bits>>(64-at.count%8) == 0
}

// restIsHarmless reads on. If the rest is itself MCUs, damage made the decoder
// count too many before; unless they are whole rows, as video encoders round the
// height up. Anything else is scraps, provided the data proper ended as it should.
func (s *scan) restIsHarmless(at cursor) bool {
	ended, extra := s.atFill(at), 0
	var scratch block
	for ; at.bitsBefore(at.end) >= 8; extra++ {
		for _, slot := range s.slots {
			if !decodeBlock(&scratch, &at, s.data, s.dc[slot.component], s.ac[slot.component]) {
				return ended
			}
		}
	}
	if at.bitsBefore(at.end) < 0 || !s.atFill(at) {
		return ended
	}
	return extra%s.cols == 0
}
