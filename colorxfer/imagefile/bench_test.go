package imagefile_test

import (
	"image"
	"io"
	"math/rand/v2"
	"path/filepath"
	"testing"
	"time"

	"golang.org/x/image/draw"

	"github.com/otcolor/otcolor/colorxfer/imagefile"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/raster"
	"github.com/otcolor/otcolor/internal/testenv"
)

// largePhoto returns 24 megapixels with a little grain.
func largePhoto(b *testing.B) *imagefile.File {
	small := read(b, testenv.Photo(b, "coffee.png")).Image
	m, random := image.NewRGBA(image.Rect(0, 0, 6000, 4000)), rand.New(rand.NewPCG(1, 2))
	draw.ApproxBiLinear.Scale(m, m.Rect, small, small.Bounds(), draw.Src, nil)
	for i := range m.Pix {
		if i%4 != 3 {
			m.Pix[i] ^= byte(random.Uint32() & 3)
		}
	}
	return &imagefile.File{Image: m}
}

func BenchmarkFormats(b *testing.B) {
	f := largePhoto(b)
	for _, format := range writable {
		b.Run("Encode"+format.String(), func(b *testing.B) {
			for b.Loop() {
				_, err := imagefile.Encode(b.Context(), io.Discard, f, imagefile.WriteOptions{Format: format})
				check(b, err)
			}
		})
		b.Run("Read"+format.String(), func(b *testing.B) {
			path := saveAs(b, f, format)
			for b.Loop() {
				read(b, path)
			}
		})
	}
}

// BenchmarkJPEGToJPEG reads and writes 24 megapixels, and reports that as a multiple of libjpeg-turbo's time.
func BenchmarkJPEGToJPEG(b *testing.B) {
	f := largePhoto(b)
	f.Chroma = image.YCbCrSubsampleRatio420
	path := saveAs(b, f, imagefile.JPEG)
	for name, o := range map[string]imagefile.ReadOptions{"RGBA": {}, "Compact": {Compact: true}} {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			against(b, []string{"sh", "-c", `djpeg "$0" | cjpeg -quality 92 >/dev/null`, path}, "x-libjpeg", func() {
				f, err := imagefile.Read(b.Context(), path, o)
				check(b, err)
				_, err = imagefile.Encode(b.Context(), io.Discard, f, imagefile.WriteOptions{})
				check(b, err)
			})
		})
	}
}

// against times work in turns with a peer's command, and reports the ratio.
func against(b *testing.B, peer []string, unit string, work func()) {
	var peerTime time.Duration
	for b.Loop() {
		work()
		b.StopTimer()
		start := time.Now()
		run(b, peer[0], peer[1:]...)
		peerTime += time.Since(start)
		b.StartTimer()
	}
	b.ReportMetric(float64(b.Elapsed())/float64(peerTime), unit)
}

func BenchmarkOrient(b *testing.B) {
	pixels := raster.Of(largePhoto(b).Image)
	for name, orientation := range map[string]uint64{"quarter turn": 6, "half turn": 3} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				_, err := pixels.Orient(b.Context(), raster.FromEXIF(orientation))
				check(b, err)
			}
		})
	}
}

// BenchmarkHEIF reads 12 megapixels, and reports that as a multiple of another program's time.
func BenchmarkHEIF(b *testing.B) {
	heic := shared(b, "pillow-heif/arrow.heic")
	avif := produce(b, "arrow.avif", "avifenc", "--speed", "10", "--jobs", "all", "--yuv", "420", saveAs(b, read(b, heic), imagefile.PNG))
	for _, c := range []struct {
		name, path string
		peer       []string
	}{
		{"HEIC", heic, []string{"heif-convert", heic, filepath.Join(b.TempDir(), "out.y4m")}},
		{"AVIF", avif, []string{"vips", "copy", avif, filepath.Join(b.TempDir(), "out.v")}},
	} {
		b.Run(c.name, func(b *testing.B) { against(b, c.peer, "x-"+c.peer[0], func() { read(b, c.path) }) })
	}
}
