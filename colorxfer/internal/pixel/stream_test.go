package pixel

import (
	"bytes"
	"image"
	"image/color"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/otcolor/otcolor/colorxfer/internal/scanline"
)

// streamOf hides the pixels of an opaque picture behind the methods of a stream.
type streamOf struct{ *image.RGBA }

func (s streamOf) Rows() func([]byte, int) {
	return func(dst []byte, y int) { copy(dst, s.Pix[y*s.Stride:][:s.Stride]) }
}

func opaqueGrain(width, height int) *image.RGBA {
	m := (*image.RGBA)(grainy(width, height))
	for i := 3; i < len(m.Pix); i += 4 {
		m.Pix[i] = 0xff
	}
	return m
}

func TestStreamsGiveThePixelsOfAnImage(t *testing.T) {
	table, source := newTable(t, 17, twisted), opaqueGrain(301, 150)
	area := image.Rect(7, 13, 290, 141)
	for name, g := range map[string]Grade{
		"plain":   {Table: table},
		"regrain": {Table: table, Regrain: 1, MaxGain: 1, ChromaGain: 1},
		"a part":  {Table: table, Regrain: 1, MaxGain: 1, ChromaGain: 1, Area: area, Masks: []image.Image{grainy(9, 5)}},
		"no data": {Table: table, Regrain: 0.5, MaxGain: 1, Area: area, NoData: source.At(20, 20)},
	} {
		stream, _ := Adopt(streamOf{source})
		whole, err := Copy(t.Context(), streamOf{source})
		for _, c := range []*Canvas{stream, whole} {
			if err == nil {
				err = g.Apply(t.Context(), c)
			}
		}
		if err != nil {
			t.Fatal(err)
		}
		result, ok := stream.Image.(scanline.Stream)
		if !ok || bytes.Equal(whole.pix, source.Pix) || !bytes.Equal(scanline.Collect(result).Pix, whole.pix) || result.At(30, 40) != whole.Image.At(30, 40) {
			t.Fatalf("%s: the stream's pixels differ", name)
		}
		// An encoder jumps about, and repeats the last row.
		fill, row, random := result.Rows(), make([]byte, source.Stride), rand.New(rand.NewPCG(1, 2))
		for y := 0; y < 150; y = max(0, y+random.IntN(6)-2) {
			if fill(row, y); !bytes.Equal(row, whole.row(y)) {
				t.Fatalf("%s: row %d depends on those read before it", name, y)
			}
		}
	}
	shrunk := func(m image.Image) *Thumbnail {
		small, err := Shrink(t.Context(), m, area, color.Black, 40)
		if err != nil {
			t.Fatal(err)
		}
		return small
	}
	if !reflect.DeepEqual(shrunk(streamOf{source}), shrunk(source)) {
		t.Error("the thumbnails differ")
	}
}

func TestMomentsOfLevelsAreThoseOfValues(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	for trial := range 60 {
		cell := 4 << (trial % 2)
		m := image.NewRGBA(image.Rect(0, 0, 1+random.IntN(40), 1+random.IntN(cell)))
		for i := range m.Pix {
			if m.Pix[i] = uint8(random.Uint32()); i%4 == 3 || trial < 4 {
				m.Pix[i] = 0xff
			}
		}
		c, _ := Wrap(m)
		cols := ceilDiv(c.width, cell)
		g := &gatherer{job: &job{canvas: c, kernels: &goKernels}, canvas: c, cell: cell, quads: make([]quad, cols*cell/4)}
		got, want, twin := newMomentRow(cols), newMomentRow(cols), make([]quad, len(g.quads))
		g.sumValues(want, 0, c.height)
		sumQuadsGo(twin, m.Pix, m.Stride, c.height, c.width)
		if !g.sumLevels(got, 0, c.height) || !slices.Equal(twin, g.quads) {
			t.Fatalf("%v: the quads are %v, want %v", m.Rect, g.quads, twin)
		}
		for k := range want {
			if !slices.EqualFunc(got[k], want[k], func(a, b float32) bool { return math.Abs(float64(a-b)) <= 1e-6*float64(b) }) {
				t.Fatalf("%v: moment %d is %v, want %v", m.Rect, k, got[k], want[k])
			}
		}
		if m.Pix[len(m.Pix)-1]--; g.sumLevels(got, 0, c.height) {
			t.Fatalf("%v: a pixel that is not opaque goes unnoticed", m.Rect)
		}
	}
}
