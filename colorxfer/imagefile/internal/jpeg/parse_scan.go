package jpeg

import (
	"bytes"
	"slices"
)

// fullyKnown is the count in parser.known of a coefficient that lacks no bits.
const fullyKnown = 14

// parseScan reads a scan's header and the coded data after it.
func (p *parser) parseScan(header []byte) error {
	if len(p.scans) == maxScans {
		return unsupported("more than %d scans", maxScans)
	}
	if len(header) < 6 || len(header) != 4+2*int(header[0]) {
		return malformed("a scan header has the wrong length")
	}
	selectors, selection := header[1:len(header)-3], header[len(header)-3:]
	// Sequential scans have no choice of coefficients, and some phones write
	// nonsense for it.
	s := &scan{last: 63, decodeRun: p.sequential}
	if p.frame.progressive {
		if err := s.selectCoefficients(selection, len(selectors)/2); err != nil {
			return err
		}
	}
	var members []int
	for selector := range slices.Chunk(selectors, 2) {
		i := p.findComponent(selector[0], members)
		if i < 0 {
			return malformed("a scan names an unknown channel")
		}
		members = append(members, i)
		if err := p.advance(s, i); err != nil {
			return err
		}
		if err := p.chooseCodes(s, i, selector[1]); err != nil {
			return err
		}
	}
	s.layOut(p.frame, members, p.restartInterval)
	p.scans = append(p.scans, s)
	return p.readCoded(s)
}

// findComponent skips those already taken, as some writers give all one id.
func (p *parser) findComponent(id byte, taken []int) int {
	for i, c := range p.frame.components {
		if c.id == id && !slices.Contains(taken, i) {
			return i
		}
	}
	return -1
}

// selectCoefficients reads which bits of which coefficients a progressive scan holds.
func (s *scan) selectCoefficients(selection []byte, components int) error {
	s.first, s.last = int(selection[0]), int(selection[1])
	high, low := selection[2]>>4, selection[2]&15
	s.shift, s.refines = low, high > 0
	dc := s.first == 0
	if s.first > s.last || s.last > 63 || dc && s.last > 0 || !dc && components > 1 ||
		low >= fullyKnown || s.refines && high != low+1 {
		return malformed("bad progressive scan header")
	}
	switch {
	case dc && s.refines:
		s.decodeRun = (*scan).refineDC
	case dc:
		s.decodeRun = (*scan).decodeDC
	case s.refines:
		s.decodeRun = (*scan).refineAC
	default:
		s.decodeRun = (*scan).decodeAC
	}
	return nil
}

// advance records what s tells of component i, which must follow on from what is known.
func (p *parser) advance(s *scan, i int) error {
	before, after := uint8(0), fullyKnown-s.shift
	if s.refines {
		before = after - 1
	}
	known := &p.known[i]
	for k := s.first; k <= s.last; k++ {
		if known[k] != before || known[0] == 0 && (k > 0 || s.refines) {
			return malformed("a scan is missing, repeated or out of order")
		}
		known[k] = after
	}
	if p.steps[i] == nil {
		p.steps[i] = p.quantisers[p.frame.components[i].quantiser]
	}
	if p.steps[i] == nil {
		return malformed("a quantisation table is missing")
	}
	return nil
}

// chooseCodes builds the Huffman tables that s needs for component i.
func (p *parser) chooseCodes(s *scan, i int, selector byte) (err error) {
	build := func(class int, number byte) (*huffmanTable, error) {
		if number >= tableSlots || len(p.codes[class][number].symbols) == 0 {
			return nil, malformed("a Huffman table is missing")
		}
		return newHuffmanTable(p.codes[class][number], class)
	}
	if s.first == 0 && !s.refines {
		s.dc[i], err = build(classDC, selector>>4)
	}
	if s.last > 0 && err == nil {
		s.ac[i], err = build(classAC, selector&15)
	}
	return err
}

// readCoded copies the coded data of s, without stuffing and markers, and notes
// where each restart interval starts. That lets scans and intervals be decoded
// side by side.
func (p *parser) readCoded(s *scan) error {
	if p.coded == nil {
		p.coded = make([]byte, 0, len(p.rest)+overrun)
	}
	s.data = p.coded[:cap(p.coded)]
	s.starts = []int{len(p.coded)}
	for n := range ceilDiv(s.cols*s.rows, s.interval) {
		if s.unterminated && !s.mayLose(n*s.interval) {
			return errCutShort
		}
		if n > 0 && !s.unterminated {
			if p.rest[1] != markerRST0+byte((n-1)%8) {
				return malformed("a restart marker is missing")
			}
			p.rest = p.rest[2:]
		}
		p.coded, p.rest = unstuff(p.coded, p.rest)
		s.unterminated = len(p.rest) == 0
		s.starts = append(s.starts, len(p.coded))
	}
	// A component's first scan spends at least a bit on each block, which exposes
	// a header that claims a huge picture before memory is spent on it.
	if s.first == 0 && (len(p.coded)-s.starts[0])*8 < s.cols*s.rows*len(s.slots) {
		return s.errShort()
	}
	return nil
}

// unstuff appends src to dst up to the first marker, dropping the zero that
// follows each 0xff. rest starts with that marker, or is empty.
func unstuff(dst, src []byte) (out, rest []byte) {
	for {
		i := bytes.IndexByte(src, 0xff)
		switch {
		case i < 0 || i+1 == len(src):
			return append(dst, src...), nil
		case src[i+1] == 0:
			dst, src = append(dst, src[:i+1]...), src[i+2:]
		case src[i+1] == 0xff: // fill before a marker
			dst, src = append(dst, src[:i]...), src[i+1:]
		default:
			return append(dst, src[:i]...), src[i:]
		}
	}
}
