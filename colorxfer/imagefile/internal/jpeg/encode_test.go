package jpeg

import (
	"bytes"
	"errors"
	"fmt"
	"image"
	"image/color"
	stdjpeg "image/jpeg"
	"io"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"
)

var samplingFlags = map[Subsampling]string{Subsample444: "1x1", Subsample422: "2x1", Subsample420: "2x2"}

func TestEncodeIsAsGoodAsLibjpeg(t *testing.T) {
	m := photo(t, 603, 405)
	for subsampling, factors := range samplingFlags {
		for _, quality := range []int{10, 75, 92, 100} {
			ours := encoded(t, m, Options{Quality: quality, Subsampling: subsampling})
			theirs := cjpeg(t, m, fmt.Sprintf("-baseline -quality %d -sample %s", quality, factors))
			got, want := psnr(m, decoded(t, ours)), psnr(m, decoded(t, theirs))
			t.Logf("%s at %d: %d bytes and %.2f dB; cjpeg %d and %.2f", factors, quality, len(ours), got, len(theirs), want)
			if len(ours) > len(theirs) || got < want-0.05 {
				t.Errorf("%s at %d is worse than cjpeg", factors, quality)
			}
		}
	}
}

func TestOthersAcceptOurFiles(t *testing.T) {
	m := photo(t, 1001, 700) // several restart intervals
	for _, data := range [][]byte{
		encoded(t, m, Options{}),
		encoded(t, m, Options{Subsampling: Subsample420, Segments: []Segment{{Marker: COM, Data: []byte("note")}}}),
		encoded(t, convert(image.NewGray(m.Rect), m), Options{}),
	} {
		if !bytes.Equal(djpeg(t, data), samples(decoded(t, data))) {
			t.Error("djpeg reads other pixels")
		}
		if report := pipe(t, data, "exiftool -validate -warning -s3 -"); string(report) != "OK\n" {
			t.Errorf("exiftool: %s", report)
		}
	}
}

func TestEncodeAnySize(t *testing.T) {
	for _, size := range []image.Point{{1, 1}, {1, 40}, {40, 1}, {8, 8}, {31, 17}, {32, 16}, {33, 15}, {97, 50}, {maxSide, 1}, {1, maxSide}} {
		colour := photo(t, size.X, size.Y)
		for _, m := range []image.Image{colour, convert(image.NewGray(colour.Rect), colour)} {
			for subsampling := range samplingFlags {
				got := must(stdjpeg.Decode(bytes.NewReader(encoded(t, m, Options{Quality: 100, Subsampling: subsampling}))))
				if got.Bounds() != m.Bounds() || psnr(m, got) < 32 {
					t.Errorf("%T of %v, %s: %v at %.1f dB", m, size, samplingFlags[subsampling], got.Bounds(), psnr(m, got))
				}
			}
		}
	}
}

// Full-scale noise and stripes give the largest coefficients and the longest codes.
func TestEncodeExtremes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for name, on := range map[string]func(x, y, channel int) bool{
		"noise":        func(int, int, int) bool { return random.IntN(2) == 0 },
		"grey squares": func(x, y, _ int) bool { return ((x+1)/2+(y+1)/2)%2 == 0 },
		"blocks":       func(x, _, channel int) bool { return x/8%2 == 0 == (channel == 2) },
		"black, white": func(x, _, _ int) bool { return x/8%2 == 0 },
	} {
		m := image.NewRGBA(image.Rect(0, 0, 64, 64))
		for i := range m.Pix {
			if i%4 == 3 || on(i/4%64, i/4/64, i%4) {
				m.Pix[i] = 255
			}
		}
		got := must(stdjpeg.Decode(bytes.NewReader(encoded(t, m, Options{Quality: 100}))))
		if psnr(m, got) < 48 {
			t.Errorf("%s: %.1f dB", name, psnr(m, got))
		}
	}
}

func TestEncodeGivesTheSameBytesEverywhere(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	m := photo(t, 1001, 700)
	for subsampling := range samplingFlags {
		o := Options{Subsampling: subsampling}
		runtime.GOMAXPROCS(1)
		var want bytes.Buffer
		if err := encode(t.Context(), &want, m, o, &goKernels); err != nil {
			t.Fatal(err)
		}
		runtime.GOMAXPROCS(5)
		if !bytes.Equal(encoded(t, m, o), want.Bytes()) {
			t.Errorf("%s differs", samplingFlags[subsampling])
		}
	}
}

func TestEncodeAnyImageType(t *testing.T) {
	part := photo(t, 90, 70).SubImage(image.Rect(7, 5, 80, 60))
	bounds := part.Bounds().Sub(part.Bounds().Min)
	want := encoded(t, convert(image.NewRGBA(bounds), part), Options{})
	invisible := convert(image.NewNRGBA(bounds), part)
	for i := 3; i < len(invisible.Pix); i += 4 {
		invisible.Pix[i] = 0
	}
	for _, m := range []image.Image{part, invisible, convert(image.NewNRGBA64(bounds), part), struct{ image.Image }{part}} {
		if !bytes.Equal(encoded(t, m, Options{}), want) {
			t.Errorf("%T differs", m)
		}
	}
	if got := decoded(t, encoded(t, convert(image.NewGray16(bounds), part), Options{})); got.ColorModel() != color.GrayModel {
		t.Errorf("16-bit grey came back as %T", got)
	}
}

func TestSegmentsRoundTrip(t *testing.T) {
	want := []Segment{
		{Marker: APP0, Data: []byte(jfifName + "\x01\x02\x01\x01\x2c\x01\x2c\x00\x00")},
		{Marker: APP0 + 1, Data: bytes.Repeat([]byte{0xff, markerEOI}, MaxSegmentData)[:MaxSegmentData]},
		{Marker: COM, Data: []byte{}},
	}
	data := encoded(t, photo(t, 8, 8), Options{Segments: want})
	var got []Segment
	for s, err := range Segments(data) {
		if !bytes.HasPrefix(data[must(s, err).Offset:], s.Data) {
			t.Errorf("segment %d is not at %d", len(got), s.Offset)
		}
		got = append(got, Segment{Marker: s.Marker, Data: s.Data})
	}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %d segments, not the %d written", len(got), len(want))
	}
	if n := Length(slices.Concat(data, data)); n != len(data) || Length(data[:n-1]) != 0 {
		t.Errorf("the length is %d, want %d", n, len(data))
	}
	var last error
	for _, last = range Segments(data[:100]) {
	}
	if !errors.Is(last, ErrTruncated) {
		t.Errorf("a cut segment gives %v", last)
	}
}

func TestEncodeRefusals(t *testing.T) {
	one := image.Rect(0, 0, 1, 1)
	for _, c := range []struct {
		bounds image.Rectangle
		o      Options
		want   string
	}{
		{image.Rect(0, 0, 0, 5), Options{}, "empty"},
		{image.Rect(0, 0, 1, maxSide+1), Options{}, "at most 65535 pixels"},
		{one, Options{Quality: 101}, "quality"},
		{one, Options{Quality: -1}, "quality"},
		{one, Options{Subsampling: 3}, "subsampling"},
		{one, Options{Segments: []Segment{{Marker: markerDQT, Data: nil}}}, "not for metadata"},
		{one, Options{Segments: []Segment{{Marker: COM, Data: make([]byte, MaxSegmentData+1)}}}, "segment holds at most"},
	} {
		var out bytes.Buffer
		if err := Encode(t.Context(), &out, image.NewGray(c.bounds), c.o); err == nil || !strings.Contains(err.Error(), c.want) || out.Len() > 0 {
			t.Errorf("got %v after %d bytes, want %q", err, out.Len(), c.want)
		}
	}
}

// fullDisk takes so many bytes.
type fullDisk struct{ room int }

func (d *fullDisk) Write(p []byte) (int, error) {
	if d.room -= len(p); d.room < 0 {
		return 0, io.ErrShortWrite
	}
	return len(p), nil
}

func TestEncodeReportsWriteErrors(t *testing.T) {
	m := photo(t, 1001, 700)
	size := len(encoded(t, m, Options{}))
	for _, room := range []int{0, size / 2, size - 1} {
		if err := Encode(t.Context(), &fullDisk{room}, m, Options{}); !errors.Is(err, io.ErrShortWrite) {
			t.Errorf("room for %d of %d bytes: %v", room, size, err)
		}
	}
}

func TestBestCodeKeepsToTheFormat(t *testing.T) {
	alphabet := standardCodes[classAC][0].symbols
	var counts symbolCounts
	for i, symbol := range alphabet[:40] {
		counts[symbol] = 1 << (40 - i) // unlimited, these would get lengths 1 to 40
	}
	var room, n uint32 = 1 << maxCodeLength, 0
	for symbol, c := range bestCode(alphabet, &counts).all() {
		if n < 5 && (symbol != alphabet[n] || c.length != n+1) {
			t.Errorf("code %d is %d bits for symbol %#x", n, c.length, symbol)
		}
		room, n = room-1<<(maxCodeLength-c.length), n+1
	}
	if room != 1 || int(n) != len(alphabet) {
		t.Errorf("%d symbols leave room for %d codes, want only the forbidden one", n, room)
	}
}
