package jpeg

import (
	"bytes"
	"encoding/binary"
	"math/bits"
)

// maxBlockBytes is more than a block can need before stuffing.
const maxBlockBytes = 64 * 4

// magnitudes holds, at the low 12 bits of each value, the bits that stand for it
// in a file, shifted up by 4, and their number.
var magnitudes = func() (t [4096]uint16) {
	for v := 1; v < len(t)/2; v++ {
		size := bits.Len(uint(v))
		t[v] = uint16(v<<4 | size)
		t[len(t)-v] = uint16((1<<size-1-v)<<4 | size)
	}
	return t
}()

// codeBook has for each symbol its code followed by room for its value, shifted
// up by 8, and the length of both.
type codeBook [256]uint64

func newCodeBook(spec huffmanSpec) (book codeBook) {
	for symbol, c := range spec.all() {
		size := uint32(symbol & 15)
		book[symbol] = uint64(c.bits)<<size<<8 | uint64(c.length+size)
	}
	return book
}

// bitWriter is a place in a buffer. Like bitReader it is passed by value. The assembly knows its layout.
type bitWriter struct {
	bits  uint64 // the latest, at the low end
	count uint   // how many of them do not yet fill a byte
	next  int    // the byte that they go to
}

// put writes an entry of a codeBook, with a value in its room.
func (w bitWriter) put(buf []byte, entry uint64, value uint32) bitWriter {
	bits, count := w.bits<<(entry&63)|entry>>8|uint64(value), w.count+uint(entry&63)
	binary.BigEndian.PutUint64(buf[w.next:w.next+8], bits<<(-count&63))
	return bitWriter{bits, count & 7, w.next + int(count>>3)}
}

// finish fills the last byte with ones and returns all that was written.
func (w bitWriter) finish(buf []byte) []byte {
	return buf[:w.put(buf, 0x7f<<8|7, 0).next]
}

// writeRowGo codes a row of MCUs, whose blocks are in zigzag order. predicted and books are by component.
func writeRowGo(w *bitWriter, buf []byte, blocks []block, nonzero []uint64, slots []slot, cols int, predicted *[3]int16, books *[3][2]codeBook) {
	for col := range cols {
		for _, slot := range slots {
			i := slot.offset + col*slot.step
			*w = writeBlock(buf, *w, &blocks[i], nonzero[i], &predicted[slot.component], &books[slot.component])
		}
	}
}

// difference returns how far b's DC coefficient is from the one before, which it then becomes.
func difference(b *block, predicted *int16) (d int16) {
	d, *predicted = b[0]-*predicted, b[0]
	return d
}

func writeBlock(buf []byte, w bitWriter, b *block, nonzero uint64, predicted *int16, books *[2]codeBook) bitWriter {
	m := uint32(magnitudes[difference(b, predicted)&4095])
	w = w.put(buf, books[classDC][m&15], m>>4)
	previous := 0
	for nonzero &^= 1; nonzero != 0; nonzero &= nonzero - 1 {
		k := bits.TrailingZeros64(nonzero)
		run := k - previous - 1
		for ; run > 15; run -= 16 {
			w = w.put(buf, books[classAC][symbolZeros], 0)
		}
		m := uint32(magnitudes[b[k&63]&4095])
		w = w.put(buf, books[classAC][byte(run<<4)|byte(m&15)], m>>4)
		previous = k
	}
	if previous < 63 {
		w = w.put(buf, books[classAC][symbolEndOfBlock], 0)
	}
	return w
}

// countBlock counts the symbols that writeBlock would write.
func countBlock(counts *[2]symbolCounts, b *block, nonzero uint64, predicted *int16) {
	counts[classDC][magnitudes[difference(b, predicted)&4095]&15]++
	previous := 0
	for nonzero &^= 1; nonzero != 0; nonzero &= nonzero - 1 {
		k := bits.TrailingZeros64(nonzero)
		run := k - previous - 1
		counts[classAC][symbolZeros] += int64(run >> 4)
		counts[classAC][byte(run<<4)|byte(magnitudes[b[k]&4095]&15)]++
		previous = k
	}
	if previous < 63 {
		counts[classAC][symbolEndOfBlock]++
	}
}

// stuff appends src to dst with a zero after each 0xff, so that none reads as a marker.
func stuff(dst, src []byte) []byte {
	for {
		i := bytes.IndexByte(src, 0xff)
		if i < 0 {
			return append(dst, src...)
		}
		dst, src = append(append(dst, src[:i+1]...), 0), src[i+1:]
	}
}
