package display

import (
	"image"
	"image/color"
	"math"
	"testing"

	"github.com/disintegration/imaging"

	"github.com/otcolor/otcolor/internal/testimage"
)

func mustReduce(t *testing.T, img image.Image, side int) image.Image {
	t.Helper()
	small, err := Reduce(t.Context(), img, side)
	if err != nil {
		t.Fatal(err)
	}
	return small
}

func TestReduceAgreesWithABoxFilter(t *testing.T) {
	photo := testimage.Photo(t, "coffee.png", 600)
	if d := testimage.Difference(t, mustReduce(t, photo, 150), imaging.Resize(photo, 150, 100, imaging.Box)); d > 0.5 {
		t.Errorf("they differ by %.2f ΔE", d)
	}
}

// The mean of a ramp over a span is its value in the middle, give or take its steps.
func TestReduceKeepsSixteenBits(t *testing.T) {
	ramp := image.NewGray16(image.Rect(0, 0, 1000, 1))
	for x := range 1000 {
		ramp.SetGray16(x, 0, color.Gray16{uint16(x)})
	}
	small := mustReduce(t, ramp, 333)
	for x := range 333 {
		got, _, _, _ := small.At(x, 0).RGBA()
		if want := (float64(x)+0.5)*1000/333 - 0.5; math.Abs(float64(got)-want) > 0.6 {
			t.Fatalf("pixel %d is %d, want %.1f", x, got, want)
		}
	}
}

func TestReduceIgnoresTheColourOfWhatIsTransparent(t *testing.T) {
	img := testimage.Flat(2, 2, color.NRGBA{255, 0, 0, 0})
	img.SetNRGBA(0, 0, color.NRGBA{0, 0, 255, 255})
	if got, want := mustReduce(t, img, 1).At(0, 0), (color.RGBA{0, 0, 64, 64}); got != want {
		t.Errorf("got %v, want %v", got, want)
	}
}
