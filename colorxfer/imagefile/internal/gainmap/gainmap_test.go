package gainmap

import (
	"encoding/binary"
	"math"
	"testing"

	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/xmp"
)

func isoOf(flags byte, words ...int32) []byte {
	data, _ := binary.Append(append([]byte(ISOVersion), flags), binary.BigEndian, words)
	return data
}

var sample = uniform(0, 2.5, Channel{Min: -0.5, Max: 2, Gamma: 1, BaseOffset: 0.25, AlternateOffset: 0.125})

func TestParseISO(t *testing.T) {
	standard := isoOf(0x40, 0, 1, 5, 2, -1, 2, 2, 1, 1, 1, 1, 4, 1, 8)
	for _, data := range [][]byte{standard, isoOf(0x48, 8, 0, 20, -4, 16, 8, 2, 1), sample.ISO()} {
		if got, err := ParseISO(data); got != sample || err != nil {
			t.Errorf("%x gives %v, %v", data, got, err)
		}
	}
	for name, data := range map[string][]byte{
		"cut short":        standard[:len(standard)-1],
		"a later version":  append([]byte{0, 1}, standard[2:]...),
		"division by zero": isoOf(0x48, 0, 0, 20, -4, 16, 8, 2, 1),
		"a falling range":  isoOf(0x48, 8, 0, 20, 16, -4, 8, 2, 1),
		"no gamma":         isoOf(0x48, 8, 0, 20, -4, 16, 0, 2, 1),
	} {
		if got, err := ParseISO(data); err == nil {
			t.Errorf("%s gives %v", name, got)
		}
	}
}

func parsePacket(data []byte) (Coding, error) {
	packet, err := xmp.Parse(data)
	if err != nil {
		return Coding{}, err
	}
	return ParseXMP(packet)
}

// FuzzCoding wants what is accepted to give finite gains, and to survive being written in both forms.
func FuzzCoding(f *testing.F) {
	f.Add(sample.ISO())
	f.Add(isoOf(0xc8, 8, 0, 20, -4, 16, 8, 2, 1, 0, 8, 4, 0, 0, 1, 9, 16, 3, 3))
	f.Add(sample.XMP().Marshal())
	f.Fuzz(func(t *testing.T, data []byte) {
		c, err := ParseISO(data)
		if err != nil {
			if c, err = parsePacket(data); err != nil {
				return
			}
		}
		c = uniform(c.BaseHeadroom, c.AlternateHeadroom, c.merged([3]float64{0.25, 0.5, 0.25}))
		fromISO, errISO := ParseISO(c.ISO())
		fromXMP, errXMP := parsePacket(c.XMP().Marshal())
		want := c.Channels[0].gain(200)
		for _, got := range []Coding{fromISO, fromXMP} {
			if errISO != nil || errXMP != nil || !(math.Abs(got.Channels[2].gain(200)/want-1) < 1e-3) {
				t.Fatalf("%v comes back as %v; %v, %v", c, got, errISO, errXMP)
			}
		}
	})
}
