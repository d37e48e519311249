package main

import (
	"fmt"
	"image"
	"image/color"
	"os"
	"strings"
	"testing"

	"github.com/disintegration/imaging"

	"github.com/otcolor/otcolor/internal/testimage"
)

// small films 12 small frames of the photo, with sound. Filters and options follow it.
const small = "-loop 1 -t 0.48 -i scene.png -f lavfi -t 0.48 -i sine -vf crop=320:240:40+n*2:n*2,scale=160:120"

// frames returns all those of a small clip, blurred past what compression does.
func (w workshop) frames(clip string) (frames []image.Image) {
	w.Helper()
	w.ffmpeg("-i %s %s -vf scale=40:30:flags=area+accurate_rnd+full_chroma_int -pix_fmt rgba -f rawvideo %[1]s.raw", clip, w.everyFrame())
	data, _ := os.ReadFile(w.path(clip + ".raw"))
	for size := 4 * 40 * 30; len(data) >= size; data = data[size:] {
		frames = append(frames, &image.NRGBA{Pix: data[:size], Stride: 4 * 40, Rect: image.Rect(0, 0, 40, 30)})
	}
	return frames
}

func (w workshop) framesWithin(limit float64, got, want []image.Image) {
	w.Helper()
	if len(got) != len(want) || len(want) == 0 {
		w.Fatalf("there are %d frames, want %d", len(got), len(want))
	}
	for i := range got {
		w.within(limit, fmt.Sprint("frame ", i), got[i], want[i])
	}
}

// A table that came one frame early or late would leave that frame 10 ΔE out.
func TestClipGradeChangesOnTheFrame(t *testing.T) {
	const jump = ",colorchannelmixer=rr=0.75:gg=0.9:enable=gte(n\\,7)"
	for name, timing := range map[string]string{
		"variable-rate.mp4": ",settb=1/9000,setpts=N*300+N*N*17,format=yuv420p -bf 0 -enc_time_base:v 1/9000",
		"late-picture.ts":   ",setpts=PTS+0.2/TB,format=yuv420p -c:v libx264 -c:a aac -output_ts_offset 100",
	} {
		t.Run(name, func(t *testing.T) {
			w := newStudio(t)
			w.ffmpeg("%s,format=yuv420p -crf 10 clean.mp4", small)
			w.ffmpeg("%s%s%s -crf 10 %s %s", small, jump, timing, w.everyFrame(), name)
			w.ffmpeg("%s -frames:v 1 first.png", small)
			if said := w.otcolor("%s first.png -o out.mp4 -v", name); !strings.Contains(said, "shot 1, frames 0 to 11: scene match") {
				t.Errorf("-v says %s", said)
			}
			w.framesWithin(1.5, w.frames("out.mp4"), w.frames("clean.mp4"))
		})
	}
}

func TestClipDeflicker(t *testing.T) {
	w := newStudio(t)
	w.ffmpeg("%s,format=yuv420p -crf 10 clean.mp4", small)
	w.ffmpeg("%s,colorchannelmixer=rr=0.8:gg=0.8:bb=0.85:enable=eq(n\\,5),format=yuv420p -crf 10 clip.mp4", small)
	w.otcolor("deflicker clip.mp4 -o out.mp4")
	w.framesWithin(1.5, w.frames("out.mp4"), w.frames("clean.mp4"))
	if before, after := w.essentials("clip.mp4"), w.essentials("out.mp4"); before != after {
		t.Errorf("before: %s\nafter: %s", before, after)
	}
}

// The reference has no black. The same frames, as a clip beside another and as a
// folder, must each fade as a graded still would.
func TestClipAndFolderKeepAFade(t *testing.T) {
	w := newStudio(t)
	w.put("pale.png", imaging.AdjustContrast(w.get("ref.png"), -50))
	os.Mkdir(w.path("frames"), 0o777)
	photo, levels := imaging.Resize(w.get("scene.png"), 160, 120, imaging.Box), []float64{1, 1, 1, 0.6, 0.2, 0}
	dimmed := func(img image.Image, level float64) image.Image {
		return imaging.Overlay(testimage.Flat(160, 120, color.Black), img, image.Point{}, level)
	}
	for i, level := range levels {
		w.put(fmt.Sprintf("frames/%d.png", i), dimmed(photo, level))
	}
	w.ffmpeg("-i frames/%%d.png -c:v ffv1 fade.mkv -c:v ffv1 -frames:v 2 short.mkv")
	said := w.otcolor("frames fade.mkv short.mkv --ref pale.png --shared --regrain 0 -o out")
	w.otcolor("frames/0.png pale.png --local 0 --regrain 0 -o still.png")
	if names, _ := filesIn(w.path("out")); len(names) != len(levels)+2 || !strings.Contains(said, "graded 8 of 8 files") {
		t.Fatalf("wrote %q and said %s", names, said)
	}
	for i, got := range w.frames("out/fade.mkv") {
		want, limit := dimmed(w.get("still.png"), levels[i]), min(1.5, 10*levels[i])
		w.within(limit, fmt.Sprint("frame ", i, " of the folder"), w.get(fmt.Sprintf("out/%d.png", i)), want)
		w.within(limit, fmt.Sprint("frame ", i, " of the clip"), got, imaging.Resize(want, 40, 30, imaging.Box))
	}
}

// The copy is larger, has twice the rate, and has the last shot first.
func TestClipAgainstAnotherCopy(t *testing.T) {
	w := newStudio(t)
	const shots = "-loop 1 -i scene.png -frames:v %d -r %d -vf fps=%[2]d,crop=200:150:%s*150+mod(t\\,0.16)*50:%[3]s*170,scale=%s%s,format=yuv420p -crf 10 %s"
	const inOrder, lastFirst = "floor(t/0.1599)", "mod(floor(t/0.1599)+2\\,3)"
	w.ffmpeg(shots, 12, 25, inOrder, "160:120", "", "clean.mp4")
	w.ffmpeg(shots, 12, 25, inOrder, "160:120", ",colorchannelmixer=rr=0.75:enable=lt(n\\,8),colorchannelmixer=bb=0.7:enable=gte(n\\,4)", "clip.mp4")
	w.ffmpeg(shots, 24, 50, lastFirst, "240:180", "", "copy.mp4")
	if said := w.otcolor("clip.mp4 copy.mp4 -o out.mp4 -v"); strings.Count(said, ": scene match") != 4 {
		t.Errorf("-v says %s", said)
	}
	w.framesWithin(1.5, w.frames("out.mp4"), w.frames("clean.mp4"))
}
