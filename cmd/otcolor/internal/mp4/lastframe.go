package mp4

import (
	"iter"
	"math"
)

// lengthen makes a track last until its latest frame has been shown for as long
// as the one before, or for an interval in seconds if it is the only one. ffmpeg 4 gives the last frame no duration,
// and ends the edit list by the times of decoding, so players stop a frame or more early.
func (trak box) lengthen(mvhd box, interval float64) {
	mdhd, table, edits := trak.find("mdia", "mdhd"), trak.find("mdia", "minf", "stbl"), trak.find("edts", "elst")
	steps := table.find("stts")
	if len(steps) < 16 || len(edits) < 20 {
		return
	}
	rate := func(header box) uint64 { return max(header.field(4+2*header.wide(), 4).get(), 1) }
	last, before := steps.field(len(steps)-4, 4), steps.field(len(steps)-12, 4).get()
	if len(steps) < 24 {
		before = uint64(math.Round(interval * float64(rate(mdhd))))
	}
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
