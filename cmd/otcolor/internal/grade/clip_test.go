package grade

import (
	"bytes"
	"image"
	"image/color"
	"image/draw"
	"testing"

	"github.com/otcolor/otcolor/internal/testimage"
)

func TestClipWeightsStopAtBars(t *testing.T) {
	size, inside := image.Pt(8, 6), image.Rect(1, 2, 8, 5)
	if weights, err := clipWeights(t.Context(), size, nil, image.Rectangle{}); weights != nil || err != nil {
		t.Errorf("got %v, %v with neither mask nor bars", weights, err)
	}
	for level, mask := range map[uint8]image.Image{255: nil, 100: testimage.Flat(2, 2, color.Gray{100})} {
		got, err := clipWeights(t.Context(), size, mask, inside)
		want := image.NewGray(image.Rectangle{Max: size})
		draw.Draw(want, inside, image.NewUniform(color.Gray{level}), image.Point{}, draw.Src)
		if err != nil || !bytes.Equal(got.Pix, want.Pix) {
			t.Errorf("got %v, %v, want %v", got, err, want.Pix)
		}
	}
}
