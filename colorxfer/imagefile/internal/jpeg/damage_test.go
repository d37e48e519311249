package jpeg

import (
	"bytes"
	"errors"
	"image"
	"math/rand/v2"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/raster"
	"github.com/otcolor/otcolor/colorxfer/internal/scanline"
	"github.com/otcolor/otcolor/internal/simd"
	"github.com/otcolor/otcolor/internal/testenv"
)

func TestEveryTruncationIsReported(t *testing.T) {
	for flags, sound := range map[string]int{"": 31, "-progressive": 32, "-restart 2B": 31, "-progressive -restart 1": 32, "-grayscale": 32, "-sample 1x1": 32} {
		data := cjpeg(t, photo(t, 40, 35), flags)
		whole, read := samples(decoded(t, data)), 0
		for n := range len(data) - 3 {
			got, config, err := Decode(t.Context(), data[:n], 0)
			if errors.Is(err, ErrTruncated) && read == 0 {
				continue
			}
			if read++; err != nil || !config.CutShort {
				t.Fatalf("%q cut to %d of %d bytes: %+v, %v", flags, n, len(data), config, err)
			}
			// A sequential file's last block repeats the pixels above it, and a progressive file's is coarser.
			pix, stride := samples(got), len(whole)/35
			want, tolerance := pix[sound*stride-1], 0
			if strings.Contains(flags, "progressive") {
				want, tolerance = whole[len(whole)-1], 30
			}
			if off := int(pix[len(pix)-1]) - int(want); max(off, -off) > tolerance || !bytes.Equal(pix[:sound*stride], whole[:sound*stride]) {
				t.Fatalf("%q cut to %d of %d bytes: the picture is changed, or its last sample is off by %d", flags, n, len(data), off)
			}
		}
		if _, config, err := Decode(t.Context(), data[:len(data)-2], 0); read == 0 || err != nil || config.CutShort {
			t.Errorf("%q: %d cut files are read, and one without its end marker gives %+v, %v", flags, read, config, err)
		}
	}
}

func TestRefusals(t *testing.T) {
	m := photo(t, 120, 90)
	plain, progressive, restarts := cjpeg(t, m, ""), cjpeg(t, m, "-progressive"), cjpeg(t, m, "-restart 1")
	frame, scan, half := find(plain, markerSOF0), find(plain, markerSOS), len(plain)/2
	lastScan := bytes.LastIndex(progressive, []byte{0xff, markerSOS})
	firstScan := find(progressive, markerSOS)
	secondScan := firstScan + find(progressive[firstScan:], markerDHT)
	end := []byte{0xff, markerEOI}
	for want, cases := range map[error]map[string][]byte{
		ErrUnsupported: {
			"arithmetic":   cjpeg(t, m, "-arithmetic"),
			"12 bits":      patched(plain, frame+4, 12),
			"lossless":     patched(plain, frame+1, 0xc3),
			"hierarchical": patched(plain, frame+1, 0xc5),
			"late height":  patched(plain, frame+5, 0, 0),
		},
		ErrTruncated: {
			"filled up with zeros": slices.Concat(plain[:half], make([]byte, 100_000)),
			"last scan missing":    progressive[:lastScan],
		},
		ErrMalformed: {
			"not a JPEG":                 []byte("GIF89a"),
			"no picture":                 {0xff, markerSOI, 0xff, markerEOI},
			"no scan":                    slices.Concat(plain[:scan], end),
			"cut and closed":             slices.Concat(plain[:half], end),
			"zero width":                 patched(plain, frame+7, 0, 0),
			"zero sampling":              patched(plain, frame+11, 0),
			"no quantisation table":      without(plain, markerDQT),
			"unknown channel":            patched(plain, scan+5, 9),
			"unknown Huffman table":      patched(plain, scan+6, 0x33),
			"overfull Huffman code":      patched(plain, find(plain, markerDHT)+5, 3, 1, 2),
			"no such code":               patched(plain, half, bytes.Repeat([]byte{0xff, 0}, 6)...),
			"zeros up to the end marker": slices.Concat(plain[:half], make([]byte, 100_000), end),
			"a hole of zeros":            patched(plain, half, make([]byte, 512)...),
			"restarts out of order":      patched(restarts, find(restarts, markerRST0+1)+1, markerRST0+2),
			"a scan repeated":            slices.Concat(progressive[:secondScan], progressive[firstScan:]),
			"first scan missing":         slices.Concat(progressive[:firstScan], progressive[secondScan:]),
		},
	} {
		for name, data := range cases {
			if got, _, err := Decode(t.Context(), data, 0); !errors.Is(err, want) || got != nil {
				t.Errorf("%s: got %v, want %v", name, err, want)
			}
		}
	}
}

// Without a checksum not all damage shows, but what libjpeg warns of should.
func TestDamageThatLibjpegNoticesIsRefused(t *testing.T) {
	program, random := testenv.Program(t, "djpeg"), rand.New(rand.NewPCG(1, 2))
	for _, flags := range []string{"-quality 90", "-quality 90 -progressive"} {
		data, noticed, missed := cjpeg(t, photo(t, 160, 120), flags), 0, 0
		start := find(data, markerSOS) + 20
		for range 60 {
			damaged := patched(data, start+random.IntN(len(data)-start-20), byte(random.Uint32()), byte(random.Uint32()))
			cmd := exec.Command(program)
			cmd.Stdin = bytes.NewReader(damaged)
			if cmd.Run() == nil {
				continue
			}
			noticed++
			if _, _, err := Decode(t.Context(), damaged, 0); err == nil {
				missed++
			}
		}
		if noticed == 0 || missed > 0 {
			t.Errorf("%s: passed %d of the %d files that djpeg warns of", flags, missed, noticed)
		}
	}
}

func TestClaimedSizeCostsNothing(t *testing.T) {
	small := encoded(t, photo(t, 64, 64), Options{})
	huge := patched(small, find(small, markerSOF0)+5, 0xff, 0xff, 0xff, 0xff)
	for maxPixels, want := range map[int64]error{0: ErrMalformed, 65535*65535 - 1: ErrTooLarge} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, _, err := Decode(t.Context(), huge, maxPixels)
		runtime.ReadMemStats(&after)
		if spent := after.TotalAlloc - before.TotalAlloc; !errors.Is(err, want) || spent > 1<<20 {
			t.Errorf("limit %d: %v, after allocating %d bytes", maxPixels, err, spent)
		}
	}
	if _, _, err := Decode(t.Context(), small, 64*64); err != nil {
		t.Errorf("at the limit: %v", err)
	}
}

// manyScans returns a valid progressive file of one grey block, with a scan for
// each bit of each coefficient until there are n.
func manyScans(t testing.TB, n int) []byte {
	base := encoded(t, image.NewGray(image.Rect(0, 0, 8, 8)), Options{})
	data := patched(base[:find(base, markerDHT)], find(base, markerSOF0)+1, markerSOF2)
	data = append(appendSegment(data, markerSOS, []byte{1, 1, 0, 0, 0, 0}), 0b00_111111)
	for i := range n - 1 {
		k, low := byte(1+i%63), byte(13-i/63)
		data = append(appendSegment(data, markerSOS, []byte{1, 1, 0, k, k, (low+1)%14<<4 | low}), 0b1010_1111)
	}
	return append(data, 0xff, markerEOI)
}

func TestScanLimit(t *testing.T) {
	decoded(t, manyScans(t, maxScans))
	if _, _, err := Decode(t.Context(), manyScans(t, maxScans+1), 0); !errors.Is(err, ErrUnsupported) {
		t.Errorf("got %v", err)
	}
}

// FuzzDecode wants no panic, only the package's own errors, and one outcome
// whatever the kernels and bands.
func FuzzDecode(f *testing.F) {
	m := photo(f, 35, 35)
	f.Add(encoded(f, m, Options{Subsampling: Subsample420, Quality: 30, Segments: []Segment{{Marker: COM, Data: []byte("seed")}}}))
	f.Add(encoded(f, convert(image.NewGray(m.Rect), m), Options{Quality: 30}))
	f.Add(manyScans(f, 3))
	for _, seed := range must(os.ReadDir("testdata/seeds")) {
		f.Add(must(os.ReadFile("testdata/seeds/" + seed.Name())))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		const maxPixels = 1 << 16
		for s, err := range Segments(data) {
			if err == nil && !s.isMetadata() {
				t.Fatalf("Segments gave marker %#x", s.Marker)
			}
		}
		got, config, err := decode(t.Context(), data, maxPixels, kernelsFor(simd.Best()), bandBlocks)
		twin, _, twinErr := decode(t.Context(), data, maxPixels, &goKernels, 1)
		if (err == nil) != (twinErr == nil) {
			t.Fatalf("one way gives %v and the other %v", err, twinErr)
		}
		if err != nil {
			kinds := []error{ErrMalformed, ErrTruncated, ErrUnsupported, ErrTooLarge}
			if !slices.ContainsFunc(kinds, func(kind error) bool { return errors.Is(err, kind) }) {
				t.Fatalf("error of no kind: %v", err)
			}
			return
		}
		header, _ := DecodeConfig(data)
		if header.CutShort = config.CutShort; header != config || got.Bounds() != image.Rect(0, 0, config.Width, config.Height) {
			t.Fatalf("header %+v, config %+v, bounds %v", header, config, got.Bounds())
		}
		if !bytes.Equal(samples(got), samples(twin)) {
			t.Fatal("the two ways give different pixels")
		}
		if p, err := DecodePlanar(t.Context(), data, raster.Orientation{}); err != nil || p != nil && !bytes.Equal(scanline.Collect(p).Pix, raster.Of(got).Pix) {
			t.Fatalf("the planes give other pixels, or %v", err)
		}
	})
}
