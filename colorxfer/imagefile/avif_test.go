package imagefile_test

import (
	"bytes"
	"errors"
	"image"
	"strings"
	"testing"

	"github.com/gen2brain/avif"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/imagefile"
	"github.com/otcolor/otcolor/internal/testenv"
)

func avifenc(t *testing.T, args ...string) string {
	if testing.Short() {
		t.Skip("compiling the AVIF decoder is slow under the race detector")
	}
	return produce(t, "image.avif", "avifenc", append([]string{"--speed", "10"}, args...)...)
}

func TestAVIFAlphaIsStraightAndExact(t *testing.T) {
	t.Parallel()
	m := layouts(7, 31, 17)[3]
	wantPixels(t, read(t, avifenc(t, "--lossless", saveAs(t, &imagefile.File{Image: m}, imagefile.PNG))).Image, m, 0)
}

// TestAVIFAgainstLibheif compares geometry and depth with another decoder.
func TestAVIFAgainstLibheif(t *testing.T) {
	t.Parallel()
	source := saveAs(t, photo(t), imagefile.PNG)
	for _, options := range []string{"--irot 1", "--irot 2", "--imir 0", "--imir 1", "--irot 3 --imir 0", "--irot 1 --imir 1", "--crop 10,6,40,20 --irot 1", "--depth 10"} {
		t.Run(options, func(t *testing.T) {
			path := avifenc(t, append(strings.Fields(options), "--yuv", "444", source)...)
			wantColors(t, read(t, path), read(t, produce(t, "decoded.png", "heif-convert", path)), 1)
		})
	}
}

func TestAVIFTagsAndMetadata(t *testing.T) {
	t.Parallel()
	source := saveAs(t, photo(t), imagefile.PNG)
	// The container has no rotation, so the one in the XMP data does not count.
	f := read(t, avifenc(t, "--cicp", "12/13/6", "--yuv", "420", "--xmp", save(t, "a.xmp", xmpPacket(`tiff:Orientation="6"`, "")), source))
	if !f.Space.Equal(colorspace.DisplayP3()) || f.Chroma != image.YCbCrSubsampleRatio420 || f.Metadata.XMP == nil || f.Image.Bounds().Dx() != 83 {
		t.Errorf("the file is read as %+v", f.Metadata)
	}
	wantWarnings(t, read(t, avifenc(t, "--cicp", "9/16/9", "--depth", "10", source)).Warnings, "HDR (PQ)")

	sequence := read(t, avifenc(t, "--lossless", source, produce(t, "second.png", "convert", source, "-negate")))
	wantWarnings(t, sequence.Warnings, "only the first")
	wantPixels(t, sequence.Image, photo(t).Image, 0)
}

func TestCorruptAVIFIsAnError(t *testing.T) {
	t.Parallel()
	data := contents(t, avifenc(t, "--lossless", saveAs(t, photo(t), imagefile.PNG)))
	clear(data[bytes.Index(data, []byte("mdat"))+24:])
	if _, err := imagefile.Decode(t.Context(), bytes.NewReader(data), imagefile.ReadOptions{}); !errors.Is(err, imagefile.ErrMalformed) {
		t.Errorf("error is %v", err)
	}
}

// wantQuick checks whether the built-in decoder is passed over, which shows in the memory needed.
func wantQuick(t *testing.T, path string, want bool) {
	t.Helper()
	info, err := imagefile.Probe(path)
	check(t, err)
	need, err := imagefile.Footprint(path)
	check(t, err)
	if quick := need < int64(info.Width*info.Height*info.Depth*4); quick != want {
		t.Errorf("an installed decoder is used: %v, want %v", quick, want)
	}
}

func TestAvifdecGivesTheBuiltInDecodersPixels(t *testing.T) {
	if testenv.Program(t, "avifdec"); testing.Short() || avif.Dynamic() == nil {
		t.Skip("the built-in decoder is slow to compile, and a system library can take its place")
	}
	compare := func(t *testing.T, path string, quick bool) {
		wantQuick(t, path, quick)
		got := read(t, path)
		t.Setenv("PATH", "")
		wantQuick(t, path, false)
		want := read(t, path)
		wantPixels(t, got.Image, want.Image, 0)
		wantWarnings(t, got.Warnings, want.Warnings...)
	}
	sources := map[string]string{
		"odd":   saveAs(t, &imagefile.File{Image: layouts(1, 37, 23)[2]}, imagefile.PNG),
		"even":  saveAs(t, &imagefile.File{Image: layouts(2, 36, 22)[2]}, imagefile.PNG),
		"alpha": saveAs(t, &imagefile.File{Image: noise(3, 66, 64)}, imagefile.PNG),
	}
	cases := []string{
		"odd --cicp 1/13/0", "odd --cicp 1/13/0 -d 10", "even -y 420 -d 10", "even -y 420 --crop 4,2,20,10 --irot 1 --imir 0",
		"alpha -d 8 -y 420 --irot 1", "alpha -d 8 --premultiply", "alpha -d 10", "alpha -d 12 -y 400", "alpha -d 8 --grid 1x1",
	}
	for _, span := range []string{"full", "limited"} {
		for _, matrix := range []string{"1", "2", "6", "9"} {
			cases = append(cases, "even -y 420 -r "+span+" --cicp 1/13/"+matrix, "odd -y 420 -d 10 -r "+span+" --cicp 1/13/"+matrix)
		}
		for _, coding := range []string{"420", "422", "444", "400", "422 -d 12", "444 -d 10", "400 -d 10"} {
			cases = append(cases, "odd -r "+span+" -y "+coding)
		}
	}
	for _, name := range cases {
		t.Run(name, func(t *testing.T) {
			words := strings.Fields(name)
			compare(t, avifenc(t, append(words[1:], sources[words[0]])...), true)
		})
	}
	t.Run("the matrix is only in the coded data", func(t *testing.T) {
		data := contents(t, avifenc(t, "-r", "limited", "--cicp", "1/13/1", sources["odd"]))
		compare(t, save(t, "a.avif", bytes.Replace(data, []byte("colrnclx"), []byte("colrnone"), 1)), true)
	})
	t.Run("a rare matrix", func(t *testing.T) { compare(t, avifenc(t, "--cicp", "1/13/8", sources["odd"]), false) })
	for _, name := range []string{"sofa_grid1x5_420", "colors_hdr_p3", "white_1x1", "abc_color_irot_alpha_irot"} {
		t.Run(name, func(t *testing.T) { compare(t, shared(t, "libavif/"+name+".avif"), true) })
	}
}

func TestBrokenAVIFDecoderIsPassedOver(t *testing.T) {
	path := avifenc(t, "--lossless", saveAs(t, photo(t), imagefile.PNG))
	standIn(t, "avifdec", "echo no codec >&2; exit 1")
	f := read(t, path)
	wantPixels(t, f.Image, photo(t).Image, 0)
	wantWarnings(t, f.Warnings, "avifdec: no codec")
}
