package mp4

import (
	"encoding/binary"
	"errors"
	"io"
	"math"
	"os"
	"slices"
)

// Edits are the changes to a file that ffmpeg wrote with its header first.
type Edits struct {
	// Source lends its projection and stereo layout, and what is asked for below.
	Source Movie
	// Aperture asks for its clean aperture, and Keys for a phone's metadata.
	Aperture, Keys bool
	// Matrix, if set, has the nine numbers of the display matrix.
	Matrix []int32
	// LastFrame mends the times that ffmpeg 4 writes.
	LastFrame bool
	// Interval is the time between frames, in seconds.
	Interval float64
}

// staleBoxes describe HDR, Dolby Vision and Apple's two-layer stereo, which no result is in.
var staleBoxes = []string{"mdcv", "clli", "SmDm", "CoLL", "amve", "dvcC", "dvvC", "dvwC", "vexu"}

// sphericalID begins the box of the first version of Google's spherical video.
const sphericalID = "\xff\xcc\x82\x63\xf8\x55\x4a\x93\x88\x14\x58\x7a\x02\x52\x1f\xdd"

// Edit changes the file at path in place.
func Edit(path string, e Edits) (err error) {
	m, err := Read(path)
	if err != nil {
		return err
	}
	moov := e.header(m.moov)
	// A shorter header is padded, which saves moving the frames.
	if spare := len(m.moov) - len(moov); spare > 0 {
		moov = moov.with("free", make(box, max(spare-8, 0)))
	}
	moov = shifted(moov, len(m.moov))

	file, err := os.OpenFile(path, os.O_RDWR, 0)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, file.Close()) }()
	if err := makeRoom(file, m.end, int64(len(moov)-len(m.moov))); err != nil {
		return err
	}
	_, err = file.WriteAt(box{}.with("moov", moov), m.start)
	return err
}

func (e Edits) header(moov box) box {
	moov, done := slices.Clone(moov), false
	for kind, trak := range moov.children() {
		if kind == "trak" && trak.isVideo() && e.LastFrame {
			trak.lengthen(moov.find("mvhd"), e.Interval)
			break
		}
	}
	moov = moov.update(func(trak box) box {
		if done || !trak.isVideo() {
			return trak
		}
		done = true
		return e.track(trak)
	}, "trak")
	if e.Keys {
		moov = moov.borrow(e.Source.moov, "meta")
	}
	return moov
}

func (e Edits) track(trak box) box {
	// A track's header ends with its matrix, and then the size at which it is shown.
	const matrixSize, shownSize = 36, 8
	from, tkhd := e.Source.video(), trak.find("tkhd")
	for i, v := range e.Matrix {
		tkhd.field(len(tkhd)-shownSize-matrixSize+4*i, 4).set(uint64(uint32(v)))
	}
	lent := []string{"st3d", "sv3d"}
	if e.Aperture && from.extensions().find("clap") != nil {
		shown := from.find("tkhd")
		copy(tkhd.field(len(tkhd)-shownSize, shownSize), shown.field(len(shown)-shownSize, shownSize))
		trak, lent = trak.borrow(from, "tapt"), append(lent, "clap")
	}
	trak = trak.update(func(stsd box) box {
		entries := stsd.after(descriptionFields).rewrite(func(codec string, entry box) (string, box) {
			extensions := entry.after(entryFields).without(staleBoxes...).borrow(from.extensions(), lent...)
			return codec, slices.Concat(box(entry.field(0, entryFields)), extensions)
		})
		return slices.Concat(box(stsd.field(0, descriptionFields)), entries)
	}, descriptionPath...)
	for kind, content := range from.children() {
		if kind == "uuid" && string(content.field(0, len(sphericalID))) == sphericalID {
			trak = trak.with(kind, content)
		}
	}
	return trak
}

// shifted returns a header whose offsets allow for its having grown from a size.
func shifted(moov box, was int) box {
	eachTable := func(edit func(kind string, table box) (string, box)) box {
		return moov.update(func(stbl box) box { return stbl.rewrite(edit) }, "trak", "mdia", "minf", "stbl")
	}
	const fields = 8 // before a table's offsets
	// Widening a table, whose offsets would overflow, makes the header grow again.
	for size := -1; size != len(moov); {
		size = len(moov)
		moov = eachTable(func(kind string, table box) (string, box) {
			if kind != "stco" || len(table) <= fields || table.field(len(table)-4, 4).get()+uint64(size-was) <= math.MaxUint32 {
				return kind, table
			}
			wide := slices.Clone(table[:fields])
			for at := fields; at < len(table); at += 4 {
				wide = binary.BigEndian.AppendUint64(wide, table.field(at, 4).get())
			}
			return "co64", wide
		})
	}
	return eachTable(func(kind string, table box) (string, box) {
		width := map[string]int{"stco": 4, "co64": 8}[kind]
		for at := fields; width > 0 && at < len(table); at += width {
			offset := table.field(at, width)
			offset.set(offset.get() + uint64(len(moov)-was))
		}
		return kind, table
	})
}

// makeRoom moves all that follows a place in a file further on.
func makeRoom(file *os.File, at, room int64) error {
	if room == 0 {
		return nil
	}
	end, err := file.Seek(0, io.SeekEnd)
	for buffer := make([]byte, 1<<20); end > at && err == nil; end -= int64(len(buffer)) {
		buffer = buffer[:min(int64(len(buffer)), end-at)]
		start := end - int64(len(buffer))
		if _, err = file.ReadAt(buffer, start); err == nil {
			_, err = file.WriteAt(buffer, start+room)
		}
	}
	return err
}
