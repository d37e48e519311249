package main

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"image"
	"image/color"
	"image/draw"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/disintegration/imaging"

	"github.com/otcolor/otcolor/cmd/otcolor/internal/cli"
	"github.com/otcolor/otcolor/colorxfer/lut"
	"github.com/otcolor/otcolor/internal/testenv"
	"github.com/otcolor/otcolor/internal/testimage"
)

// newStudio returns a workshop with ffmpeg, a photo to film, a reference, and
// look.cube, which moves hues so far that a wrong matrix or range would show.
func newStudio(t *testing.T) workshop {
	testenv.Program(t, "ffmpeg")
	testenv.Program(t, "ffprobe")
	if testing.Short() {
		t.Skip("runs ffmpeg many times")
	}
	w := newWorkshop(t)
	w.put("scene.png", testimage.Photo(t, "astronaut.png", 512))
	w.put("ref.png", testimage.Photo(t, "coffee.png", 128))
	look, err := lut.New(17, func(c [3]float64) [3]float64 { return [3]float64{0.1 + 0.8*c[1], c[2] * c[2], 0.9 * c[0]} })
	var cube strings.Builder
	if err != nil || look.WriteCube(&cube, "test") != nil {
		t.Fatal("cannot make the look")
	}
	w.putText("look.cube", cube.String())
	return w
}

// ffmpeg and otcolor take arguments that hold no spaces.
func (w workshop) ffmpeg(format string, args ...any) string {
	w.Helper()
	return w.run("ffmpeg", strings.Fields("-v error -y "+fmt.Sprintf(format, args...))...)
}

func (w workshop) otcolor(format string, args ...any) string {
	w.Helper()
	return w.run("otcolor", strings.Fields(fmt.Sprintf(format, args...))...)
}

// everyFrame returns the option that keeps a variable rate, in this ffmpeg's words.
func (w workshop) everyFrame() string {
	if strings.Contains(w.run("ffmpeg", "-hide_banner", "-h", "long"), "-fps_mode") {
		return "-fps_mode passthrough"
	}
	return "-vsync passthrough"
}

// turn tags the first track of an MP4 file as shown a quarter turn to the left
// (1) or the right (-1). No option for that works in every ffmpeg.
func (w workshop) turn(clip string, way int32) {
	data, err := os.ReadFile(w.path(clip))
	if err != nil {
		w.Fatal(err)
	}
	matrix := data[bytes.LastIndex(data, []byte("moov")):]
	binary.Encode(matrix[bytes.Index(matrix, []byte("tkhd"))+44:], binary.BigEndian, []int32{0, -way << 16, 0, way << 16, 0})
	w.putText(clip, string(data))
}

// pan films 15 frames of the photo, with sound. Filters and options follow it.
const pan = "-loop 1 -t 0.6 -i scene.png -f lavfi -t 0.6 -i sine -vf crop=320:240:40+t*60:t*40"

// frame returns a clip's sixth frame as it is shown, read with the scale filter's options.
// It is saved without the tags, for which ffmpeg would write a gamma of its own.
func (w workshop) frame(clip, coding string) image.Image {
	w.Helper()
	w.ffmpeg("-i %s -vf select=eq(n\\,5),scale=flags=accurate_rnd+full_chroma_int:%s,format=rgb48,"+
		"setparams=color_trc=unknown:color_primaries=unknown -frames:v 1 %[1]s.png", clip, coding)
	return w.get(clip + ".png")
}

// essentials lists all that grading must keep: the streams and their tags, the
// time of each frame, and the bytes and times of sound and subtitles.
func (w workshop) essentials(clip string) string {
	w.Helper()
	p := w.probe(clip)
	return fmt.Sprintln(len(p.times), p.times, p.Streams, p.Format) + w.ffmpeg("-i %s -map 0:a -map 0:s? -c copy -f streamhash -", clip)
}

// A probe is what ffprobe says of a clip, in the parts that all versions word alike.
type probe struct {
	Streams []struct {
		Codec         string `json:"codec_name"`
		Width, Height int
		Layout        string `json:"pix_fmt"`
		Range         string `json:"color_range"`
		Matrix        string `json:"color_space"`
		Transfer      string `json:"color_transfer"`
		Primaries     string `json:"color_primaries"`
		Tags          struct{ Language string }
		SideData      []sideData `json:"side_data_list"`
	}
	Format struct{ Tags struct{ Title string } }
	times  []string // of the picture's frames
}

type sideData struct {
	Kind     string `json:"side_data_type"`
	Rotation int
}

func (w workshop) probe(clip string) (p probe) {
	w.Helper()
	var all struct {
		Frames []struct {
			Kind string `json:"media_type"`
			Time string `json:"best_effort_timestamp_time"`
		}
	}
	out := []byte(w.run("ffprobe", "-v", "fatal", "-of", "json", "-show_streams", "-show_format", "-show_frames", clip))
	if err := errors.Join(json.Unmarshal(out, &p), json.Unmarshal(out, &all)); err != nil {
		w.Fatal(err)
	}
	for _, frame := range all.Frames {
		if frame.Kind == "video" {
			p.times = append(p.times, frame.Time)
		}
	}
	return p
}

func (w workshop) within(limit float64, what string, got, want image.Image) {
	w.Helper()
	d := testimage.Difference(w, got, want)
	if w.Logf("%s: %.2f ΔE", what, d); d > limit {
		w.Errorf("%s: %.2f ΔE is more than %v", what, d, limit)
	}
}

// refused fails the test unless otcolor exits with 1 and says want.
func (w workshop) refused(want string, args ...string) {
	w.Helper()
	cmd := w.command("otcolor", args...)
	if out, _ := cmd.CombinedOutput(); cmd.ProcessState.ExitCode() != cli.ExitFailed || !strings.Contains(string(out), want) {
		w.Errorf("%q: exit code %d and %q, want 1 and %q", args, cmd.ProcessState.ExitCode(), out, want)
	}
}

func TestClipKeepsAllButItsColours(t *testing.T) {
	const hd, sd = "in_color_matrix=bt709:in_range=tv", "in_color_matrix=bt601:in_range=tv"
	const tagged = ",setparams=colorspace=bt709:color_primaries=bt709:color_trc=bt709 -colorspace bt709 -color_primaries bt709 -color_trc bt709"
	for _, c := range []struct{ name, coding, making, remuxing string }{
		{"h264.mp4", hd, ",scale=out_color_matrix=bt709,format=yuv420p" + tagged, "-i subs.srt -c:s mov_text -metadata:s:a language=fra -metadata title=Title"},
		{"prores-10-bit.mov", hd, ",scale=out_color_matrix=bt709,format=yuv422p10le" + tagged + " -c:v prores_ks -c:a pcm_s16le", ""},
		{"hevc-10-bit.mov", hd, ",scale=out_color_matrix=bt709,format=yuv420p10le" + tagged + " -c:v libx265 -x265-params log-level=error", ""},
		{"full-range-sd.mkv", "in_color_matrix=bt601:in_range=pc", ",scale=out_range=pc,format=yuv420p -color_range pc -colorspace smpte170m -c:a flac", "-i subs.srt"},
		{"rotated-variable-rate.mp4", sd, `,settb=1/9000,setpts=N*300+N*N*17,format=yuv420p -bf 0 -enc_time_base:v 1/9000`, ""},
		{"untagged-hd.mp4", hd, ",scale=1280:200:out_color_matrix=bt709,format=yuv420p", ""},
	} {
		t.Run(c.name, func(t *testing.T) {
			w := newStudio(t)
			w.putText("subs.srt", "1\n00:00:00,100 --> 00:00:00,400\nHello\n")
			w.ffmpeg("%s%s %s raw-%s", pan, c.making, w.everyFrame(), c.name)
			w.ffmpeg("-i raw-%s %s -c:v copy -c:a copy %[1]s", c.name, c.remuxing)
			if strings.Contains(c.name, "rotated") {
				w.turn(c.name, 1)
			}
			before, still := w.essentials(c.name), w.frame(c.name, c.coding)
			if strings.Contains(c.name, "rotated") != strings.Contains(before, "Display Matrix 90") || !strings.HasPrefix(before, "15 ") {
				t.Fatalf("the clip was not made as meant: %s", before)
			}

			said := w.otcolor("apply look.cube %s -o same-%[1]s --strength 0", c.name)
			w.within(1.5, "--strength 0 against the input", w.frame("same-"+c.name, c.coding), still)

			said += w.otcolor("%s ref.png -o graded-%[1]s --lut fitted.cube", c.name)
			w.otcolor("apply fitted.cube %s.png -o want.png", c.name)
			graded := w.frame("graded-"+c.name, c.coding)
			w.within(2, "a graded frame against a graded still", graded, w.get("want.png"))
			if moved := testimage.Difference(t, graded, still); moved < 8 {
				t.Errorf("the frame changed by only %.1f ΔE", moved)
			}
			if after := w.essentials("graded-" + c.name); after != before || said != "" {
				t.Errorf("before: %s\nafter: %s\nmessages: %s", before, after, said)
			}
		})
	}
}

func TestClipMask(t *testing.T) {
	w := newStudio(t)
	w.ffmpeg("%s,select=lt(mod(n\\,7)\\,4),format=yuv444p %s -c:a aac clip.mp4", pan, w.everyFrame())
	w.turn("clip.mp4", -1)
	mask := testimage.Flat(30, 40, color.Black)
	draw.Draw(mask, image.Rect(0, 0, 12, 15), image.White, image.Point{}, draw.Src)
	draw.Draw(mask, image.Rect(0, 25, 20, 40), image.NewUniform(color.Gray{128}), image.Point{}, draw.Src)
	w.put("mask.png", mask)
	const coding = "in_color_matrix=bt601"
	w.frame("clip.mp4", coding)
	w.otcolor("apply look.cube clip.mp4.png --mask mask.png -o want.png")
	for _, out := range []string{"out.mp4", "upright.mkv"} {
		w.otcolor("apply look.cube clip.mp4 --mask mask.png --quality 100 -o %s", out)
		w.within(1.5, out+" against a masked still", w.frame(out, coding), w.get("want.png"))
	}
	if before, after := w.essentials("clip.mp4"), w.essentials("out.mp4"); before != after {
		t.Errorf("before: %s\nafter: %s", before, after)
	}
}

// The clip fades in, so its first samples are wholly black.
func TestLetterboxedClip(t *testing.T) {
	w := newStudio(t)
	w.put("pale.png", imaging.AdjustContrast(w.get("ref.png"), -50))
	w.ffmpeg("%s,fade=in:2:1,pad=320:320:0:40,format=yuv420p clip.mp4", pan)
	w.otcolor("clip.mp4 pale.png -o out.mp4 --lut fitted.cube")
	const coding = "in_color_matrix=bt601"
	before, after := w.frame("clip.mp4", coding), w.frame("out.mp4", coding)
	w.otcolor("apply fitted.cube clip.mp4.png -o all.png")
	bar, picture := image.Rect(0, 0, 320, 38), image.Rect(0, 42, 320, 278)
	if lifted := testimage.Difference(t, imaging.Crop(w.get("all.png"), bar), imaging.Crop(before, bar)); lifted < 3 {
		t.Fatalf("the look would change the bars by only %.1f ΔE", lifted)
	}
	for _, bar := range []image.Rectangle{bar, bar.Add(image.Pt(0, 282))} {
		w.within(0.5, "a bar against the input", imaging.Crop(after, bar), imaging.Crop(before, bar))
	}
	w.within(2, "the picture against a graded still", imaging.Crop(after, picture), imaging.Crop(w.get("all.png"), picture))
}

// One camera is matched to another that filmed the same thing.
func TestClipAsReference(t *testing.T) {
	w := newStudio(t)
	w.ffmpeg("%s,format=yuv420p -crf 12 a.mp4", pan)
	w.ffmpeg("%s,colorchannelmixer=rr=0.8:gg=0.95,format=yuv420p -crf 12 b.mp4", pan)
	w.otcolor("b.mp4 a.mp4 -o matched/ --preview sheet.png")
	const coding = "in_color_matrix=bt601"
	want := imaging.Blur(w.frame("a.mp4", coding), 1)
	if apart := testimage.Difference(t, imaging.Blur(w.frame("b.mp4", coding), 1), want); apart < 8 {
		t.Fatalf("the cameras are only %.1f ΔE apart", apart)
	}
	w.within(2, "the matched clip against the other", imaging.Blur(w.frame("matched/b.mp4", coding), 1), want)
}

func TestClipOptions(t *testing.T) {
	w := newStudio(t)
	w.ffmpeg("%s,format=yuv420p -metadata title=Secret -metadata:s:a language=fra clip.mov", pan)
	w.otcolor("apply look.cube clip.mov -o fine.mov")
	said := w.otcolor("apply look.cube clip.mov -o rough.webm --strip --quality 20")
	fine, errFine := os.ReadFile(w.path("fine.mov"))
	rough, errRough := os.ReadFile(w.path("rough.webm"))
	if err := errors.Join(errFine, errRough); err != nil {
		t.Fatal(err)
	}
	if !bytes.Contains(fine, []byte("Secret")) || bytes.Contains(rough, []byte("Secret")) {
		t.Error("the title should go with --strip, and only then")
	}
	if got := w.essentials("rough.webm"); !regexp.MustCompile(`opus[ 0]*{fra}`).MatchString(got) || !strings.HasPrefix(got, "15 ") {
		t.Errorf("the WebM file has %s", got)
	}
	if !strings.Contains(said, "(audio, aac) does not fit in webm") || !strings.Contains(said, "written as vp9") {
		t.Errorf("the warnings are %q", said)
	}
	w.otcolor("apply look.cube clip.mov -o rough.mov --quality 50")
	if info, err := os.Stat(w.path("rough.mov")); err != nil || info.Size() > int64(len(fine))*3/4 {
		t.Errorf("--quality 50 made no smaller file: %v", err)
	}
}

func TestBadClipsLeaveNothing(t *testing.T) {
	w := newStudio(t)
	w.ffmpeg("-f lavfi -i testsrc2=d=2:s=160x120 -g 5 -movflags faststart good.mp4")
	w.ffmpeg("-f lavfi -i sine=d=0.1 sound.mp4")
	good, _ := os.ReadFile(w.path("good.mp4"))
	w.putText("cut.mp4", string(good[:len(good)/2]))
	w.putText("list.mp4", "ffconcat version 1.0\nfile good.mp4\n")
	w.putText("empty.mp4", "")
	for name, want := range map[string]string{
		"sound.mp4": "the file holds no video",
		"cut.mp4":   "cannot write out/x.mp4: only ",
		"list.mp4":  "cannot be read as a video: it is a playlist",
		"empty.mp4": "cannot be read as a video",
	} {
		os.Mkdir(w.path("out"), 0o777)
		w.refused(name+": "+want, "apply", "look.cube", name, "-o", "out/x.mp4")
	}
	w.refused("raise it with --max-pixels", "good.mp4", "ref.png", "-o", "out/x.mp4", "--max-pixels", "15000")
	if left, _ := filesIn(w.path("out")); len(left) > 0 {
		t.Errorf("%q was left", left)
	}
}

// BenchmarkClip reports the time to fit and grade five seconds of 1080p, with one
// map and with a grade that follows a drift, over that of ffmpeg alone with a finished look.
func BenchmarkClip(b *testing.B) {
	dir := b.TempDir()
	timed := func(program string, args ...string) float64 {
		cmd, start := exec.Command(testenv.Program(b, program), args...), time.Now()
		cmd.Dir = dir
		if out, err := cmd.CombinedOutput(); err != nil {
			b.Fatalf("%q: %v\n%s", cmd.Args, err, out)
		}
		return time.Since(start).Seconds()
	}
	timed("ffmpeg", "-loop", "1", "-i", testenv.Photo(b, "rocket.jpg"), "-t", "5", "-preset", "veryfast", "-colorspace", "bt709", "-vf",
		"scale=2400:1600:out_color_matrix=bt709,format=yuv420p,setsar=1,crop=1920:1080:t*90:t*40,noise=alls=4:allf=t,eq=gamma_r=1+t/20:eval=frame", "clip.mp4")
	timed("ffmpeg", "-i", "clip.mp4", "-frames:v", "1", "first.png")
	timed("otcolor", "clip.mp4", "first.png", "--lut", "scene.cube")
	alone := func(look string) float64 {
		return timed("ffmpeg", strings.Fields("-y -i clip.mp4 -vf lut3d="+look+" -pix_fmt yuv420p -crf 16 -threads 16 theirs.mp4")...)
	}
	var ours, theirs [2]float64
	for b.Loop() {
		ours[0] += timed("otcolor", "clip.mp4", testenv.Photo(b, "coffee.png"), "-o", "ours.mp4", "--lut", "look.cube")
		theirs[0] += alone("look.cube")
		ours[1] += timed("otcolor", "clip.mp4", "first.png", "-o", "ours.mp4")
		theirs[1] += alone("scene.cube")
	}
	b.ReportMetric(ours[0]/theirs[0], "one-map/ffmpeg")
	b.ReportMetric(ours[1]/theirs[1], "following/ffmpeg")
}
