package heif

import (
	"bytes"
	"encoding/binary"
	"iter"
)

// A cursor reads big-endian fields. Reading past its end gives zeros and sets
// a flag that all cursors of one file share, so that it is checked once.
type cursor struct {
	data    []byte
	overrun *bool
}

func (c *cursor) take(n uint64) []byte {
	if n > uint64(len(c.data)) {
		*c.overrun, c.data = true, nil
		return nil
	}
	taken := c.data[:n]
	c.data = c.data[n:]
	return taken
}

func (c *cursor) uint(size uint64) (v uint64) {
	for _, b := range c.take(size) {
		v = v<<8 | uint64(b)
	}
	return v
}

// text reads up to a zero byte.
func (c *cursor) text() string {
	text, rest, _ := bytes.Cut(c.data, []byte{0})
	c.data = rest
	return string(text)
}

// fullBox reads the version and flags with which most boxes start.
func (c *cursor) fullBox() (version, flags uint64) { return c.uint(1), c.uint(3) }

// id reads an item's number, or a count, which later versions of a box widen.
func (c *cursor) id(wide bool) uint64 {
	if wide {
		return c.uint(4)
	}
	return c.uint(2)
}

// times counts up to n, stopping early at an overrun.
func (c *cursor) times(n uint64) iter.Seq[uint64] {
	return func(yield func(uint64) bool) {
		for i := uint64(0); i < n && !*c.overrun && yield(i); i++ {
		}
	}
}

type box struct {
	cursor
	kind, whole []byte // parts of the file, so that it can be patched
}

func (b box) is(kind string) bool { return string(b.kind) == kind }

// boxes yields the boxes in the rest of c.
func (c *cursor) boxes() iter.Seq[box] {
	return func(yield func(box) bool) {
		for len(c.data) >= 8 && !*c.overrun {
			rest := c.data
			size, kind, header := c.uint(4), c.take(4), uint64(8)
			switch size {
			case 0:
				size = header + uint64(len(c.data))
			case 1:
				size, header = c.uint(8), 16
			}
			if body := c.take(size - header); *c.overrun || !yield(box{cursor{body, c.overrun}, kind, rest[:size]}) {
				return
			}
		}
	}
}

// boxHeader is the length of a box's size and kind.
const boxHeader = 8

// fields joins strings, bytes and sized integers.
func fields(values ...any) (data []byte) {
	for _, value := range values {
		switch value := value.(type) {
		case string:
			data = append(data, value...)
		case []byte:
			data = append(data, value...)
		default:
			data, _ = binary.Append(data, binary.BigEndian, value)
		}
	}
	return data
}

// pack returns a box that holds the given [fields].
func pack(kind string, values ...any) []byte {
	data := fields(append([]any{uint32(0), kind}, values...)...)
	binary.BigEndian.PutUint32(data, uint32(len(data)))
	return data
}
