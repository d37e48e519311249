package video

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"image"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/disintegration/imaging"

	"github.com/otcolor/otcolor/cmd/otcolor/internal/ffmpeg"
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

// The matrices are those of a mirror and the three turns.
func TestSamplesAreUpright(t *testing.T) {
	t.Parallel()
	path := filepath.Join(t.TempDir(), "clip.mov")
	film(t, "-f lavfi -i testsrc=s=64x48:d=0.04 -c:v png", path)
	data, _ := os.ReadFile(path)
	matrix := data[bytes.Index(data, []byte("tkhd"))+44:]
	stored := samplesOf(t, path)[0]
	for m, show := range map[[4]int32]func(image.Image) *image.NRGBA{
		{-1, 0, 0, 1}: imaging.FlipH, {-1, 0, 0, -1}: imaging.Rotate180, {0, -1, 1, 0}: imaging.Rotate90, {0, 1, -1, 0}: imaging.Rotate270,
	} {
		for i, at := range []int{0, 4, 12, 16} {
			binary.BigEndian.PutUint32(matrix[at:], uint32(m[i]<<16))
		}
		if err := os.WriteFile(path, data, 0o666); err != nil {
			t.Fatal(err)
		}
		if got := imaging.Clone(samplesOf(t, path)[0]); !bytes.Equal(got.Pix, show(stored).Pix) {
			t.Errorf("matrix %v gives another picture", m)
		}
	}
}

func TestCoding(t *testing.T) {
	for _, c := range []struct {
		width, height int
		pixels        string
		tags          ffmpeg.ColourTags
		want          coding
	}{
		{720, 576, "yuv420p", ffmpeg.ColourTags{}, coding{matrix: "bt601", levels: "tv"}},
		{1280, 536, "yuv420p", ffmpeg.ColourTags{Matrix: "unknown"}, coding{matrix: "bt709", levels: "tv"}},
		{720, 1280, "yuv420p", ffmpeg.ColourTags{Range: "pc"}, coding{matrix: "bt709", levels: "pc"}},
		{640, 360, "yuv420p", ffmpeg.ColourTags{Matrix: "bt709"}, coding{matrix: "bt709", levels: "tv"}},
		{1920, 1080, "yuvj422p", ffmpeg.ColourTags{Matrix: "bt470bg"}, coding{matrix: "bt601", levels: "pc"}},
		{640, 360, "yuv420p10le", ffmpeg.ColourTags{Transfer: "smpte2084"}, coding{matrix: "bt2020", levels: "tv"}},
		{3840, 2160, "yuv420p10le", ffmpeg.ColourTags{Matrix: "bt2020nc"}, coding{matrix: "bt2020", levels: "tv"}},
	} {
		l := ffmpeg.PixelFormat{Name: c.pixels, Components: make([]ffmpeg.Component, 3)}
		if got, err := codingOf(ffmpeg.Stream{Width: c.width, Height: c.height, ColourTags: c.tags}, l, c.tags.Transfer == "smpte2084"); got != c.want || err != nil {
			t.Errorf("%+v: got %v, %v", c, got, err)
		}
	}
	if _, err := codingOf(ffmpeg.Stream{ColourTags: ffmpeg.ColourTags{Matrix: "ictcp"}}, ffmpeg.PixelFormat{}, false); err == nil {
		t.Error("ICtCp passed for Y′CbCr")
	}
}

func TestSpace(t *testing.T) {
	for primaries, want := range map[string]*colorspace.Space{"": nil, "bt709": nil, "smpte170m": nil, "smpte432": colorspace.DisplayP3()} {
		if got, err := spaceOf(ffmpeg.Stream{ColourTags: ffmpeg.ColourTags{Primaries: primaries, Transfer: "bt709"}}); err != nil || !got.Equal(want) {
			t.Errorf("%q gives another space: %v", primaries, err)
		}
	}
}

func TestAFailureOnAnOldFFmpegSaysSo(t *testing.T) {
	for version, want := range map[int]string{58<<16 | 20<<8: "a.mp4: failed; ffmpeg 4.1.11 is old, so try 4.3 or later", 58<<16 | 45<<8: "a.mp4: failed"} {
		c := Clip{Name: "a.mp4"}
		text := fmt.Sprintf(`{"program_version": {"version": "4.1.11"}, "library_versions": [{"name": "libavformat", "version": %d}]}`, version)
		if err := json.Unmarshal([]byte(text), &c.file); err != nil {
			t.Fatal(err)
		}
		if got := c.blame(errors.New("failed")).Error(); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

// The truth is the definition of limited range, read as if it were full.
func TestRanging(t *testing.T) {
	r := coding{matrix: "bt709", levels: "tv"}.ranging(ffmpeg.PixelFormat{})
	const y, cb, cr = 200.0, 90.0, 150.0
	rgb := func(y, cb, cr float64) [3]float64 {
		return [3]float64{y + 1.5748*cr, y - 0.187324*cb - 0.468124*cr, y + 1.8556*cb}
	}
	const level = 256.0 / 0xffff
	planes, want := rgb(y*level, (cb-128)*level, (cr-128)*level), rgb((y-16)/219, (cb-128)/224, (cr-128)/224)
	var whole [3]uint64
	whole[0], whole[1], whole[2] = r.wholeDecoder().pixel(int64(code(planes[0])), int64(code(planes[1])), int64(code(planes[2])))
	for c := range want {
		if math.Abs(r.decode(planes)[c]-want[c]) > 1e-5 || math.Abs(r.encode(want)[c]-planes[c]) > 1e-5 || math.Abs(float64(whole[c])/0xffff-want[c]) > 1e-4 {
			t.Errorf("got %v, %v and %v, want %v", r.decode(planes), r.encode(want), whole, want)
		}
	}
}
