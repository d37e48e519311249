package mp4

import (
	"bytes"
	"encoding/binary"
	"image"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"
)

func nest(kind string, content ...[]byte) []byte {
	inner := bytes.Join(content, nil)
	return slices.Concat(words(uint32(8+len(inner))), []byte(kind), inner)
}

func words(values ...uint32) []byte {
	data, _ := binary.Append(nil, binary.BigEndian, values)
	return data
}

// header has one video track, with one chunk.
func header(offset uint32, extension []byte, more ...[]byte) []byte {
	table := nest("stbl", nest("stsd", words(0, 1), nest("avc1", make([]byte, 78), extension)), nest("stco", words(0, 1, offset)))
	track := nest("trak", nest("tkhd", make([]byte, 84)), nest("mdia", nest("hdlr", words(0, 0), []byte("vide")), nest("minf", table)))
	return nest("moov", append([][]byte{track}, more...)...)
}

func movieOf(t *testing.T, data []byte) Movie {
	m, err := read(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func TestOffsetsFollowTheFrames(t *testing.T) {
	frames := bytes.Repeat([]byte("0123456"), 400_000)
	source := movieOf(t, header(0, nest("clap", words(256, 2, 96, 1, 0, 1, 0, 1)), nest("meta", []byte("keys"))))
	for name, c := range map[string]struct {
		edits    Edits
		aperture image.Point
	}{
		"it grows":   {Edits{Source: source, Aperture: true, Keys: true}, image.Pt(128, 96)},
		"it shrinks": {Edits{Source: source}, image.Point{}},
	} {
		hdr, path := nest("clli", words(1)), filepath.Join(t.TempDir(), "a.mp4")
		if err := os.WriteFile(path, slices.Concat(header(uint32(len(header(0, hdr))+8), hdr), nest("mdat", frames)), 0o666); err != nil {
			t.Fatal(err)
		}
		if err := Edit(path, c.edits); err != nil {
			t.Fatal(err)
		}
		data, _ := os.ReadFile(path)
		m := movieOf(t, data)
		if offset := m.video().find("mdia", "minf", "stbl", "stco").field(8, 4).get(); !bytes.Equal(data[offset:], frames) {
			t.Errorf("%s: the frames are not at %d", name, offset)
		}
		if m.Aperture() != c.aperture || m.HasKeys() != c.edits.Keys || bytes.Contains(data, []byte("clli")) {
			t.Errorf("%s: the header is %q", name, m.moov)
		}
	}
}

func TestOffsetsWidenAtFourGigabytes(t *testing.T) {
	moov := box(header(math.MaxUint32-10, nil)[8:])
	wide := Movie{moov: shifted(moov, len(moov)-20)}.video().find("mdia", "minf", "stbl", "co64")
	if got := wide.field(8, 8).get(); got != math.MaxUint32-10+20+4 {
		t.Errorf("the offset is %d", got)
	}
}

func TestSamsungMode(t *testing.T) {
	for pairs, want := range map[string]bool{"\x00\x0c\x01\x04": true, "\x01\x04\x00\x0d": true, "\x00\x00": false} {
		marked := header(0, nil, nest("udta", nest("smta", words(0), nest("saut", words(0), []byte(pairs)))))
		if movieOf(t, marked).SamsungMode() != want {
			t.Errorf("%q should give %v", pairs, want)
		}
	}
}

func FuzzEdits(f *testing.F) {
	f.Add(header(9, nest("clap", words(256, 2, 96, 1)), nest("meta", words(1))))
	f.Fuzz(func(t *testing.T, data []byte) {
		source, _ := read(bytes.NewReader(data), int64(len(data)))
		source.SamsungMode()
		result := Movie{moov: Edits{Source: source, Aperture: true, Keys: true}.header(header(9, nil)[8:])}
		if result.Aperture() != source.Aperture() || result.HasKeys() != source.HasKeys() {
			t.Errorf("%q became %q", source.moov, result.moov)
		}
	})
}
