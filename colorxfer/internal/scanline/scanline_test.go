package scanline

import (
	"bytes"
	"image"
	"image/color"
	"image/draw"
	"math/rand/v2"
	"testing"
)

func TestFastPathsMatchTheGeneralOne(t *testing.T) {
	random, whole, part := rand.New(rand.NewPCG(1, 2)), image.Rect(-2, -1, 30, 9), image.Rect(3, 2, 24, 8)
	for _, m := range []interface {
		draw.Image
		SubImage(image.Rectangle) image.Image
	}{
		image.NewGray(whole), image.NewGray16(whole), image.NewRGBA(whole), image.NewNRGBA(whole),
		image.NewRGBA64(whole), image.NewNRGBA64(whole), image.NewCMYK(whole),
	} {
		for y := whole.Min.Y; y < whole.Max.Y; y++ {
			for x := whole.Min.X; x < whole.Max.X; x++ {
				v := random.Uint64()
				m.Set(x, y, color.NRGBA64{uint16(v), uint16(v >> 16), uint16(v >> 32), uint16(v>>48) | -uint16(y&1)})
			}
		}
		sub := m.SubImage(part)
		for size, read := range map[int]Func{1: Gray8, 2: Gray16, 4: RGBA8, 8: RGBA16} {
			for y := range part.Dy() {
				got := read(make([]byte, size*part.Dx()), sub, y)
				if want := read(make([]byte, size*part.Dx()), struct{ image.Image }{sub}, y); !bytes.Equal(got, want) {
					t.Errorf("%T, %d bytes a pixel, row %d: got %v, want %v", m, size, y, got, want)
				}
			}
		}
	}
}

func TestRGBA8IsStraightAndRounded(t *testing.T) {
	for c, want := range map[color.Color][4]byte{
		color.RGBA{50, 0, 100, 100}:             {128, 0, 255, 100},
		color.NRGBA{1, 2, 3, 0}:                 {1, 2, 3, 0},
		color.NRGBA64{128, 129, 0xff00, 0xffff}: {0, 1, 254, 255},
	} {
		m := image.NewPaletted(image.Rect(0, 0, 1, 1), color.Palette{c})
		if got := RGBA8(make([]byte, 4), m, 0); [4]byte(got) != want {
			t.Errorf("%v gives %v, want %v", c, got, want)
		}
	}
}

func TestOpaqueLooksAtEveryAlphaAndNothingElse(t *testing.T) {
	for i := range 88 {
		row := bytes.Repeat([]byte{0xff}, 88)
		row[i] = 0xfe
		if Opaque8(row) != (i%4 < 3) || Opaque16(row) != (i%8 < 6) {
			t.Errorf("wrong when byte %d is not full", i)
		}
	}
}
