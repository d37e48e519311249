// Package ifd reads and writes the tagged directories of which TIFF files and
// EXIF blocks are made.
package ifd

import (
	"encoding/binary"
	"math"
	"slices"
)

// A Tag says what an entry means.
type Tag uint16

// Type is the type of an entry's values.
type Type uint16

// The types that are named elsewhere.
const (
	Byte      Type = 1
	ASCII     Type = 2
	Short     Type = 3
	Long      Type = 4
	Rational  Type = 5
	Undefined Type = 7
	Pointer   Type = 13
	Long8     Type = 16
	Pointer8  Type = 18
	UTF8      Type = 129
)

// Size returns the bytes in one value, or 0 for an unknown type.
func (t Type) Size() int {
	sizes := [...]int{1: 1, 1, 2, 4, 8, 1, 1, 2, 4, 8, 4, 8, 4, 16: 8, 8, 8}
	switch {
	case t == UTF8:
		return 1
	case int(t) < len(sizes):
		return sizes[t]
	}
	return 0
}

// Order is a byte order.
type Order interface {
	binary.ByteOrder
	binary.AppendByteOrder
}

// An Entry is one tag with its values.
type Entry struct {
	Tag  Tag
	Type Type
	// Data holds the values in the directory's byte order.
	Data []byte
	// Lost marks values that lie outside the file or past the memory limit.
	Lost bool
	// Offset is where Data lay in the file; 0 if it was small enough to lie in the entry.
	Offset int64
	// Pinned makes [Marshal] put Data at Offset. One entry in a tree may be pinned.
	Pinned bool
	// Sub, if set, is the directory that the entry points to, and replaces Data.
	Sub *Dir
}

// A Dir is a directory. A nil *Dir can be read, and is empty.
type Dir struct {
	Order   Order
	Entries []Entry
}

// Find returns the entry with the given tag, or nil.
func (d *Dir) Find(tag Tag) *Entry {
	if d == nil {
		return nil
	}
	for i := range d.Entries {
		if d.Entries[i].Tag == tag {
			return &d.Entries[i]
		}
	}
	return nil
}

// Bytes returns an entry's data, or nil.
func (d *Dir) Bytes(tag Tag) []byte {
	if e := d.Find(tag); e != nil {
		return e.Data
	}
	return nil
}

// Sub returns the directory attached to an entry, or nil.
func (d *Dir) Sub(tag Tag) *Dir {
	if e := d.Find(tag); e != nil {
		return e.Sub
	}
	return nil
}

// Uints returns an entry's values if they are unsigned integers.
func (d *Dir) Uints(tag Tag) []uint64 {
	e := d.Find(tag)
	if e == nil || !slices.Contains([]Type{Byte, Short, Long, Pointer, Long8, Pointer8}, e.Type) {
		return nil
	}
	values := make([]uint64, 0, len(e.Data)/e.Type.Size())
	for value := range slices.Chunk(e.Data, e.Type.Size()) {
		values = append(values, unsigned(d.Order, value))
	}
	return values
}

// Uint returns an entry's first unsigned integer, or else the fallback.
func (d *Dir) Uint(tag Tag, fallback uint64) uint64 {
	if values := d.Uints(tag); len(values) > 0 {
		return values[0]
	}
	return fallback
}

// Ratio returns an entry's first rational, or 0.
func (d *Dir) Ratio(tag Tag) float64 {
	e := d.Find(tag)
	if e == nil || e.Type != Rational || len(e.Data) == 0 || d.Order.Uint32(e.Data[4:]) == 0 {
		return 0
	}
	return float64(d.Order.Uint32(e.Data)) / float64(d.Order.Uint32(e.Data[4:]))
}

// Set adds e, in place of any entry with its tag.
func (d *Dir) Set(e Entry) {
	d.Delete(e.Tag)
	d.Entries = append(d.Entries, e)
}

// SetUints sets an entry of type [Short] or [Long].
func (d *Dir) SetUints(tag Tag, t Type, values ...int) {
	var data []byte
	for _, v := range values {
		if t == Short {
			data = d.Order.AppendUint16(data, uint16(v))
		} else {
			data = d.Order.AppendUint32(data, uint32(v))
		}
	}
	d.Set(Entry{Tag: tag, Type: t, Data: data})
}

// SetRatio sets an entry to a rational, to two decimal places.
func (d *Dir) SetRatio(tag Tag, v float64) {
	numerator, denominator := uint32(min(math.Round(100*v), math.MaxUint32)), uint32(100)
	if numerator%100 == 0 {
		numerator, denominator = numerator/100, 1
	}
	d.Set(Entry{Tag: tag, Type: Rational, Data: d.Order.AppendUint32(d.Order.AppendUint32(nil, numerator), denominator)})
}

// Delete removes the entries with the given tags.
func (d *Dir) Delete(tags ...Tag) {
	if d != nil {
		d.Entries = slices.DeleteFunc(d.Entries, func(e Entry) bool { return slices.Contains(tags, e.Tag) })
	}
}

func unsigned(order Order, b []byte) uint64 {
	switch len(b) {
	case 1:
		return uint64(b[0])
	case 2:
		return uint64(order.Uint16(b))
	case 4:
		return uint64(order.Uint32(b))
	}
	return order.Uint64(b)
}

// GDALNoData holds, as text, the value of samples that have no data.
const GDALNoData Tag = 42113
