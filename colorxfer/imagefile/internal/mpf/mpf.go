// Package mpf reads and writes the index of the Multi-Picture Format (CIPA DC-007),
// which lists the pictures that follow one another in a JPEG file.
package mpf

import (
	"encoding/binary"
	"slices"

	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/exif"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/ifd"
)

const (
	tagVersion ifd.Tag = 0xb000
	tagCount   ifd.Tag = 0xb001
	tagEntries ifd.Tag = 0xb002

	entrySize = 16
)

// Type says what a picture is for.
type Type uint32

// Primary is the type of a file's main picture.
const Primary Type = 0x030000

// IsFrame reports whether t is that of a frame of a stereo pair or a panorama.
func (t Type) IsFrame() bool { return t>>16 == 2 }

// A Picture is one entry of an index.
type Picture struct {
	Type Type
	// Offset counts from the start of the index. It is 0 for the first picture.
	Length, Offset uint32
}

// Parse returns the entries of an index, or as many as can be read.
func Parse(index []byte) (pictures []Picture) {
	dir := exif.Parse(index).Root
	for entry := range slices.Chunk(dir.Bytes(tagEntries), entrySize) {
		if len(entry) == entrySize {
			pictures = append(pictures, Picture{Type(dir.Order.Uint32(entry) & 0xffffff), dir.Order.Uint32(entry[4:]), dir.Order.Uint32(entry[8:])})
		}
	}
	return pictures
}

// Marshal returns an index, whose length depends only on the number of pictures.
func Marshal(pictures ...Picture) []byte {
	dir := &ifd.Dir{Order: binary.BigEndian}
	var entries []byte
	for _, p := range pictures {
		entries, _ = binary.Append(entries, dir.Order, [4]uint32{uint32(p.Type), p.Length, p.Offset})
	}
	dir.Set(ifd.Entry{Tag: tagVersion, Type: ifd.Undefined, Data: []byte("0100")})
	dir.SetUints(tagCount, ifd.Long, len(pictures))
	dir.Set(ifd.Entry{Tag: tagEntries, Type: ifd.Undefined, Data: entries})
	return ifd.Marshal(dir)
}
