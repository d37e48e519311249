// Package mp4 edits the boxes of MP4 and MOV files, where ffmpeg has no option for it.
package mp4

import (
	"encoding/binary"
	"errors"
	"io"
	"iter"
	"os"
)

// ShowLastFrame mends a track, counted from 0, of an MP4 or MOV file from
// ffmpeg 4. That gives the last frame no duration, and ends the edit list by the
// times of decoding, so players stop a frame or more early.
func ShowLastFrame(path string, track int) (err error) {
	file, err := os.OpenFile(path, os.O_RDWR, 0)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, file.Close()) }()
	// With faststart, the movie's header comes before any box that needs 64 bits.
	for at, head := int64(0), make([]byte, 8); ; {
		if _, err := file.ReadAt(head, at); err != nil {
			return err
		}
		size := int64(binary.BigEndian.Uint32(head))
		if size < 8 {
			return errors.New("ffmpeg wrote no header")
		}
		if string(head[4:]) != "moov" {
			at += size
			continue
		}
		movie, err := io.ReadAll(io.NewSectionReader(file, at+8, size-8))
		if err != nil {
			return err
		}
		for trak := range box(movie).all("trak") {
			if track--; track == -1 {
				trak.lengthen(box(movie).find("mvhd"))
			}
		}
		_, err = file.WriteAt(movie, at+8)
		return err
	}
}

// lengthen makes a track last until its latest frame has been shown for as long
// as the one before.
func (trak box) lengthen(mvhd box) {
	mdhd, table, edits := trak.find("mdia", "mdhd"), trak.find("mdia", "minf", "stbl"), trak.find("edts", "elst")
	steps := table.find("stts")
	if len(steps) < 24 || len(edits) < 20 {
		return
	}
	last, before := steps.field(len(steps)-4, 4), steps.field(len(steps)-12, 4).get()
	if last.get() != 0 || steps.field(len(steps)-8, 4).get() != 1 {
		return
	}
	last.set(before)
	length := mdhd.field(8+2*mdhd.wide(), mdhd.wide())
	length.set(length.get() + before)

	// A frame is shown later than it is decoded, by its offset.
	offsets, pull := iter.Pull(table.find("ctts").runs())
	defer pull()
	var decoded, end uint64
	for step := range steps.runs() {
		offset, _ := offsets()
		end, decoded = max(end, decoded+offset+before), decoded+step
	}
	wide := edits.wide()
	edit, start := edits.field(len(edits)-4-2*wide, wide), edits.field(len(edits)-4-wide, wide).get()
	rate := func(header box) uint64 { return max(header.field(4+2*header.wide(), 4).get(), 1) }
	shown := (max(end, start) - start) * rate(mvhd) / rate(mdhd)
	if shown <= edit.get() {
		return
	}
	tkhd := trak.find("tkhd")
	own, whole := tkhd.field(12+2*tkhd.wide(), tkhd.wide()), mvhd.field(8+2*mvhd.wide(), mvhd.wide())
	own.set(own.get() + shown - edit.get())
	whole.set(max(whole.get(), own.get()))
	edit.set(shown)
}

// A box is the content of one in an MP4 file.
type box []byte

func (b box) all(kind string) iter.Seq[box] {
	return func(yield func(box) bool) {
		for rest := b; len(rest) >= 8; {
			size := rest.field(0, 4).get()
			if size < 8 || size > uint64(len(rest)) || string(rest[4:8]) == kind && !yield(rest[8:size]) {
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
	for inner := range b.all(path[0]) {
		return inner.find(path[1:]...)
	}
	return nil
}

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
