// Package mp4 reads and edits the header of an MP4 or MOV file, to keep what ffmpeg loses.
//
// movie.go reads a header, and edit.go brings a result's into line with its source's.
// lastframe.go mends the times that ffmpeg 4 writes, and box.go parses and builds boxes.
package mp4

import (
	"errors"
	"image"
	"io"
	"math"
	"os"
)

// A Movie is a file's header. The zero value is that of a file of another kind, and says nothing.
type Movie struct {
	moov box
	// The header lies from start to end in the file.
	start, end int64
}

// maxHeader is some days of video.
const maxHeader = 256 << 20

var errNoHeader = errors.New("the file has no header that can be read")

// Read returns the header of the file at path.
func Read(path string) (Movie, error) {
	file, err := os.Open(path)
	if err != nil {
		return Movie{}, err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return Movie{}, err
	}
	return read(file, info.Size())
}

func read(file io.ReaderAt, length int64) (m Movie, err error) {
	for at, head := int64(0), make(box, 16); at+16 <= length; {
		if _, err := file.ReadAt(head, at); err != nil {
			return Movie{}, err
		}
		size, fields := int64(head.field(0, 4).get()), int64(8)
		if size == 1 {
			size, fields = int64(head.field(8, 8).get()), 16
		}
		if size < fields || size > length-at {
			break
		}
		if string(head[4:8]) == "moov" && size <= maxHeader {
			m = Movie{moov: make(box, size-fields), start: at, end: at + size}
			_, err = file.ReadAt(m.moov, at+fields)
			return m, err
		}
		at += size
	}
	return Movie{}, errNoHeader
}

func (trak box) isVideo() bool { return string(trak.find("mdia", "hdlr").field(8, 4)) == "vide" }

// video returns the first video track.
func (m Movie) video() box {
	for kind, trak := range m.moov.children() {
		if kind == "trak" && trak.isVideo() {
			return trak
		}
	}
	return nil
}

// A sample description has fields before its entries, and a video's entry has more before its extensions.
const descriptionFields, entryFields = 8, 78

var descriptionPath = []string{"mdia", "minf", "stbl", "stsd"}

// extensions returns the boxes that describe a video track's frames.
func (trak box) extensions() box {
	for _, entry := range trak.find(descriptionPath...).after(descriptionFields).children() {
		return entry.after(entryFields)
	}
	return nil
}

// Aperture returns the size of the clean aperture, which is the part of a frame that is shown, or 0 if there is none.
func (m Movie) Aperture() image.Point {
	clap := m.video().extensions().find("clap")
	side := func(at int) int {
		return int(math.Round(float64(clap.field(at, 4).get()) / float64(max(clap.field(at+4, 4).get(), 1))))
	}
	return image.Pt(side(0), side(8))
}

// HasKeys reports whether there is metadata where phones put theirs.
func (m Movie) HasKeys() bool { return m.moov.find("meta") != nil }

// SamsungMode reports whether a Samsung phone marked it as slow motion, or as another special mode.
func (m Movie) SamsungMode() bool {
	// After its author come two pairs of a key and a value. Key 0 is the mode, and an ordinary clip's is 0.
	saut := m.moov.find("udta", "smta").after(4).find("saut")
	isMode := func(pair field) bool { return pair != nil && pair[0] == 0 && pair[1] != 0 }
	return isMode(saut.field(4, 2)) || isMode(saut.field(6, 2))
}
