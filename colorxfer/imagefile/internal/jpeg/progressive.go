package jpeg

import "math/bits"

// decodeDC decodes the high bits of the DC coefficients of a run.
func (s *scan) decodeDC(at *cursor, r run) bool {
	for col := r.from; col < r.to; col++ {
		for _, slot := range s.slots {
			in := at.refill(s.data)
			t := s.dc[slot.component].peek(in.bits)
			if t == 0 {
				return false
			}
			at.bitReader = in.skip(t.length())
			at.predicted[slot.component] += t.value()
			r.blocks[slot.offset+col*slot.step][0] = at.predicted[slot.component] << s.shift
		}
		if at.bitsBefore(at.end) < 0 {
			return false
		}
	}
	return true
}

// refineDC decodes one more bit of the DC coefficients of a run.
func (s *scan) refineDC(at *cursor, r run) bool {
	for col := r.from; col < r.to; col++ {
		for _, slot := range s.slots {
			in := at.refill(s.data)
			r.blocks[slot.offset+col*slot.step][0] |= int16(in.bits>>63) << s.shift
			at.bitReader = in.skip(1)
		}
		if at.bitsBefore(at.end) < 0 {
			return false
		}
	}
	return true
}

// decodeAC decodes the high bits of some AC coefficients of a run.
func (s *scan) decodeAC(at *cursor, r run) bool {
	slot := s.slots[0]
	for i, end := slot.offset+r.from, slot.offset+r.to; i < end; i++ {
		if at.emptyRun > 0 {
			n := min(at.emptyRun, end-i)
			at.emptyRun -= n
			i += n - 1
		} else if !s.decodeBlockAC(at, &r.blocks[i], &r.nonzero[i]) || at.bitsBefore(at.end) < 0 {
			return false
		}
	}
	return true
}

func (s *scan) decodeBlockAC(at *cursor, b *block, nonzero *uint64) bool {
	table, in, found := s.ac[s.slots[0].component], at.bitReader, *nonzero
	for k := s.first; k <= s.last; k++ {
		in = in.refill(s.data)
		t := table.peek(in.bits)
		in = in.skip(t.length())
		if t.ends() {
			in, at.emptyRun = readEmptyRun(in, t)
			break
		}
		if k += t.run(); t == 0 || k > s.last {
			at.bitReader = in
			return false
		}
		if t.value() != 0 {
			b[zigzag[k&63]&63] = t.value() << (s.shift & 15)
			found |= 1 << (k & 63)
		}
	}
	at.bitReader, *nonzero = in, found
	return true
}

// readEmptyRun returns how many blocks after this one the token t also ends.
func readEmptyRun(in bitReader, t token) (bitReader, int) {
	n := uint(t.run())
	return in.skip(n), 1<<n - 1 + int(in.bits>>1>>(63-n))
}

// refineAC decodes one more bit of some AC coefficients of a run.
func (s *scan) refineAC(at *cursor, r run) bool {
	selected := ^uint64(0) << s.first & (^uint64(0) >> (63 - s.last))
	offset := s.slots[0].offset
	for i := offset + r.from; i < offset+r.to; i++ {
		if at.emptyRun > 0 {
			at.emptyRun--
			old := r.nonzero[i] & selected
			if old == 0 {
				continue
			}
			at.bitReader = s.correct(at.bitReader, &r.blocks[i], old)
		} else if !s.refineBlockAC(at, &r.blocks[i], &r.nonzero[i], selected) {
			return false
		}
		if at.bitsBefore(at.end) < 0 {
			return false
		}
	}
	return true
}

// refineBlockAC reads tokens that each make one coefficient nonzero. Their runs
// count only zeros, and each is followed by a bit for every older coefficient
// that it passes over.
func (s *scan) refineBlockAC(at *cursor, b *block, nonzero *uint64, ahead uint64) bool {
	table, in, old := s.ac[s.slots[0].component], at.bitReader, *nonzero
	for ahead != 0 {
		in = in.refill(s.data)
		t := table.peek(in.bits)
		in = in.skip(t.length())
		if t.ends() {
			in, at.emptyRun = readEmptyRun(in, t)
			in = s.correct(in, b, old&ahead)
			break
		}
		zeros := ahead &^ old
		for range t.run() {
			zeros &= zeros - 1
		}
		if t == 0 || zeros == 0 || uint16(t.value()+1) > 2 {
			at.bitReader = in
			return false
		}
		passed := zeros ^ (zeros - 1)
		if older := old & ahead & passed; older != 0 {
			in = s.correct(in, b, older)
		}
		k := bits.TrailingZeros64(zeros) & 63
		b[zigzag[k]&63] = t.value() << (s.shift & 15)
		*nonzero |= uint64(t.value()&1) << k
		ahead &^= passed
	}
	at.bitReader = in
	return true
}

// correct reads a bit for each coefficient in which, and adds it to the magnitude.
func (s *scan) correct(in bitReader, b *block, which uint64) bitReader {
	step := int16(1) << (s.shift & 15)
	for ; which != 0; which &= which - 1 {
		if in.count == 0 {
			in = in.refill(s.data)
		}
		c := &b[zigzag[bits.TrailingZeros64(which)&63]&63]
		sign := *c >> 15
		*c += (step ^ sign - sign) & int16(int64(in.bits)>>63)
		in = in.skip(1)
	}
	return in
}
