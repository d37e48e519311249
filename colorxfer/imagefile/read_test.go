package imagefile_test

import (
	"bytes"
	"context"
	"errors"
	"image"
	"image/color"
	"image/color/palette"
	"image/gif"
	"image/png"
	"io"
	"io/fs"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/image/bmp"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/imagefile"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/ifd"
	"github.com/otcolor/otcolor/internal/testenv"
)

// samples returns one small file of each format that needs no outside program.
func samples(t testing.TB) map[imagefile.Format][]byte {
	f, files := photo(t), map[imagefile.Format][]byte{}
	for _, format := range writable {
		files[format] = encodeAs(t, f, format)
	}
	var asGIF, asBMP bytes.Buffer
	check(t, gif.Encode(&asGIF, decode(t, files[imagefile.PNG]).Image, nil))
	check(t, bmp.Encode(&asBMP, f.Image))
	files[imagefile.GIF], files[imagefile.BMP] = asGIF.Bytes(), asBMP.Bytes()
	return files
}

// wantError checks that reading path fails with one line that names it once.
func wantError(t *testing.T, path string, o imagefile.ReadOptions, kind error, cause string) {
	t.Helper()
	_, err := imagefile.Read(t.Context(), path, o)
	if !errors.Is(err, kind) || strings.Count(err.Error(), path) != 1 || !strings.Contains(err.Error(), cause) || strings.Contains(err.Error(), "\n") {
		t.Errorf("error is %q, want %q with %q", err, kind, cause)
	}
}

func TestFormatIsToldByContent(t *testing.T) {
	for format, data := range samples(t) {
		path := save(t, "misnamed.heic", data)
		info, err := imagefile.Probe(path)
		if want := (imagefile.Info{Format: format, Width: 83, Height: 61, Depth: 8}); err != nil || info != want || read(t, path).Format != format {
			t.Errorf("Probe gives %+v, %v; want %+v", info, err, want)
		}
		streamed, err := imagefile.Decode(t.Context(), iotest.OneByteReader(bytes.NewReader(data)), imagefile.ReadOptions{})
		check(t, err)
		wantPixels(t, streamed.Image, read(t, path).Image, 0)
	}
}

func TestProbeReadsPastLongMetadata(t *testing.T) {
	data := samples(t)[imagefile.JPEG]
	for range 9 {
		data = withSegment(data, 0xef, strings.Repeat("x", 60_000))
	}
	if info, err := imagefile.Probe(save(t, "long.jpg", data)); err != nil || info.Width != 83 {
		t.Errorf("Probe gives %+v, %v", info, err)
	}
}

func TestFormatNames(t *testing.T) {
	for name, want := range map[string]imagefile.Format{"a.JPG": imagefile.JPEG, "a.b.tiff": imagefile.TIFF, "a.heif": imagefile.HEIC, "a.txt": 0, "png": 0, "a.": 0} {
		if got, ok := imagefile.FormatOf(name); got != want || ok != (want != 0) {
			t.Errorf("%s is %v, want %v", name, got, want)
		}
	}
	for f := imagefile.JPEG; f <= imagefile.GIF; f++ {
		byName, _ := imagefile.ParseFormat(f.String())
		if byExtension, _ := imagefile.ParseFormat(f.Extension()); byName != f || byExtension != f {
			t.Errorf("%v is parsed as %v and %v", f, byName, byExtension)
		}
	}
}

func TestFilesThatAreNoPictures(t *testing.T) {
	t.Setenv("PATH", "") // so that what is taken for raw goes no further
	var o imagefile.ReadOptions
	wantError(t, save(t, "a.jpg", nil), o, imagefile.ErrNotImage, "empty")
	wantError(t, save(t, "a.jpg", []byte("BMW service notes, kept in a text file")), o, imagefile.ErrNotImage, "expected JPEG")
	wantError(t, save(t, "a.mp4", []byte("\x00\x00\x00\x14ftypisom\x00\x00\x00\x00mp41")), o, imagefile.ErrNotImage, "expected JPEG")
	wantError(t, save(t, "a.cr2", []byte("II*\x00\x10\x00\x00\x00CR\x02\x00")), o, imagefile.ErrUnsupported, "camera raw")
	wantError(t, save(t, "a.cr3", []byte("\x00\x00\x00\x18ftypcrx \x00\x00\x00\x01")), o, imagefile.ErrUnsupported, "camera raw")
	wantError(t, save(t, "a.jxl", []byte("\xff\x0a\xfa\x1f")), o, imagefile.ErrUnsupported, "JPEG XL")
	wantError(t, save(t, "a.jpg", nil)+".gone", o, fs.ErrNotExist, "")
	if _, err := imagefile.Read(t.Context(), t.TempDir(), o); err == nil {
		t.Error("a folder is read")
	}
}

func TestTruncatedFiles(t *testing.T) {
	cut := func(t *testing.T, data []byte) {
		for _, length := range []int{24, 40, len(data) / 3, len(data) * 9 / 10} {
			wantError(t, save(t, "cut", data[:length]), imagefile.ReadOptions{}, imagefile.ErrMalformed, "truncated")
		}
	}
	for format, data := range samples(t) {
		t.Run(format.String(), func(t *testing.T) { cut(t, data) })
	}
	for _, name := range []string{"libavif/sofa_grid1x5_420.avif", "pillow-heif/arrow.heic", "go-x-image/yellow_rose.lossy-with-alpha.webp", "go-x-image/video-001.tiff"} {
		t.Run(name, func(t *testing.T) { cut(t, contents(t, shared(t, name))) })
	}
}

func TestPixelLimit(t *testing.T) {
	files := samples(t)
	for _, data := range files {
		path := save(t, "image", data)
		wantError(t, path, imagefile.ReadOptions{MaxPixels: 83*61 - 1}, imagefile.ErrTooLarge, "83x61")
		for _, limit := range []int64{83 * 61, math.MaxInt64} {
			_, err := imagefile.Read(t.Context(), path, imagefile.ReadOptions{MaxPixels: limit})
			check(t, err)
		}
	}

	patch := func(format imagefile.Format, at int, with string) []byte {
		return slices.Concat(files[format][:at], []byte(with), files[format][at+len(with):])
	}
	huge := [][]byte{
		patch(imagefile.JPEG, bytes.Index(files[imagefile.JPEG], []byte("\xff\xc0"))+5, "\xf0\x00\xf0\x00"),
		patch(imagefile.PNG, 16, "\x7f\xff\xff\xff\x7f\xff\xff\xff"),
		patch(imagefile.GIF, 6, "\xff\xff\xff\xff"),
		patch(imagefile.BMP, 18, "\x00\x00\x01\x00\x00\x00\x01\x00"),
		tinyTIFF(func(d *ifd.Dir) { d.SetUints(257, ifd.Long, 1<<30) }),
	}
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	for _, data := range huge {
		wantError(t, save(t, "huge", data), imagefile.ReadOptions{}, imagefile.ErrTooLarge, "limit of 500000000")
	}
	if runtime.ReadMemStats(&after); after.TotalAlloc-before.TotalAlloc > 16<<20 {
		t.Errorf("refusing them took %d bytes", after.TotalAlloc-before.TotalAlloc)
	}
}

func TestCancellationAndReadErrorsArePassedOn(t *testing.T) {
	for format, data := range samples(t) {
		ctx, cancel := context.WithCancel(t.Context())
		atEnd := readerFunc(func([]byte) (int, error) { cancel(); return 0, io.EOF })
		if _, err := imagefile.Decode(ctx, io.MultiReader(bytes.NewReader(data), atEnd), imagefile.ReadOptions{}); err != context.Canceled {
			t.Errorf("%v: after cancelling the error is %v", format, err)
		}
		broken := io.MultiReader(bytes.NewReader(data[:500]), iotest.ErrReader(fs.ErrClosed))
		if _, err := imagefile.Decode(t.Context(), broken, imagefile.ReadOptions{}); err != fs.ErrClosed {
			t.Errorf("%v: from a broken stream the error is %v", format, err)
		}
	}
}

type readerFunc func([]byte) (int, error)

func (f readerFunc) Read(p []byte) (int, error) { return f(p) }

func TestDamagedTextChunkIsAWarning(t *testing.T) {
	data := withChunk(samples(t)[imagefile.PNG], "tEXt", []byte("Title\x00Coffee"))
	f := decode(t, bytes.Replace(data, []byte("Coffee"), []byte("Toffee"), 1))
	wantWarnings(t, f.Warnings, "checksum")
	wantPixels(t, f.Image, photo(t).Image, 0)
}

// The standard encoder chooses a filter for each row, and these pictures span several bands.
func TestLargePNGAgainstTheStandardLibrary(t *testing.T) {
	for _, m := range append(layouts(13, 300, 330)[2:], read(t, testenv.Photo(t, "chelsea.png")).Image) {
		var file bytes.Buffer
		check(t, (&png.Encoder{CompressionLevel: png.BestSpeed}).Encode(&file, m))
		wantPixels(t, decode(t, file.Bytes()).Image, m, 0)
		file.Bytes()[file.Len()/2]++
		wantError(t, save(t, "changed.png", file.Bytes()), imagefile.ReadOptions{}, imagefile.ErrMalformed, "checksum")
	}
}

func TestGIFFrames(t *testing.T) {
	frame := image.NewPaletted(image.Rect(2, 1, 4, 3), palette.WebSafe)
	for frames := 1; frames <= 2; frames++ {
		var data bytes.Buffer
		check(t, gif.EncodeAll(&data, &gif.GIF{
			Image: slices.Repeat([]*image.Paletted{frame}, frames), Delay: slices.Repeat([]int{5}, frames),
			Config: image.Config{Width: 5, Height: 4, ColorModel: color.Palette(palette.WebSafe)},
		}))
		f := decode(t, data.Bytes())
		if f.MoreFrames != (frames > 1) || len(f.Warnings) != frames-1 || f.Image.Bounds().Dx() != 5 || pixel(f.Image, 1, 1)[3] != 0 || pixel(f.Image, 2, 1)[3] == 0 {
			t.Errorf("%d frames are read as %+v", frames, f)
		}
	}
}

func TestOnlyTheFirstFrameIsRead(t *testing.T) {
	t.Parallel()
	first := saveAs(t, photo(t), imagefile.PNG)
	second := produce(t, "second.png", "convert", first, "-negate")
	for _, path := range []string{
		produce(t, "pages.tif", "convert", first, second),
		produce(t, "frames.webp", "img2webp", "-lossless", first, second, "-o"),
		save(t, "frames.png", withChunk(contents(t, first), "acTL", []byte{0, 0, 0, 2, 0, 0, 0, 0})),
	} {
		f := read(t, path)
		wantWarnings(t, f.Warnings, "only the first")
		wantPixels(t, f.Image, photo(t).Image, 0)
	}
}

func TestBMPVariants(t *testing.T) {
	t.Parallel()
	f := photo(t)
	f.Space = colorspace.DisplayP3()
	source := saveAs(t, f, imagefile.PNG)
	wantColors(t, read(t, produce(t, "tagged.bmp", "convert", source)), f, 0.05)
	plain, translucent := saveAs(t, photo(t), imagefile.PNG), saveAs(t, &imagefile.File{Image: layouts(11, 83, 61)[3]}, imagefile.PNG)
	for _, c := range []struct {
		source, options string
		tolerance       int
	}{
		{plain, "-colors 200 -compress rle", 0},
		{plain, "-colors 200 -compress none -define bmp:format=bmp3", 0},
		{plain, "-colors 16", 0},
		{plain, "-monochrome", 0},
		{plain, "-define bmp:subtype=RGB565", 4 * 257},
		{plain, "-define bmp:subtype=RGB555", 4 * 257},
		{translucent, "", 0},
	} {
		t.Run(c.options, func(t *testing.T) {
			path := produce(t, "variant.bmp", "convert", append([]string{c.source}, strings.Fields(c.options)...)...)
			wantPixels(t, read(t, path).Image, magick(t, image.Pt(83, 61), path)[0], c.tolerance)
		})
	}
}

// runLengthBMP has what ImageMagick does not write: runs of 4 bits, literals and skips.
func runLengthBMP() []byte {
	file := make([]byte, 54)
	copy(file, "BM")
	file[10], file[14], file[18], file[22], file[26], file[28], file[30] = 54+4*4, 40, 6, 2, 1, 4, 2
	file = append(file, 0, 0, 0, 0, 1, 1, 1, 0, 2, 2, 2, 0, 3, 3, 3, 0)
	return append(file, 3, 0x12, 0, 3, 0x32, 0x10, 0, 0, 0, 2, 4, 0, 2, 0x33, 0, 1)
}

func TestBMPRuns(t *testing.T) {
	want := &image.Gray{Pix: []byte{0, 0, 0, 0, 3, 3, 1, 2, 1, 3, 2, 1}, Stride: 6, Rect: image.Rect(0, 0, 6, 2)}
	wantPixels(t, decode(t, runLengthBMP()).Image, want, 0)
}
