package main

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"image"
	"image/color"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/imagefile"
	"github.com/otcolor/otcolor/internal/testenv"
	"github.com/otcolor/otcolor/internal/testimage"
)

// streams gives the number of frames, and each stream's codec, size, tags and side data.
func (w workshop) streams(clip string) string {
	w.Helper()
	p := w.probe(clip)
	words := []any{len(p.times)}
	for _, s := range p.Streams {
		// Only some versions read a crop.
		s.SideData = slices.DeleteFunc(s.SideData, func(d sideData) bool { return d.Kind == "Frame Cropping" })
		if words = append(words, s.Codec); s.Width > 0 {
			words = append(words, s.Width, s.Height, s.Transfer, s.Primaries, s.SideData)
		}
	}
	return strings.Join(strings.Fields(fmt.Sprintln(words...)), " ")
}

func TestClipCases(t *testing.T) {
	for _, c := range []struct{ name, to, streams, warning string }{
		{"iphone-hdr.mov", "mp4", "4 hevc 1280 720 bt709 bt709 [{Display Matrix -90}] aac", "Dolby Vision profile 8 over HLG) is tone-mapped"},
		{"iphone-hdr.mov", "mkv", "4 hevc 720 1280 bt709 bt709 [] aac", "(data, mebx) was left out"},
		{"hlg-prores.mov", "mov", "5 prores 160 120 bt709 bt709 []", "HDR (HLG) is tone-mapped"},
		{"p3-prores.mov", "mov", "5 prores 160 120 bt709 smpte432 []", ""},
		{"cropped.mov", "mov", "10 h264 320 240 []", ""},
		{"portrait.mp4", "mp4", "5 h264 160 120 [{Display Matrix 90}]", ""},
		{"spherical.mp4", "mp4", "5 h264 160 120 [{Stereo 3D 0} {Spherical Mapping 0}]", ""},
		{"clean-aperture.mov", "mkv", "5 h264 160 120 []", "it is shown at 128×96, but the result at 160×120"},
		{"spatial-audio.mov", "mov", "10 h264 160 120 bt709 bt709 [] aac", "stream 2 (audio, apac) was left out"},
		{"scratched.mkv", "mkv", "75 h264 96 64 [] subrip", "it may be damaged"},
		{"last-frame.mp4", "mp4", "10 h264 160 120 bt709 bt709 [] aac", ""},
		{"odd-size.webm", "mp4", "12 h264 240 160 []", "241×161 was cropped to 240×160"},
		{"alpha.webm", "mp4", "12 vp9 240 160 []", "its transparency was left out"},
	} {
		t.Run(c.name+" as "+c.to, func(t *testing.T) {
			source := testenv.Shared(t, "cases", c.name)
			w := newStudio(t)
			said := w.run("otcolor", source, "ref.png", "-o", "out."+c.to, "--grid", "8", "--quality", "40")
			if !strings.Contains(said, c.warning) || c.warning == "" && said != "" {
				t.Errorf("the warnings are %q, want %q", said, c.warning)
			}
			if got := w.streams("out." + c.to); got != c.streams {
				t.Errorf("the streams are %q, want %q", got, c.streams)
			}
		})
	}
}

func TestClipKeepsAlphaInWebM(t *testing.T) {
	w := newStudio(t)
	w.ffmpeg("-f lavfi -i testsrc2=d=0.08:s=64x48,format=yuva420p,geq=lum=p(X\\,Y):a=4*X -c:v libvpx-vp9 clip.webm")
	said := w.otcolor("apply look.cube clip.webm -o out.webm")
	w.ffmpeg("-c:v libvpx-vp9 -i out.webm -frames:v 1 out.png")
	for _, x := range []int{4, 30, 60} {
		if _, _, _, alpha := w.get("out.png").At(x, 20).RGBA(); max(int(alpha>>8)-4*x, 4*x-int(alpha>>8)) > 4 || said != "" {
			t.Errorf("alpha is %d, want %d; %s", alpha>>8, 4*x, said)
		}
	}
}

func TestClipLeavesOutPictureSubtitles(t *testing.T) {
	w := newStudio(t)
	// Blu-ray's smallest: a composition of nothing, and its end.
	const at = "PG\x00\x00\x00\x00\x00\x00\x00\x00"
	w.putText("subs.sup", at+"\x16\x00\x0b\x00\x40\x00\x30\x10\x00\x00\x80\x00\x00\x00"+at+"\x80\x00\x00")
	w.ffmpeg("-f lavfi -i testsrc2=d=0.08:s=64x48 -f sup -i subs.sup -map 0 -map 1 -c:s copy clip.mkv")
	if said := w.otcolor("apply look.cube clip.mkv -o out.mp4"); !strings.Contains(said, "(subtitle, hdmv_pgs_subtitle) does not fit in mp4, so it was left out") {
		t.Errorf("the warnings are %q", said)
	}
}

// The clip has every level of grey, and then every level of blue difference.
func TestClipKeepsLevelsBeyondBlackAndWhite(t *testing.T) {
	w := newStudio(t)
	w.putText("darker.cube", "LUT_1D_SIZE 2\n0 0 0\n0.9 0.9 0.9\n")
	w.ffmpeg("-f lavfi -i color=s=256x32:d=0.04,geq=X:if(lt(Y\\,8)\\,128\\,2*X):128 -c:v ffv1 clip.mkv")
	samples := func(clip string) []byte {
		w.ffmpeg("-i %s -f rawvideo %[1]s.raw", clip)
		data, _ := os.ReadFile(w.path(clip + ".raw"))
		return data
	}
	w.otcolor("apply look.cube clip.mkv -o same.mkv --strength 0")
	if before := samples("clip.mkv"); len(before) == 0 || !slices.Equal(samples("same.mkv"), before) {
		t.Error("--strength 0 changed the samples")
	}
	w.otcolor("apply darker.cube clip.mkv -o darker.mkv")
	for level, got := range samples("darker.mkv")[:256] {
		if want := 16 + 0.9*float64(min(level, 235)-16) + float64(max(level-235, 0)); max(float64(got)-want, want-float64(got)) > 1.2 {
			t.Errorf("level %d became %d, want %.1f", level, got, want)
		}
	}
}

// The photo's values are taken for HDR's, once as a PNG file with those tags and once as a clip.
func TestHDRClipIsToneMappedAsAStillIs(t *testing.T) {
	for transfer, name := range map[byte]string{16: "smpte2084", 18: "arib-std-b67"} {
		t.Run(name, func(t *testing.T) {
			w := newStudio(t)
			w.ffmpeg("-i scene.png -vf scale=128:128,format=rgb48,hue=s=0.5,colorlevels=romax=0.8:gomax=0.8:bomax=0.8 -pix_fmt rgb48be signal.png")
			w.put("signal.png", w.get("signal.png"))
			w.ffmpeg("-i signal.png -vf scale=out_color_matrix=bt2020:flags=accurate_rnd+full_chroma_inp,format=yuv444p10le,"+
				"setparams=colorspace=bt2020nc:color_primaries=bt2020:color_trc=%s -colorspace bt2020nc -color_primaries bt2020 -color_trc %[1]s -c:v ffv1 hdr.mkv", name)
			plain, _ := os.ReadFile(w.path("signal.png"))
			chunk := []byte{0, 0, 0, 4, 'c', 'I', 'C', 'P', 9, transfer, 0, 1}
			const header = 33
			w.putText("hdr.png", string(slices.Concat(plain[:header], binary.BigEndian.AppendUint32(chunk, crc32.ChecksumIEEE(chunk[4:])), plain[header:])))
			still, err := imagefile.Read(t.Context(), w.path("hdr.png"), imagefile.ReadOptions{})
			if err != nil || len(still.Warnings) != 1 {
				t.Fatalf("the still is not HDR: %v", err)
			}
			want := inSRGB(still)

			if said := w.otcolor("apply look.cube hdr.mkv -o sdr.mkv --strength 0"); !strings.Contains(said, "is tone-mapped to SDR") {
				t.Errorf("the warnings are %q", said)
			}
			w.ffmpeg("-i sdr.mkv -vf scale=flags=accurate_rnd+full_chroma_int:in_color_matrix=bt709,format=rgb48,setparams=color_trc=unknown:color_primaries=unknown sdr.png")
			w.within(1, "the frame against the still", w.get("sdr.png"), want)
			w.put("want.png", want)
			if said := w.otcolor("want.png hdr.mkv -o matched.png"); !strings.Contains(said, "hdr.mkv: HDR") {
				t.Errorf("the warnings are %q", said)
			}
			w.within(1, "the still against itself, matched to the clip", w.get("matched.png"), want)
		})
	}
}

func inSRGB(f *imagefile.File) image.Image {
	out := image.NewRGBA64(f.Image.Bounds())
	for y := range out.Rect.Dy() {
		for x := range out.Rect.Dx() {
			r, g, b, _ := f.Image.At(x, y).RGBA()
			v := colorspace.Convert([3]float64{float64(r) / 0xffff, float64(g) / 0xffff, float64(b) / 0xffff}, f.Space, nil)
			code := func(c int) uint16 { return uint16(0xffff * min(max(v[c], 0), 1)) }
			out.SetRGBA64(x, y, color.RGBA64{code(0), code(1), code(2), 0xffff})
		}
	}
	return out
}

func TestClipInDolbyVisionAloneIsRefused(t *testing.T) {
	data, err := os.ReadFile(testenv.Shared(t, "cases", "iphone-hdr.mov"))
	if err != nil {
		t.Fatal(err)
	}
	w := newStudio(t)
	record := data[bytes.Index(data, []byte("dvvC"))+4:]
	record[2], record[4] = 5<<1, 0 // the profile, and what its base is compatible with
	w.putText("five.mov", string(data))
	w.refused("five.mov: Dolby Vision profile 5 is not supported", "five.mov", "ref.png", "-o", "out.mov")
}

func TestClipOfOneRowOrColumn(t *testing.T) {
	for _, size := range []string{"1:1", "16:1", "1:16"} {
		t.Run(size, func(t *testing.T) {
			w := newStudio(t)
			// ffmpeg 8.1 cannot encode one column as FFV1.
			w.ffmpeg("-f lavfi -i color=c=0x4080c0:d=0.12:s=16x16,format=yuv444p,scale=%s -c:v libx264 -qp 0 clip.mkv", size)
			if said := w.otcolor("apply look.cube clip.mkv -o out.mkv"); said != "" {
				t.Errorf("the warnings are %q", said)
			}
			w.ffmpeg("-i out.mkv -frames:v 1 out.png")
			want := w.get("out.png").Bounds()
			w.within(1.5, "the frame against the look's colour", w.get("out.png"), testimage.Flat(want.Dx(), want.Dy(), color.NRGBA{128, 145, 58, 255}))
		})
	}
}
