package jpeg

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"image"
	stdjpeg "image/jpeg"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/otcolor/otcolor/internal/simd"
	"github.com/otcolor/otcolor/internal/testenv"
)

// checkDecode wants djpeg's very pixels, from the Go kernels with the thinnest
// bands and from the best kernels with the usual ones.
func checkDecode(t *testing.T, name string, data []byte) {
	t.Helper()
	want := djpeg(t, data)
	for k, blocks := range map[*kernels]int{new(goKernels): 1, kernelsFor(simd.Best()): bandBlocks} {
		m, _, err := decode(t.Context(), data, 0, k, blocks)
		if err != nil {
			t.Errorf("%s, bands of %d: %v", name, blocks, err)
		} else if !bytes.Equal(samples(m), want) {
			t.Errorf("%s, bands of %d: the pixels are not djpeg's", name, blocks)
		}
	}
}

func TestDecodeMatchesLibjpeg(t *testing.T) {
	samplings := []string{"1x1", "2x1", "1x2", "2x2", "4x1", "4x2", "3x1", "1x4", "2x2,2x1,1x2", "1x1,2x2,1x1", "1x4,1x2,2x1"}
	modes := []string{"", "-progressive", "-restart 1", "-restart 5B -optimize", "-restart 23B -progressive", "-quality 100"}
	sizes := []image.Point{{1, 1}, {3, 70}, {5, 2}, {16, 16}, {17, 33}, {64, 48}, {131, 97}}
	for i, sampling := range samplings {
		for j, mode := range modes {
			for _, size := range []image.Point{sizes[(i+j)%len(sizes)], {101, 83}} {
				flags := "-sample " + sampling + " " + mode
				checkDecode(t, fmt.Sprint(flags, size), cjpeg(t, photo(t, size.X, size.Y), flags))
			}
		}
	}
	m := photo(t, 203, 150)
	for _, flags := range []string{
		"-grayscale", "-grayscale -sample 2x2 -progressive -restart 2", "-rgb", "-rgb -progressive",
		"-quality 3", // 16-bit quantisation tables
		"-quality 100 -progressive",
	} {
		checkDecode(t, flags, cjpeg(t, m, flags))
	}
}

func TestDecodeScanScripts(t *testing.T) {
	for name, script := range map[string]string{
		"one channel a scan": "0; 1; 2;",
		"chroma first":       "1 2; 0;",
		"separate DC": "0:0 0 0 2; 1:0 0 0 0; 2:0 0 0 1; 0:0 0 2 1; 0 2:0 0 1 0; 1:1 63 0 0; 2:1 63 0 0;" +
			"0:10 63 0 3; 0:1 9 0 3; 0:1 63 3 2; 0:1 30 2 1; 0:31 63 2 1; 0:1 63 1 0;",
		"no fine detail": "0 1 2:0 0 0 0; 0:1 20 0 0; 1:1 20 0 0; 2:1 20 0 0;",
	} {
		path := filepath.Join(t.TempDir(), "scans")
		if err := os.WriteFile(path, []byte(script), 0o600); err != nil {
			t.Fatal(err)
		}
		for _, flags := range []string{"", "-restart 7B"} {
			checkDecode(t, name+flags, pipe(t, cjpeg(t, photo(t, 150, 101), "-quality 95"), "jpegtran "+flags, "-scans", path))
		}
	}
}

func TestDecodeSharedFiles(t *testing.T) {
	paths := must(filepath.Glob(filepath.Join(testenv.Shared(t, "formats"), "*", "*.jp*g")))
	if len(paths) == 0 {
		t.Fatal("no JPEG files")
	}
	for _, path := range paths {
		data := must(os.ReadFile(path))
		if testing.Short() && len(data) > 150_000 {
			continue
		}
		if !bytes.Equal(samples(decoded(t, data)), djpeg(t, data)) {
			t.Errorf("%s: the pixels are not djpeg's", path)
		}
	}
}

// The standard library rounds differently and repeats chroma, but needs nothing installed.
func TestDecodeAgreesWithStandardLibrary(t *testing.T) {
	var written bytes.Buffer
	if err := stdjpeg.Encode(&written, photo(t, 300, 200), nil); err != nil {
		t.Fatal(err)
	}
	for _, data := range [][]byte{written.Bytes(), must(os.ReadFile(testenv.Photo(t, "rocket.jpg")))} {
		if got := psnr(decoded(t, data), must(stdjpeg.Decode(bytes.NewReader(data)))); got < 40 {
			t.Errorf("%.1f dB from image/jpeg", got)
		}
	}
}

func TestDecodeInks(t *testing.T) {
	for _, name := range []string{"go-jpeg/video-001.cmyk.jpeg", "prism-icc/pizza-cmyk8-usswop.jpg"} {
		data := must(os.ReadFile(testenv.Shared(t, "formats", name)))
		got, want := decoded(t, data).(*image.CMYK), must(stdjpeg.Decode(bytes.NewReader(data))).(*image.CMYK)
		sum := 0
		for i, v := range got.Pix {
			sum += int(max(v, want.Pix[i]) - min(v, want.Pix[i]))
		}
		if mean := float64(sum) / float64(len(got.Pix)); mean > 1 {
			t.Errorf("%s: inks differ from image/jpeg's by %.2f", name, mean)
		}
	}
}

func TestDecodeToleratesOddities(t *testing.T) {
	m := photo(t, 120, 96)
	plain, progressive, restarts := cjpeg(t, m, ""), cjpeg(t, m, "-progressive"), cjpeg(t, m, "-restart 1")
	end, frame, scan := len(plain)-2, find(plain, markerSOF0), find(plain, markerSOS)
	insert := func(data []byte, at int, extra string) []byte {
		return slices.Concat(data[:at], []byte(extra), data[at:])
	}
	want := samples(decoded(t, plain))
	taller := convert(image.NewRGBA(image.Rect(0, 0, 120, 128)), m)
	for name, data := range map[string][]byte{
		"no end marker":              plain[:end],
		"half an end marker":         plain[:end+1],
		"progressive, no end marker": progressive[:len(progressive)-2],
		"zeros for the end marker":   slices.Concat(plain[:end], make([]byte, 500)),
		"a second picture":           slices.Concat(plain, progressive),
		"trailing data":              slices.Concat(progressive, []byte("\xff\xc0 ftypmp42")),
		"fill between segments":      insert(plain, frame, "\xff\xff\xff"),
		"scraps between segments":    insert(plain, scan, "\x00\x00scraps"),
		"padding after the data":     insert(plain, end, strings.Repeat("\x00", 300)),
		"scraps after the data":      insert(plain, end, "what was left in the camera's buffer"),
		"padding before a restart":   insert(restarts, find(restarts, markerRST0+2), "\x00\x00\xff"),
		"a restart after the data":   insert(restarts, len(restarts)-2, "\xff\xd5"),
		"an empty segment":           insert(plain, frame, "\xff\xe5\x00\x02\xff\xe6\x00\x00"),
		"rows below the picture":     patched(cjpeg(t, taller, ""), frame+5, 0, 96),
		"motion JPEG":                without(plain, markerDHT),
		"no JFIF segment":            without(plain, APP0),
		"zeros for the selection":    patched(plain, scan+11, 0, 0, 0),
		"one id for all channels":    patched(patched(plain, frame+13, 1, 0x11, 1, 1), scan+7, 1, 0x11, 1),
	} {
		if got, _, err := Decode(t.Context(), data, 0); err != nil {
			t.Errorf("%s: %v", name, err)
		} else if !bytes.Equal(samples(got), want) {
			t.Errorf("%s: the pixels changed", name)
		}
	}
}

// libjpeg refuses factors that do not divide each other, so it cannot be the judge.
func TestDecodeFractionalSampling(t *testing.T) {
	f := &frame{width: 50, height: 50, components: []component{{h: 3, v: 3}, {h: 2, v: 2}, {h: 1, v: 1}}}
	f.layOut()
	p := newPlane(f, 1, f.mcuRows)
	for y := range p.height {
		for x := range p.width {
			p.row(y)[1+x] = byte(x + 5*y)
		}
	}
	for y := range f.height {
		for x, got := range p.fullRow(&goKernels, y)[:f.width] {
			if want := byte(x*2/3 + 5*(y*2/3)); got != want {
				t.Fatalf("sample %d,%d is %d, want %d", x, y, got, want)
			}
		}
	}
}

func TestDecodeConfig(t *testing.T) {
	for flags, want := range map[string]Config{
		"-sample 1x1":              {Width: 30, Height: 20, Channels: 3},
		"-sample 2x1 -progressive": {Width: 30, Height: 20, Channels: 3, Subsampling: Subsample422},
		"-sample 4x2":              {Width: 30, Height: 20, Channels: 3, Subsampling: Subsample420},
		"-sample 1x2":              {Width: 30, Height: 20, Channels: 3},
		"-grayscale -sample 2x2":   {Width: 30, Height: 20, Channels: 1},
	} {
		data := cjpeg(t, photo(t, 30, 20), flags)
		if got, err := DecodeConfig(data[:find(data, markerDHT)]); got != want || err != nil {
			t.Errorf("%s: got %+v, %v", flags, got, err)
		}
	}
}

func TestCancellation(t *testing.T) {
	m := photo(t, 64, 64)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, _, err := Decode(ctx, encoded(t, m, Options{}), 0); !errors.Is(err, context.Canceled) {
		t.Errorf("Decode: %v", err)
	}
	if err := Encode(ctx, new(bytes.Buffer), m, Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("Encode: %v", err)
	}
}
