package jpeg

import (
	"bytes"
	"fmt"
	"image"
	"image/draw"
	_ "image/png"
	"math"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/otcolor/otcolor/internal/testenv"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// photo returns a detailed photograph, tiled to the given size.
func photo(t testing.TB, width, height int) *image.RGBA {
	t.Helper()
	if coffee == nil {
		m, _, err := image.Decode(bytes.NewReader(must(os.ReadFile(testenv.Photo(t, "coffee.png")))))
		if err != nil {
			t.Fatal(err)
		}
		coffee = m
	}
	out, tile := image.NewRGBA(image.Rect(0, 0, width, height)), coffee.Bounds().Size()
	for y := -tile.Y / 2; y < height; y += tile.Y {
		for x := -tile.X / 2; x < width; x += tile.X {
			draw.Draw(out, coffee.Bounds().Add(image.Pt(x, y)), coffee, image.Point{}, draw.Src)
		}
	}
	return out
}

var coffee image.Image

// convert draws src on dst and returns dst.
func convert[T draw.Image](dst T, src image.Image) T {
	draw.Draw(dst, dst.Bounds(), src, src.Bounds().Min, draw.Src)
	return dst
}

// samples returns the channels of a picture as djpeg writes them.
func samples(m image.Image) []byte {
	out := make([]byte, 0, 3*m.Bounds().Dx()*m.Bounds().Dy())
	switch m := m.(type) {
	case *image.Gray:
		return convert(image.NewGray(m.Rect), m).Pix
	case *image.CMYK:
		for i := 0; i < len(m.Pix); i += 4 {
			for _, ink := range m.Pix[i : i+3] {
				out = append(out, byte(float64(255-ink)*float64(255-m.Pix[i+3])/255+0.5))
			}
		}
	default:
		pix := convert(image.NewRGBA(m.Bounds()), m).Pix
		for i := 0; i < len(pix); i += 4 {
			out = append(out, pix[i], pix[i+1], pix[i+2])
		}
	}
	return out
}

func psnr(a, b image.Image) float64 {
	x, y, sum := samples(a), samples(b), 0.0
	for i := range x {
		sum += (float64(x[i]) - float64(y[i])) * (float64(x[i]) - float64(y[i]))
	}
	return 10 * math.Log10(255*255*float64(len(x))/sum)
}

// pipe runs a command line on input, and fails if it prints a warning.
func pipe(t testing.TB, input []byte, line string, more ...string) []byte {
	t.Helper()
	words := append(strings.Fields(line), more...)
	cmd := exec.Command(testenv.Program(t, words[0]), words[1:]...)
	var warnings bytes.Buffer
	cmd.Stdin, cmd.Stderr = bytes.NewReader(input), &warnings
	out, err := cmd.Output()
	if err != nil || warnings.Len() > 0 && !strings.HasPrefix(warnings.String(), "Caution: quantization") {
		t.Fatalf("%s: %v: %s", line, err, &warnings)
	}
	return out
}

func cjpeg(t testing.TB, m *image.RGBA, flags string, more ...string) []byte {
	t.Helper()
	ppm := fmt.Appendf(nil, "P6 %d %d 255\n%s", m.Rect.Dx(), m.Rect.Dy(), samples(m))
	return pipe(t, ppm, "cjpeg "+flags, more...)
}

// djpeg returns the samples that libjpeg reads from data.
func djpeg(t testing.TB, data []byte) []byte {
	t.Helper()
	return bytes.SplitN(pipe(t, data, "djpeg -pnm -dct int"), []byte("\n"), 4)[3]
}

func encoded(t testing.TB, m image.Image, o Options) []byte {
	t.Helper()
	var out bytes.Buffer
	if err := Encode(t.Context(), &out, m, o); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func decoded(t testing.TB, data []byte) image.Image {
	t.Helper()
	m, _, err := Decode(t.Context(), data, 0)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// find returns where the first segment with a marker starts.
func find(data []byte, marker byte) int { return bytes.Index(data, []byte{0xff, marker}) }

// without returns data less the segments with a marker.
func without(data []byte, marker byte) []byte {
	for i := find(data, marker); i >= 0; i = find(data, marker) {
		data = append(data[:i:i], data[i+2+int(data[i+2])<<8+int(data[i+3]):]...)
	}
	return data
}

// patched returns a copy of data with some bytes overwritten.
func patched(data []byte, at int, with ...byte) []byte {
	data = bytes.Clone(data)
	copy(data[at:], with)
	return data
}
