package heif

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/cicp"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/fault"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/raster"
)

// compactSample is 16×10 pixels of 4:2:0, with alpha and every kind of metadata.
func compactSample(orientation int) []byte {
	header := strings.ReplaceAll(fmt.Sprintf(
		"00 001110111 01 %03b 0 %07b %07b 00 0 1 %08b %08b %08b 000 %010b %03b %015b %015b 000 0 %010b %010b 0000000",
		orientation-1, 16-1, 10-1, 12, 13, 6, 3-1, 4, 5-1, 5, 4-1, 3-1), " ", "")
	bits := make([]byte, len(header)/8)
	for i := range bits {
		fmt.Sscanf(header[8*i:8*i+8], "%b", &bits[i])
	}
	return append(pack("ftyp", "mif3avif"), pack("mini", bits, "\x81\x00\x0c\x00", "icc", "alpha", "color", "MM\x00*", "xmp")...)
}

func TestExpand(t *testing.T) {
	for orientation := 1; orientation <= 8; orientation++ {
		file, err := Expand(compactSample(orientation))
		if err != nil {
			t.Fatal(err)
		}
		p, err := Parse(file)
		if err != nil || p.Width != 16 || p.Height != 10 || !p.Alpha || !p.Premultiplied || p.More || p.Truncated ||
			p.Orientation != raster.FromEXIF(uint64(orientation)) || *p.CICP != (cicp.Tags{Primaries: 12, Transfer: 13}) ||
			string(p.ICC)+string(p.EXIF)+string(p.XMP) != "iccMM\x00*xmp" {
			t.Fatalf("orientation %d: the picture is %+v, %v", orientation, p, err)
		}
		if m, _ := parseMeta(file); string(m.contents(m.primary)) != "color" || string(m.contents(m.items[1])) != "alpha" {
			t.Error("the coded data is misplaced")
		}
	}
	draft := compactSample(1)
	draft[26] ^= 0x80 // the flag of the sides' width, which once meant the opposite
	if _, err := Expand(draft); !errors.Is(err, fault.ErrUnsupported) {
		t.Errorf("another syntax gives %v", err)
	}
	if file, err := Expand(sample()); err != nil || !bytes.Equal(file, sample()) {
		t.Errorf("an ordinary file is changed; %v", err)
	}
}

func FuzzExpand(f *testing.F) {
	f.Add(compactSample(6)[24:])
	f.Fuzz(func(t *testing.T, body []byte) {
		file, err := Expand(append(pack("ftyp", "mif3heic"), pack("mini", body)...))
		if err != nil {
			return
		}
		if p, err := Parse(file); err == nil && p.Truncated {
			t.Fatal("the ordinary file is truncated")
		}
	})
}
