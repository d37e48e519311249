package clip

import (
	"bytes"
	"image"
	"image/color"
	"image/draw"
	"testing"

	"github.com/otcolor/otcolor/colorxfer"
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

func TestOnlyAFadeThatFlickersIsSteadied(t *testing.T) {
	depths := []float64{0, 0.5, 0.9, 0.5, 0, 0.2, 0.1, 0.5, 0.4, 0.8, 0.7, 0.9, 1, 0.6, 0.6, 0.3}
	fades := make([]colorxfer.Fade, len(depths))
	for i, depth := range depths {
		fades[i].Depth = depth
	}
	dropFlickering(fades)
	clear(depths[5:12])
	for i, fade := range fades {
		if fade.Depth != depths[i] {
			t.Errorf("frame %d is at %v, want %v", i, fade.Depth, depths[i])
		}
	}
}
