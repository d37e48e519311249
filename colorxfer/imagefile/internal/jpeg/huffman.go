package jpeg

import (
	"encoding/binary"
	"iter"
)

// The classes of Huffman table.
const (
	classDC = 0
	classAC = 1
)

const maxCodeLength = 16

// A symbol is a run of zeros in its high half, and the number of bits in the
// value after them in its low half. These two have no value.
const (
	symbolEndOfBlock = 0x00
	symbolZeros      = 0xf0 // sixteen of them
)

var errBadTable = malformed("bad Huffman table")

// huffmanSpec is a Huffman code as files hold it.
type huffmanSpec struct {
	counts  [maxCodeLength]uint8 // of the codes of each length, from 1
	symbols []byte               // shortest code first
}

// code is a string of bits, in the low end of bits.
type code struct {
	bits, length uint32
}

// all yields each symbol with its code.
func (s huffmanSpec) all() iter.Seq2[byte, code] {
	return func(yield func(byte, code) bool) {
		symbols, next := s.symbols, code{}
		for _, count := range s.counts {
			next = code{next.bits << 1, next.length + 1}
			for _, symbol := range symbols[:count] {
				if !yield(symbol, next) {
					return
				}
				next.bits++
			}
			symbols = symbols[count:]
		}
	}
}

// token is a symbol decoded together with the value after it. From the low end:
// 8 bits for the length of both, 4 for the run, a flag, and 16 for the value.
type token uint32

// tokenEnds flags a symbol that ends the block, or in a progressive scan a run of blocks.
const tokenEnds token = 1 << 15

func (t token) length() uint { return uint(t & 63) }
func (t token) run() int     { return int(t >> 8 & 15) }
func (t token) ends() bool   { return t&tokenEnds != 0 }
func (t token) value() int16 { return int16(t >> 16) }

// newToken decodes the value that follows a symbol's code at the top of bits.
func newToken(symbol byte, codeLength uint, bits uint64) token {
	size := uint(symbol & 15)
	t := token(codeLength+size) | token(symbol>>4)<<8
	if size == 0 && symbol != symbolZeros {
		return t | tokenEnds
	}
	bits <<= codeLength & 63
	negative := int64(^bits) >> 63 // a value is negative if its first bit is 0
	return t | token(int64(bits>>1>>(63-size))+negative&(1-1<<size))<<16
}

// lookupBits is how many bits a table decodes in one step.
const lookupBits = 11

// huffmanTable decodes one Huffman code. The assembly wants tokens first.
type huffmanTable struct {
	// tokens is indexed by the next bits. A length of 0 marks a token that needs
	// more bits; the entry then has the symbol and its code's length in its upper
	// two bytes, if at least the code is short enough.
	tokens [1 << lookupBits]token
	// For longer codes, by length: one past the last code, and what to add to a
	// code for its place in symbols.
	limit, offset [maxCodeLength + 1]int32
	symbols       [256]byte
}

func newHuffmanTable(spec huffmanSpec, class int) (*huffmanTable, error) {
	h := new(huffmanTable)
	n := int32(0)
	for symbol, c := range spec.all() {
		if c.bits>>c.length != 0 || class == classDC && symbol > 15 {
			return nil, errBadTable
		}
		h.symbols[n], h.limit[c.length], h.offset[c.length] = symbol, int32(c.bits)+1, n-int32(c.bits)
		n++
		if c.length > lookupBits {
			continue
		}
		spare := lookupBits - c.length
		for i := c.bits << spare; i < (c.bits+1)<<spare; i++ {
			if uint32(symbol&15) <= spare {
				h.tokens[i] = newToken(symbol, uint(c.length), uint64(i)<<(64-lookupBits))
			} else {
				h.tokens[i] = token(symbol)<<24 | token(c.length)<<16
			}
		}
	}
	return h, nil
}

// peek returns the token at the top of bits, or 0 if there is none.
func (h *huffmanTable) peek(bits uint64) token {
	if t := h.tokens[bits>>(64-lookupBits)]; t&63 != 0 {
		return t
	}
	return h.peekLong(bits)
}

func (h *huffmanTable) peekLong(bits uint64) token {
	if t := h.tokens[bits>>(64-lookupBits)]; t != 0 {
		return newToken(byte(t>>24), uint(byte(t>>16)), bits)
	}
	for length := uint(lookupBits + 1); length <= maxCodeLength; length++ {
		if c := int32(bits >> (64 - length)); c < h.limit[length] {
			return newToken(h.symbols[byte(c+h.offset[length])], length, bits)
		}
	}
	return 0
}

// bitReader is a place in coded data. It is passed by value, which keeps it in registers.
type bitReader struct {
	bits  uint64 // the next ones, from the top
	count uint   // how many of them are counted as read from the data
	next  int    // the first byte that is not
}

// refill makes at least 56 bits ready.
func (r bitReader) refill(data []byte) bitReader {
	bits := r.bits | binary.BigEndian.Uint64(data[r.next:r.next+8])>>(r.count&63)
	return bitReader{bits, r.count | 56, r.next + int((r.count^63)>>3)}
}

func (r bitReader) skip(n uint) bitReader { return bitReader{r.bits << (n & 63), r.count - n, r.next} }

// bitsBefore returns how many unread bits lie before byte end; it is negative
// once the reader has passed it.
func (r bitReader) bitsBefore(end int) int { return (end-r.next)*8 + int(r.count) }
