package heif

import (
	"encoding/binary"
	"image"
	"strings"
	"testing"

	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/cicp"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/raster"
)

func boxOf(kind string, parts ...string) string {
	body := strings.Join(parts, "")
	return string(binary.BigEndian.AppendUint32(nil, uint32(8+len(body)))) + kind + body
}

// sample has a cropped and turned picture (1) with alpha (2), EXIF data (3) and a second picture (4).
func sample() []byte {
	const one = "\x00\x00\x00\x01"
	entry := func(id, kind string) string {
		return boxOf("infe", "\x02\x00\x00\x00\x00", id, "\x00\x00", kind, "\x00")
	}
	return []byte(boxOf("ftyp", "avis", version0) + boxOf("meta", version0,
		boxOf("pitm", version0, "\x00\x01"),
		boxOf("iinf", version0, "\x00\x04", entry("\x01", "av01"), entry("\x02", "av01"), entry("\x03", "Exif"), entry("\x04", "av01")),
		boxOf("iloc", "\x01\x00\x00\x00\x44\x00\x00\x01", "\x00\x03\x00\x01\x00\x00\x00\x01", version0, "\x00\x00\x00\x09"),
		boxOf("idat", one, "xMM\x00*"),
		boxOf("iref", version0, boxOf("auxl", "\x00\x02\x00\x01\x00\x01"), boxOf("cdsc", "\x00\x03\x00\x01\x00\x01")),
		boxOf("iprp", boxOf("ipco",
			boxOf("ispe", version0, "\x00\x00\x00\x08\x00\x00\x00\x06"),
			boxOf("av1C", "\x81\x00\x4c\x00"),
			boxOf("colr", "nclx\x00\x0c\x00\x0d\x00\x06\x80"),
			boxOf("clap", "\x00\x00\x00\x04", one, "\x00\x00\x00\x02", one, "\xff\xff\xff\xff", one, version0, one),
			boxOf("irot", "\x03"),
			boxOf("auxC", version0, "urn:mpeg:mpegB:cicp:systems:auxiliary:alpha\x00"),
		), boxOf("ipma", version0, "\x00\x00\x00\x02", "\x00\x01\x05\x01\x82\x03\x84\x85", "\x00\x02\x01\x06"))))
}

func TestParse(t *testing.T) {
	p, err := Parse(sample())
	if err != nil {
		t.Fatal(err)
	}
	if p.Width != 8 || p.Height != 6 || p.Bits != 10 || !p.Alpha || !p.More || p.Chroma != image.YCbCrSubsampleRatio420 || string(p.EXIF) != "MM\x00*" ||
		*p.CICP != (cicp.Tags{Primaries: 12, Transfer: 13}) || p.Crop != image.Rect(1, 2, 5, 4) || p.Orientation != raster.FromEXIF(6) {
		t.Errorf("the picture is %+v", p)
	}
}

func FuzzParse(f *testing.F) {
	f.Add(sample())
	f.Add(av1Layer().Pack(av1Layer().Tiles))
	f.Add(gridSample())
	f.Fuzz(func(t *testing.T, data []byte) {
		p, err := Parse(data)
		if err != nil {
			return
		}
		if p.Color != nil {
			checkPacked(t, p.Color)
		}
		if _, err := Still(data, true); err != nil {
			t.Fatal(err)
		}
		still, err := Still(data, false)
		if err != nil {
			t.Fatal(err)
		}
		// Only a file that does not start with its brand can have a box's fields where the brand is patched.
		if q, err := Parse(still); string(data[4:8]) == "ftyp" && (err != nil || q.Alpha || q.More && !isSequence(data) || q.Width != p.Width) {
			t.Fatalf("the still is %+v, %v", q, err)
		}
	})
}
