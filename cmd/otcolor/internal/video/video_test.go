package video

import (
	"bytes"
	"encoding/binary"
	"image"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/internal/testenv"
)

// film runs ffmpeg with arguments that hold no spaces, and returns what it prints.
func film(t *testing.T, args string, last ...string) []byte {
	t.Helper()
	if testing.Short() {
		t.Skip("runs ffmpeg many times")
	}
	out, err := exec.Command(testenv.Program(t, "ffmpeg"), append(strings.Fields("-v error -y "+args), last...)...).Output()
	if err != nil {
		t.Fatalf("ffmpeg %s: %v", args, err)
	}
	return out
}

func samplesOf(t *testing.T, path string) (frames []*image.NRGBA64) {
	t.Helper()
	clip, err := Open(t.Context(), path, 0)
	if err == nil {
		err = clip.Sample(t.Context(), nil, func(_ int, frame *image.NRGBA64) error {
			frames = append(frames, frame)
			return nil
		})
	}
	if err != nil {
		t.Fatal(err)
	}
	return frames
}

// Each clip fades from black to white, so a frame's level tells its time.
func TestSamplesSpanTheClip(t *testing.T) {
	for name, c := range map[string]struct {
		seconds, options string
		samples          int
	}{
		"short.mp4":    {"4", "", Samples},
		"long.mp4":     {"30", "", Samples},
		"late.ts":      {"4", "-c:v libx264 -output_ts_offset 100", Samples},
		"unclosed.mkv": {"4", "-live 1", Samples},
		"single.mp4":   {"4", "-ss 2 -frames:v 1", 1},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			path := filepath.Join(t.TempDir(), name)
			film(t, "-f lavfi -i color=s=32x16:d="+c.seconds+",geq=16+219*T/"+c.seconds+":128:128 "+c.options, path)
			frames := samplesOf(t, path)
			if len(frames) != c.samples {
				t.Fatalf("got %d frames", len(frames))
			}
			for i, frame := range frames {
				got, want := float64(frame.NRGBA64At(8, 8).G)/0xffff, (float64(i)+0.5)/float64(c.samples)
				if math.Abs(got-want) > 0.04 {
					t.Errorf("frame %d is from %.2f of the way, want %.2f", i, got, want)
				}
			}
		})
	}
}

// ffmpeg's own turning is the truth for a mirror and the three turns.
func TestSamplesAreUpright(t *testing.T) {
	t.Parallel()
	path := filepath.Join(t.TempDir(), "clip.mov")
	film(t, "-f lavfi -i testsrc=s=64x48:d=0.04 -c:v png", path)
	data, _ := os.ReadFile(path)
	matrix := data[bytes.Index(data, []byte("tkhd"))+44:]
	for _, m := range [][4]int32{{-1, 0, 0, 1}, {-1, 0, 0, -1}, {0, -1, 1, 0}, {0, 1, -1, 0}} {
		for i, at := range []int{0, 4, 12, 16} {
			binary.BigEndian.PutUint32(matrix[at:], uint32(m[i]<<16))
		}
		if err := os.WriteFile(path, data, 0o666); err != nil {
			t.Fatal(err)
		}
		got, want := samplesOf(t, path)[0], film(t, "-i", path, "-pix_fmt", "rgba", "-f", "rawvideo", "-")
		for i, level := range want {
			if d := int(got.Pix[2*i]) - int(level); d < -2 || d > 2 {
				t.Errorf("matrix %v: sample %d is %d, want %d", m, i, got.Pix[2*i], level)
				break
			}
		}
	}
}

func TestCoding(t *testing.T) {
	for _, c := range []struct {
		width, height int
		layout        string
		tags          colourTags
		want          coding
	}{
		{720, 576, "yuv420p", colourTags{}, coding{"bt601", "tv"}},
		{1280, 536, "yuv420p", colourTags{Matrix: "unknown"}, coding{"bt709", "tv"}},
		{720, 1280, "yuv420p", colourTags{Range: "pc"}, coding{"bt709", "pc"}},
		{640, 360, "yuv420p", colourTags{Matrix: "bt709"}, coding{"bt709", "tv"}},
		{1920, 1080, "yuvj422p", colourTags{Matrix: "bt470bg"}, coding{"bt601", "pc"}},
		{3840, 2160, "yuv420p10le", colourTags{Matrix: "bt2020nc"}, coding{"bt2020", "tv"}},
	} {
		l := layout{Name: c.layout, Components: make([]component, 3)}
		if got, err := codingOf(stream{Width: c.width, Height: c.height, colourTags: c.tags}, l); got != c.want || err != nil {
			t.Errorf("%+v: got %v, %v", c, got, err)
		}
	}
	if _, err := codingOf(stream{colourTags: colourTags{Matrix: "ictcp"}}, layout{}); err == nil {
		t.Error("ICtCp passed for Y′CbCr")
	}
}

func TestSpace(t *testing.T) {
	for primaries, want := range map[string]*colorspace.Space{"": nil, "bt709": nil, "smpte170m": nil, "smpte432": colorspace.DisplayP3()} {
		if got, err := spaceOf(stream{colourTags: colourTags{Primaries: primaries, Transfer: "bt709"}}); err != nil || !got.Equal(want) {
			t.Errorf("%q gives another space: %v", primaries, err)
		}
	}
}

func TestErrorLog(t *testing.T) {
	var log errorLog
	io.WriteString(&log, "[mov,mp4 @ 0x55d0] moov atom not found\n")
	for range 1000 {
		io.WriteString(&log, "[h264 @ 0x1] no frame!\n")
	}
	io.WriteString(&log, "file:/a/b: c.mp4: Invalid data.\n    Last message repeated 2 times\n")
	if got, want := log.String(), "moov atom not found (Invalid data)"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func FuzzNumber(f *testing.F) {
	for _, seed := range []string{"30000/1001", "0/0", "N/A", "1e999", "00:01:02.5"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if v := number(text); math.IsNaN(v) || math.IsInf(v, 0) {
			t.Errorf("%q gives %v", text, v)
		}
	})
}
