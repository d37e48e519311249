package ycc

import (
	"bytes"
	"encoding/binary"
	"image"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/raster"
)

// Flat pictures are made by the forward formulas of H.273, and must come back.
func TestRGBInvertsTheStandard(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 300 {
		s := Sampling{Bits: 8 + 2*random.IntN(3), Chroma: image.YCbCrSubsampleRatio(random.IntN(3))}
		signal := Signal{[]uint16{1, 6, 9}[random.IntN(3)], random.IntN(2) == 0}
		k := map[uint16][2]float64{1: {0.2126, 0.0722}, 6: {0.299, 0.114}, 9: {0.2627, 0.0593}}[signal.Matrix]
		rgb := [3]float64{random.Float64(), random.Float64(), random.Float64()}
		y := k[0]*rgb[0] + (1-k[0]-k[1])*rgb[1] + k[1]*rgb[2]
		cb, cr := (rgb[2]-y)/(2-2*k[1]), (rgb[0]-y)/(2-2*k[0])
		step, top := float64(int(1)<<(s.Bits-8)), float64(int(1)<<s.Bits-1)
		codes := []float64{step * (219*y + 16), step * (224*cb + 128), step * (224*cr + 128)}
		if signal.FullRange {
			codes = []float64{top * y, top*cb + 128*step, top*cr + 128*step}
		}
		p := New(s, image.Pt(1+random.IntN(5), 1+random.IntN(5)))
		for i, plane := range p.Planes {
			sample := binary.LittleEndian.AppendUint16(nil, uint16(min(top, math.Round(codes[i]))))[:s.sampleBytes()]
			copy(plane.Pix, bytes.Repeat(sample, len(plane.Pix)))
		}
		out, err := p.RGB(t.Context(), signal, Method(random.IntN(2)), nil)
		if err != nil {
			t.Fatal(err)
		}
		row := make([]raster.Pixel, out.Width)
		for y := range out.Height {
			out.Load(y, row)
			for _, got := range row {
				for c, want := range rgb {
					if math.Abs(float64(got[c])/raster.Max-want) > 2.2/top {
						t.Fatalf("%+v, %+v: %v comes back as %v", s, signal, rgb, got)
					}
				}
			}
		}
	}
}

func TestTileIsClippedIntoPlace(t *testing.T) {
	p := New(Sampling{Bits: 8, Chroma: image.YCbCrSubsampleRatio420}, image.Pt(3, 3))
	const stream = "YUV4MPEG2 W2 H2 F30:1\nFRAME\nabcduv"
	if err := p.ReadY4M(strings.NewReader(stream), image.Rect(2, 0, 4, 2)); err != nil {
		t.Fatal(err)
	}
	if y, cr := string(p.Planes[0].Pix), string(p.Planes[2].Pix); y != "\x00\x00a\x00\x00c\x00\x00\x00" || cr != "\x00v\x00\x00" {
		t.Errorf("the planes are %q and %q", y, cr)
	}
	for _, edit := range [][2]string{{"uv", "u"}, {"W2", "W4"}, {"F30:1", "C444"}, {"F30:1", "C420p10"}, {"F30:1", "C411"}, {"FRAME", ""}} {
		if p.ReadY4M(strings.NewReader(strings.Replace(stream, edit[0], edit[1], 1)), image.Rect(0, 0, 2, 2)) == nil {
			t.Errorf("%q in place of %q is accepted", edit[1], edit[0])
		}
	}
}

func FuzzReadY4M(f *testing.F) {
	for _, name := range []string{"", "C444", "C422p10", "C420jpeg", "Cmono12"} {
		f.Add([]byte("YUV4MPEG2 W4 H2 " + name + " XCOLORRANGE=FULL\nFRAME\n" + strings.Repeat("\xff\x03", 24)))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		for _, bits := range []int{8, 10, 12} {
			for kind := range 4 {
				p := New(Sampling{bits, kind == 3, image.YCbCrSubsampleRatio(kind % 3)}, image.Pt(5, 3))
				if p.ReadY4M(bytes.NewReader(data), image.Rect(2, 2, 6, 4)) != nil {
					continue
				}
				if above := p.Planes[0].Pix[:2*p.Planes[0].Stride]; bytes.Count(above, []byte{0}) != len(above) {
					t.Fatal("samples are written outside the tile")
				}
				if out, err := p.RGB(t.Context(), Signal{Matrix: BT601}, Interpolate, nil); err != nil || out.Alpha {
					t.Fatalf("the conversion gives %+v, %v", out.Layout, err)
				}
			}
		}
	})
}
