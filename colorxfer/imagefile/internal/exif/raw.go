package exif

import (
	"bytes"
	"encoding/binary"
	"io"
	"slices"

	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/ifd"
)

// OfRaw returns the tags that say how a camera's raw file was shot, or nil if they are not
// in a TIFF structure of its own. Fujifilm's and Panasonic's are in the preview.
func OfRaw(file []byte) *Block {
	var b *Block
	switch start := string(file[:min(len(file), 4)]); start {
	case "II*\x00", "MM\x00*":
		b = Parse(file)
	case "IIRO", "IIRS": // Olympus changes only the magic number
		b = Parse(slices.Concat([]byte("II*\x00"), file[len(start):]))
	case "MMOR":
		b = Parse(slices.Concat([]byte("MM\x00*"), file[len(start):]))
	default:
		b = ofCR3(file)
	}
	if len(b.Root.Entries) == 0 {
		return nil
	}
	b.keepShootingTags()
	return b
}

// ofCR3 joins the directories that Canon keeps in boxes of their own, near the start of the file.
func ofCR3(file []byte) *Block {
	const searched, boxHeader = 1 << 20, 8
	contents := func(kind string) []byte {
		at := bytes.Index(file[:min(len(file), searched)], []byte(kind+"II*\x00"))
		if at < 4 {
			return nil
		}
		box := file[at-4:]
		return box[boxHeader:max(boxHeader, min(int64(binary.BigEndian.Uint32(box)), int64(len(box))))]
	}
	b := Parse(contents("CMT1"))
	for _, part := range []struct {
		kind string
		tag  ifd.Tag
	}{{"CMT2", tagPhotoDir}, {"CMT4", tagGPSDir}} {
		data := contents(part.kind)
		r, err := ifd.NewReader(io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data))))
		if err != nil {
			continue
		}
		if dir, _, err := r.Dir(r.First); err == nil {
			kept := b.copyOf(dir, func(ifd.Tag) bool { return false })
			b.Root.Set(ifd.Entry{Tag: part.tag, Sub: kept})
			b.attach(r, dir, kept, tagInteropDir)
		}
	}
	return b
}

// keepShootingTags clears the main directory of what describes the sensor, by which
// other programs would take the developed picture for raw.
func (b *Block) keepShootingTags() {
	// Description, make, model, date, artist and copyright.
	descriptive := []ifd.Tag{270, 271, 272, 306, 315, 33432, tagOrientation, tagPhotoDir, tagGPSDir}
	// TIFF/EP, and so a phone's DNG, has the exposure time, aperture, ISO speed, date and
	// focal length here, and not in the photo directory.
	misplaced := []ifd.Tag{33434, 33437, 34855, 36867, 37386}
	for _, tag := range misplaced {
		if e := b.Root.Find(tag); e != nil && b.photo().Find(tag) == nil {
			moved := *e
			if b.photo() == nil {
				b.Root.Set(ifd.Entry{Tag: tagPhotoDir, Sub: &ifd.Dir{Order: b.Root.Order}})
			}
			b.photo().Set(moved)
		}
	}
	b.Root.Entries = slices.DeleteFunc(b.Root.Entries, func(e ifd.Entry) bool { return !slices.Contains(descriptive, e.Tag) })
}
