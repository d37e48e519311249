package png

import (
	"bytes"
	"context"
	"errors"
	"image"
	"image/color"
	"image/color/palette"
	"image/draw"
	"image/png"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"testing"

	"golang.org/x/image/font"
	"golang.org/x/image/font/basicfont"
	"golang.org/x/image/math/fixed"

	"github.com/otcolor/otcolor/internal/simd"
	"github.com/otcolor/otcolor/internal/testenv"
)

func encoded(t testing.TB, m image.Image, o Options) []byte {
	t.Helper()
	var out bytes.Buffer
	if err := Encode(t.Context(), &out, m, o); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func photo(t testing.TB) image.Image {
	t.Helper()
	data, err := os.ReadFile(testenv.Photo(t, "coffee.png"))
	if err != nil {
		t.Fatal(err)
	}
	m, err := png.Decode(bytes.NewReader(data))
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// page is text and flat colour, like a screenshot.
func page() *image.RGBA {
	m := image.NewRGBA(image.Rect(0, 0, 900, 700))
	draw.Draw(m, m.Rect, image.White, image.Point{}, draw.Src)
	draw.Draw(m, image.Rect(0, 0, 200, 700), image.NewUniform(color.RGBA{40, 90, 200, 255}), image.Point{}, draw.Src)
	pen, random := font.Drawer{Dst: m, Src: image.Black, Face: basicfont.Face7x13}, rand.New(rand.NewPCG(1, 2))
	for y := 20; y < 700; y += 16 {
		pen.Dot = fixed.P(220, y)
		for range 30 + random.IntN(60) {
			pen.DrawString(string(rune('a' + random.IntN(26))))
		}
	}
	return m
}

func dithered(m image.Image) image.Image {
	p := image.NewPaletted(m.Bounds(), palette.WebSafe)
	draw.FloydSteinberg.Draw(p, p.Rect, m, image.Point{})
	return p
}

// noise fills m with random colours. Those of the last row have the given alpha.
func noise(m draw.Image, alpha uint16) image.Image {
	random, b := rand.New(rand.NewPCG(1, 2)), m.Bounds()
	for y := b.Min.Y; y < b.Max.Y; y++ {
		for x := b.Min.X; x < b.Max.X; x++ {
			c := color.NRGBA64{uint16(random.Uint32()), uint16(random.Uint32()), uint16(random.Uint32()), 0xffff}
			if y == b.Max.Y-1 {
				c.A = alpha
			}
			m.Set(x, y, c)
		}
	}
	return m
}

func TestRoundTrip(t *testing.T) {
	type kind struct{ depth, colourType byte }
	for _, r := range []image.Rectangle{image.Rect(0, 0, 1, 1), image.Rect(0, 0, 2, 9), image.Rect(-3, 5, 20, 8), image.Rect(0, 0, 501, 360)} {
		if testing.Short() && r.Dx() > 100 {
			continue
		}
		for m, want := range map[image.Image]kind{
			noise(image.NewGray(r), 0xffff):                        {8, 0},
			noise(image.NewGray16(r), 0xffff):                      {16, 0},
			noise(image.NewRGBA(r), 0xffff):                        {8, 2},
			noise(image.NewNRGBA(r), 0xffff):                       {8, 2},
			noise(image.NewNRGBA(r), 0x0101):                       {8, 6},
			noise(image.NewRGBA64(r), 0xffff):                      {16, 2},
			noise(image.NewNRGBA64(r), 0xfffe):                     {16, 6},
			noise(image.NewNRGBA64(r), 0):                          {16, 6},
			noise(image.NewPaletted(r, palette.Plan9[:9]), 0xffff): {8, 2},
		} {
			data := encoded(t, m, Options{})
			if got := (kind{data[24], data[25]}); got != want {
				t.Errorf("%T: depth and colour type %v, want %v", m, got, want)
			}
			checkPixels(t, data, m)
		}
	}
}

func checkPixels(t *testing.T, data []byte, want image.Image) {
	t.Helper()
	got, err := png.Decode(bytes.NewReader(data))
	b := want.Bounds()
	if err != nil || got.Bounds().Size() != b.Size() {
		t.Fatalf("%T of %v does not come back: %v", want, b, err)
	}
	for y := range b.Dy() {
		for x := range b.Dx() {
			if g, w := want.ColorModel().Convert(got.At(x, y)), want.At(b.Min.X+x, b.Min.Y+y); g != w {
				t.Fatalf("%T of %v: pixel %d,%d is %v, want %v", want, b, x, y, g, w)
			}
		}
	}
}

func TestSizeIsNearTheStandardLibrarys(t *testing.T) {
	ramp := image.NewRGBA(image.Rect(0, 0, 700, 600))
	for i := range len(ramp.Pix) / 4 {
		x, y := i%700, i/700
		copy(ramp.Pix[4*i:], []byte{byte(x / 3), byte((x + y) / 6), byte(y / 3), 255})
	}
	for name, m := range map[string]image.Image{"photo": photo(t), "page": page(), "ramp": ramp, "dither": dithered(photo(t))} {
		rgb := image.NewRGBA(m.Bounds())
		draw.Draw(rgb, rgb.Rect, m, image.Point{}, draw.Src)
		var standard bytes.Buffer
		if err := png.Encode(&standard, rgb); err != nil {
			t.Fatal(err)
		}
		data := encoded(t, rgb, Options{})
		checkPixels(t, data, rgb)
		t.Logf("%s: %d bytes against %d", name, len(data), standard.Len())
		if len(data) > standard.Len()*11/10+len(rgb.Pix)/500 {
			t.Errorf("%s is too large", name)
		}
	}
}

// mixed has strips of photograph and strips of graphics.
func mixed(t testing.TB) image.Image {
	m, text, picture := image.NewRGBA(image.Rect(0, 0, 600, 3000)), page(), photo(t)
	for y := 0; y < 3000; y += 1000 {
		draw.Draw(m, image.Rect(0, y, 600, y+600), text, image.Point{}, draw.Src)
		draw.Draw(m, image.Rect(0, y+600, 600, y+1000), picture, image.Point{}, draw.Src)
	}
	return m
}

func TestSameBytesOnAnyNumberOfCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	m := mixed(t)
	want := encoded(t, m, Options{})
	for _, cores := range []int{2, 7} {
		runtime.GOMAXPROCS(cores)
		if !bytes.Equal(encoded(t, m, Options{}), want) {
			t.Errorf("%d cores give other bytes", cores)
		}
	}
}

func TestPngcheckAcceptsChunksAndPixels(t *testing.T) {
	path := filepath.Join(t.TempDir(), "out.png")
	chunks := []Chunk{{"sRGB", []byte{0}}, {"tEXt", []byte("Title\x00Coffee")}}
	if err := os.WriteFile(path, encoded(t, mixed(t), Options{Chunks: chunks}), 0o600); err != nil {
		t.Fatal(err)
	}
	report, err := exec.Command(testenv.Program(t, "pngcheck"), "-vt", path).CombinedOutput()
	if err != nil || !bytes.Contains(report, []byte("perceptual")) || !bytes.Contains(report, []byte("Coffee")) {
		t.Errorf("%v: %s", err, report)
	}
}

func TestErrors(t *testing.T) {
	m := image.NewGray(image.Rect(0, 0, 2, 2))
	for _, kind := range []string{"IDAT", "abc", "text", "tEX\n", "tEXt\n"} {
		if Encode(t.Context(), io.Discard, m, Options{Chunks: []Chunk{{Type: kind}}}) == nil {
			t.Errorf("chunk type %q passed", kind)
		}
	}
	for _, unfit := range []image.Image{new(image.Gray), image.White} {
		if Encode(t.Context(), io.Discard, unfit, Options{}) == nil {
			t.Errorf("bounds %v passed", unfit.Bounds())
		}
	}
	r, w := io.Pipe()
	go func() {
		_, _ = io.CopyN(io.Discard, r, 100_000)
		r.Close()
	}()
	if err := Encode(t.Context(), w, mixed(t), Options{}); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("closed pipe: %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := Encode(ctx, io.Discard, m, Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: %v", err)
	}
}

var paethKernels = []struct {
	name string
	run  func(dst, row, above []byte, pixelBytes int)
}{{"go", paethGo}, {simd.Best().String(), paeth}}

func TestPaethFollowsTheStandard(t *testing.T) {
	distance := func(a, b int) int { return max(a-b, b-a) }
	row, above, want, got := make([]byte, 512), make([]byte, 512), make([]byte, 256), make([]byte, 256)
	for up := range 256 {
		for corner := range 256 {
			for left := range 256 {
				row[left], above[left], above[256+left] = byte(left), byte(corner), byte(up)
				guess, p := left, left+up-corner
				for _, other := range [2]int{up, corner} {
					if distance(p, other) < distance(p, guess) {
						guess = other
					}
				}
				want[left] = -byte(guess)
			}
			for _, k := range paethKernels {
				if k.run(got, row, above, 256); !bytes.Equal(got, want) {
					t.Fatalf("%s is wrong for up %d, corner %d", k.name, up, corner)
				}
			}
		}
		if testing.Short() && up == 16 {
			break
		}
	}
}

func BenchmarkPaeth(b *testing.B) {
	rows := noise(image.NewGray(image.Rect(0, 0, 8195, 2)), 0xffff).(*image.Gray).Pix
	dst := make([]byte, 8192)
	for _, k := range paethKernels {
		b.Run(k.name, func(b *testing.B) {
			b.SetBytes(int64(len(dst)))
			for b.Loop() {
				k.run(dst, rows, rows[8195:], 3)
			}
		})
	}
}

func BenchmarkEncode(b *testing.B) {
	for name, tile := range map[string]image.Image{"photo": photo(b), "page": page()} {
		m, size := image.NewRGBA(image.Rect(0, 0, 600, 20_000)), tile.Bounds().Size()
		for y := 0; y < m.Rect.Dy(); y += size.Y {
			draw.Draw(m, m.Rect.Add(image.Pt(0, y)), tile, image.Point{}, draw.Src)
		}
		b.Run(name+"/ours", func(b *testing.B) {
			for b.Loop() {
				_ = Encode(b.Context(), io.Discard, m, Options{})
			}
		})
		b.Run(name+"/standard", func(b *testing.B) {
			for b.Loop() {
				_ = png.Encode(io.Discard, m)
			}
		})
	}
}
