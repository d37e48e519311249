package jpeg

// decodeSequentialGo decodes every coefficient of a run.
func decodeSequentialGo(s *scan, at *cursor, r run) bool {
	for col := r.from; col < r.to; col++ {
		for _, slot := range s.slots {
			i, b := slot.component, &r.blocks[slot.offset+col*slot.step]
			if !decodeBlock(b, at, s.data, s.dc[i], s.ac[i]) {
				return false
			}
			b[0] += at.predicted[i]
			at.predicted[i] = b[0]
		}
		if at.bitsBefore(at.end) < 0 {
			return false
		}
	}
	return true
}

// decodeBlock fills in b, which is zero, leaving in b[0] the difference from the
// DC coefficient before. It returns false on a bad code.
func decodeBlock(b *block, at *cursor, data []byte, dc, ac *huffmanTable) bool {
	r := at.refill(data)
	t := dc.peek(r.bits)
	r = r.skip(t.length())
	b[0] = t.value()
	k := 1
	for ; k < 64 && t != 0; k++ {
		// Enough bits are left for the table, which therefore need not wait for more.
		t = ac.tokens[r.bits>>(64-lookupBits)]
		if r = r.refill(data); t.length() == 0 {
			t = ac.peekLong(r.bits)
		}
		r = r.skip(t.length())
		if t.ends() {
			break
		}
		k += t.run()
		b[zigzag[k&63]&63] = t.value()
	}
	at.bitReader = r
	return t != 0 && k <= 64
}
