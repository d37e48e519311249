package batch

import (
	"fmt"
	"image/color"
	"math"
	"slices"
	"testing"

	"github.com/disintegration/imaging"

	"github.com/otcolor/otcolor/internal/testimage"
)

// By their names' bytes, the frames are not in order.
func TestAFadeSkewsNoPool(t *testing.T) {
	t.Chdir(t.TempDir())
	photo := testimage.Photo(t, "coffee.png", 64)
	var jobs []Job
	for _, number := range []int{10, 11, 7, 8, 9} {
		dim := func(v uint8) uint8 { return uint8(float64(v)*min(float64(11-number)/3, 1) + 0.5) }
		frame := imaging.AdjustFunc(photo, func(c color.NRGBA) color.NRGBA { return color.NRGBA{dim(c.R), dim(c.G), dim(c.B), 255} })
		jobs = append(jobs, Job{Source: testimage.Write(t, fmt.Sprintf("%d.png", number), frame)})
	}
	got, fades, err := AnalyzeFrames(t.Context(), jobs, Options{}, nil)
	if err != nil {
		t.Fatal(err)
	}
	if want, err := Analyze(t.Context(), jobs[2:4], Options{}, nil); err != nil || !slices.Equal(got.Colors(), want.Colors()) {
		t.Errorf("the pool is not that of the whole frames: %v", err)
	}
	for i, want := range []float64{2.0 / 3, 1, 0, 0, 1.0 / 3} {
		if got := fades[jobs[i]].Depth; math.Abs(got-want) > 0.01 {
			t.Errorf("%s has faded by %.2f, want %.2f", jobs[i].Source, got, want)
		}
	}
}
