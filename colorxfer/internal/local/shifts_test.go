package local

import (
	"math"
	"testing"
)

func TestMaskFollowsAFeatherAndFillsWhatItEncloses(t *testing.T) {
	const side = 60
	s := Shifts{Width: side, Height: side, Pix: make([]Shift, side*side)}
	radius := func(i int) float64 { return math.Hypot(float64(i%side-side/2), float64(i/side-side/2)) }
	share := func(i int) float64 { return min(max((24-radius(i))/8, 0), 1) }
	for i := range s.Pix {
		s.Pix[i] = Shift{Seen: [3]float64{0, 6 * share(i), -3 * share(i)}, Whole: [3]float64{0, 6, -3}, Measured: radius(i) < 28}
		switch {
		case radius(i) < 4: // new, and like the reference by chance
			s.Pix[i].Seen = [3]float64{}
		case radius(i) < 10:
			s.Pix[i].Seen = [3]float64{30, -9, 20}
		}
	}
	for i, got := range s.Mask().Pix {
		if want := share(i); math.Abs(float64(got)/0xff-want) > 0.035 || want == 0 && got != 0 {
			t.Fatalf("at a radius of %.1f the mask is %d, want %.0f", radius(i), got, 0xff*want)
		}
	}
}
