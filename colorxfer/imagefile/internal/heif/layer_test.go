package heif

import (
	"bytes"
	"image"
	"slices"
	"testing"

	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/ycc"
)

// Headers of 16×16 pictures, from libaom (BT.2020, limited range) and x265 (BT.601, full range).
const (
	av1Header  = "\x12\x00\x0a\x09\x18\x0c\xff\xd8\x20\x21\xa1\x20\x80"
	hevcHeader = "\x42\x01\x01\x04\x08\x00\x00\x03\x00\x9d\xb8\x00\x00\x03\x00\x00\x1e\xa0\x20\x81\x04\xd9\x6e\xaa\xe9\xae" +
		"\x6e\x04\x04\x0c\x08\x00\x00\x03\x00\x08\x00\x00\x03\x00\x08\x40"
)

func hevcConfig() []byte {
	return fields(make([]byte, 16), "\xfd\xf8", make([]byte, 4), "\x01\x21", uint16(1), uint16(len(hevcHeader)), hevcHeader)
}

func av1Layer() *Layer {
	config := box{cursor: cursor{data: []byte("\x81\x00\x0c\x00")}, kind: []byte("av1C")}
	data := []byte(av1Header)
	data[11] |= 0x10 // the full range, which Pack declares
	return &Layer{AV1: true, Tiles: []Tile{{image.Rect(0, 0, 16, 16), config, [][]byte{data}}}}
}

// gridSample is 30×10 pixels in two tiles, without colour tags.
func gridSample() []byte {
	entry := func(id uint16, kind string) []byte {
		return pack("infe", "\x02\x00\x00\x00", id, uint16(0), kind, "\x00")
	}
	place := func(id uint16, start, length uint32) []byte { return fields(id, []uint16{1, 0, 1}, start, length) }
	return append(pack("ftyp", "msf1", version0), pack("meta", version0,
		pack("pitm", version0, uint16(3)),
		pack("iinf", version0, uint16(3), entry(1, "hvc1"), entry(2, "hvc1"), entry(3, "grid")),
		pack("iloc", "\x01\x00\x00\x00\x44\x00", uint16(3), place(1, 8, 4), place(2, 12, 5), place(3, 0, 8)),
		pack("idat", []uint16{0, 1, 30, 10}, "leftright"),
		pack("iref", version0, pack("dimg", []uint16{3, 2, 1, 2})),
		pack("iprp",
			pack("ipco", pack("hvcC", hevcConfig()), pack("ispe", []uint32{0, 16, 16}), pack("ispe", []uint32{0, 30, 10})),
			pack("ipma", version0, uint32(3), "\x00\x01\x02\x81\x02", "\x00\x02\x02\x81\x02", "\x00\x03\x01\x03")))...)
}

func TestGrid(t *testing.T) {
	p, err := Parse(gridSample())
	if err != nil || p.Color == nil {
		t.Fatalf("the picture is %+v, %v", p, err)
	}
	l := p.Color
	if l.Size != image.Pt(30, 10) || l.Signal != (ycc.Signal{Matrix: ycc.BT601, FullRange: true}) || len(l.Tiles) != 2 ||
		l.Tiles[1].Place != image.Rect(16, 0, 32, 16) || string(l.Tiles[1].data[0]) != "right" {
		t.Errorf("the layer is %+v", l)
	}
	checkPacked(t, l)

	for name, edit := range map[string][2]string{
		"too few tiles":     {"idat\x00\x00\x00\x01", "idat\x00\x00\x01\x01"},
		"another size":      {"\x00\x1e\x00\x0aleft", "\x00\x1f\x00\x0aleft"},
		"a gap":             {"\x00\x00\x00\x10\x00\x00\x00\x10", "\x00\x00\x00\x0e\x00\x00\x00\x10"},
		"tiles that differ": {"\x00\x02\x02\x81\x02", "\x00\x02\x02\x81\x03"},
		"no signal":         {"\x01\x21\x00\x01", "\x01\x20\x00\x01"},
	} {
		if p, err := Parse(bytes.Replace(gridSample(), []byte(edit[0]), []byte(edit[1]), 1)); err != nil || p.Color != nil {
			t.Errorf("%s: the picture is %+v, %v", name, p, err)
		}
	}
}

func TestAV1Header(t *testing.T) {
	size, signal := readAV1Header([]byte(av1Header))
	if size != image.Pt(16, 16) || signal == nil || *signal != (ycc.Signal{Matrix: 9}) {
		t.Errorf("the frame is %v, with %+v", size, signal)
	}
	if _, signal := readAV1Header([]byte(av1Header[:10])); signal != nil {
		t.Errorf("a header that is cut short gives %+v", signal)
	}
}

// checkPacked wants the tiles to cover the layer, and to come out of a packed file as they went in.
func checkPacked(t *testing.T, l *Layer) {
	var covered image.Rectangle
	for _, tile := range l.Tiles {
		if covered = covered.Union(tile.Place); !tile.Place.Min.In(image.Rectangle{Max: l.Size}) {
			t.Fatalf("a tile of %v is at %v", l.Size, tile.Place)
		}
	}
	if !(image.Rectangle{Max: l.Size}).In(covered) {
		t.Fatalf("the tiles of %v cover %v", l.Size, covered)
	}
	tiles := l.Tiles[:min(len(l.Tiles), 64)]
	m, err := parseMeta(l.Pack(tiles))
	if err != nil || len(m.items) != len(tiles) {
		t.Fatalf("the packed file gives %v", err)
	}
	for i, tile := range tiles {
		if want := slices.Concat(tile.data...); len(want) > 0 && !bytes.Equal(m.contents(m.items[i]), want) {
			t.Fatalf("tile %d is changed", i)
		}
	}
}
