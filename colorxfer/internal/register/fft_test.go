package register

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestFFTAgreesWithTheDefinition(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, size := range [][2]int{{32, 12}, {30, 7}, {1, 44}, {9, 16}} {
		width, height := size[0], size[1]
		grid := make([]complex128, width*height)
		for i := range grid {
			grid[i] = complex(random.NormFloat64(), random.NormFloat64())
		}
		spectrum, _ := fft2(slices.Clone(grid), make([]complex128, len(grid)), width, height)
		for k, got := range spectrum {
			var want complex128
			for i, v := range grid {
				turns := float64(k/height*(i%width))/float64(width) + float64(k%height*(i/width))/float64(height)
				want += v * cmplx.Rect(1, -2*math.Pi*turns)
			}
			if cmplx.Abs(got-want) > 1e-9 {
				t.Fatalf("%d×%d: coefficient %d is %v, want %v", width, height, k, got, want)
			}
		}
	}
}
