package mp4

import (
	"encoding/binary"
	"iter"
	"slices"
)

// A box is the content of one in an MP4 file.
type box []byte

// children yields the kind and the content of each box in b, up to any that is damaged.
func (b box) children() iter.Seq2[string, box] {
	return func(yield func(string, box) bool) {
		for rest := b; len(rest) >= 8; {
			size := rest.field(0, 4).get()
			if size < 8 || size > uint64(len(rest)) || !yield(string(rest[4:8]), rest[8:size:size]) {
				return
			}
			rest = rest[size:]
		}
	}
}

// find returns nil if there is no such box.
func (b box) find(path ...string) box {
	if len(path) == 0 {
		return b
	}
	for kind, inner := range b.children() {
		if kind == path[0] {
			return inner.find(path[1:]...)
		}
	}
	return nil
}

// with returns b and one more box, unless that is nil.
func (b box) with(kind string, content box) box {
	if content == nil {
		return b
	}
	return append(append(binary.BigEndian.AppendUint32(b, uint32(8+len(content))), kind...), content...)
}

// rewrite returns a copy of b with what edit makes of each box in it, where nil leaves one out.
func (b box) rewrite(edit func(kind string, content box) (string, box)) box {
	out := box{}
	for kind, content := range b.children() {
		out = out.with(edit(kind, content))
	}
	return out
}

// update returns a copy of b in which edit has changed the boxes at a path.
func (b box) update(edit func(box) box, path ...string) box {
	if len(path) == 0 {
		return edit(b)
	}
	return b.rewrite(func(kind string, content box) (string, box) {
		if kind == path[0] {
			content = content.update(edit, path[1:]...)
		}
		return kind, content
	})
}

// without returns a copy of b that has no boxes of some kinds.
func (b box) without(kinds ...string) box {
	return b.rewrite(func(kind string, content box) (string, box) {
		if slices.Contains(kinds, kind) {
			return kind, nil
		}
		return kind, content
	})
}

// borrow returns b with those of another's boxes that are of some kinds, in place of its own.
func (b box) borrow(from box, kinds ...string) box {
	for _, kind := range kinds {
		if content := from.find(kind); content != nil {
			b = b.without(kind).with(kind, content)
		}
	}
	return b
}

// after returns what follows n bytes of fields.
func (b box) after(n int) box { return b[min(n, len(b)):] }

// wide is the size of a time in b, which its version sets.
func (b box) wide() int { return 4 + 4*int(b.field(0, 1).get()&1) }

// runs yields the value for each sample, from a table of counts and values.
func (b box) runs() iter.Seq[uint64] {
	return func(yield func(uint64) bool) {
		for at := 8; at+8 <= len(b); at += 8 {
			for range b.field(at, 4).get() {
				if !yield(b.field(at+4, 4).get()) {
					return
				}
			}
		}
	}
}

// A field is a big-endian number. Outside its box it is empty, and reads as 0.
type field []byte

func (b box) field(at, size int) field {
	if at < 0 || at+size > len(b) {
		return nil
	}
	return field(b[at : at+size])
}

func (f field) get() (v uint64) {
	for _, b := range f {
		v = v<<8 | uint64(b)
	}
	return v
}

func (f field) set(v uint64) {
	for i := range f {
		f[i] = byte(v >> (8 * (len(f) - 1 - i)))
	}
}
