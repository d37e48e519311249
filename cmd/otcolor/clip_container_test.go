package main

import (
	"bytes"
	"encoding/binary"
	"math"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/otcolor/otcolor/internal/testenv"
)

// box returns the last of a kind in an MP4 file's header, or nil.
func (w workshop) box(path, kind string) []byte {
	data, err := os.ReadFile(path)
	if err != nil {
		w.Fatal(err)
	}
	data = data[bytes.Index(data, []byte("mvhd"))-12:]
	data = data[:binary.BigEndian.Uint32(data)]
	at := bytes.LastIndex(data, []byte(kind)) - 4
	if at < 0 {
		return nil
	}
	return data[at:][:binary.BigEndian.Uint32(data[at:])]
}

func TestClipHeaderKeepsItsBoxes(t *testing.T) {
	for _, c := range []struct{ name, flags, kept, gone string }{
		{"clean-aperture.mov", "", "clap", ""},
		{"iphone-hdr.mov", "", "keys ilst", "dvvC amve"},
		{"iphone-hdr.mov", "--strip", "", "keys"},
		{"hdr10-boxes.mp4", "", "", "mdcv clli"},
	} {
		t.Run(c.name+c.flags, func(t *testing.T) {
			source := testenv.Shared(t, "cases", c.name)
			w := newStudio(t)
			w.run("otcolor", append(strings.Fields("apply look.cube -o out.mp4 --quality 10 "+c.flags), source)...)
			for kind := range strings.FieldsSeq(c.kept) {
				if want := w.box(source, kind); want == nil || !bytes.Equal(w.box(w.path("out.mp4"), kind), want) {
					t.Errorf("%s is not the source's", kind)
				}
			}
			for kind := range strings.FieldsSeq(c.gone) {
				if w.box(source, kind) == nil || w.box(w.path("out.mp4"), kind) != nil {
					t.Errorf("%s should be in the source alone", kind)
				}
			}
			if bytes.Contains(w.box(w.path("out.mp4"), "udta"), []byte("keys")) {
				t.Error("the keys are where Android does not look")
			}
			if said := w.ffmpeg("-i out.mp4 -f null -"); said != "" {
				t.Errorf("the result does not play: %s", said)
			}
		})
	}
}

func TestClipStaysInterlaced(t *testing.T) {
	for name, c := range map[string]struct{ entries, want string }{
		"interlaced-dv.avi":   {"frame=interlaced_frame,top_field_first", `interlaced_frame=1\s+top_field_first=0`},
		"interlaced-hevc.mov": {"stream=field_order", "field_order=t"},
	} {
		t.Run(name, func(t *testing.T) {
			source := testenv.Shared(t, "cases", name)
			w := newStudio(t)
			said := w.run("otcolor", "apply", "look.cube", source, "-o", "out.mov", "--quality", "10")
			if got := w.run("ffprobe", "-v", "error", "-show_entries", c.entries, "out.mov"); !regexp.MustCompile(c.want).MatchString(got) || strings.Contains(said, "interlaced with") {
				t.Errorf("the result has %s, and the warnings are %q", got, said)
			}
		})
	}
}

// The truth is ffmpeg's own filter, which sees only the values.
func TestOutsideTableMeetsALogClipAsItIs(t *testing.T) {
	source, table := testenv.Shared(t, "cases", "log-2020.mov"), testenv.Shared(t, "cases", "log-to-709.cube")
	w := newStudio(t)
	for name, from := range map[string]string{"log.mov": source, "log.cube": table} {
		data, _ := os.ReadFile(from)
		w.putText(name, string(data))
	}
	const toRGB, untagged = "scale=flags=accurate_rnd+full_chroma_int:in_color_matrix=", ",setparams=color_trc=unknown:color_primaries=unknown"
	w.otcolor("apply log.cube log.mov -o out.mov")
	w.ffmpeg("-i log.mov -vf %sbt2020,format=rgb48,lut3d=log.cube%s want.png", toRGB, untagged)
	w.ffmpeg("-i out.mov -vf %sbt709,format=rgb48%s got.png", toRGB, untagged)
	w.within(1.5, "the frame against lut3d", w.get("got.png"), w.get("want.png"))
	if got := w.streams("out.mov"); got != "1 prores 300 200 bt709 bt709 []" {
		t.Errorf("the streams are %q", got)
	}

	// A look of our own was fitted to converted values, and must get them again.
	w.otcolor("log.mov ref.png --grid 8 -o fitted.mov --lut own.cube")
	w.otcolor("apply own.cube log.mov -o again.mov")
	w.ffmpeg("-i fitted.mov -vf %sbt2020,format=rgb48%s want.png", toRGB, untagged)
	w.ffmpeg("-i again.mov -vf %sbt2020,format=rgb48%s got.png", toRGB, untagged)
	w.within(1.5, "a saved look against its fit", w.get("got.png"), w.get("want.png"))
}

func TestClipIsFollowedThroughALossOfDetail(t *testing.T) {
	for name, warning := range map[string]string{"defocus.mkv": "", "two-sizes.mkv": "change size from 320×180 to 160×120"} {
		t.Run(name, func(t *testing.T) {
			source := testenv.Shared(t, "cases", name)
			w := newStudio(t)
			said := w.run("otcolor", source, testenv.Shared(t, "cases", "defocus-reference.png"), "-o", "out.mkv")
			if !strings.Contains(said, warning) || warning == "" && said != "" {
				t.Errorf("the warnings are %q", said)
			}
			var last, worst float64
			for i, frame := range w.frames("out.mkv") {
				var mean float64
				for k := range 40 * 30 {
					r, g, b, _ := frame.At(k%40, k/40).RGBA()
					mean += float64(r+g+b) / (3 * 257 * 40 * 30)
				}
				if i > 0 {
					worst = max(worst, math.Abs(mean-last))
				}
				last = mean
			}
			if t.Logf("the largest step is %.2f levels", worst); worst > 1.5 {
				t.Fail()
			}
		})
	}
}
