package local

import (
	"math"
	"math/rand/v2"
	"testing"
)

// readingsOf reads a field, plus a function of colour, at random places left of a limit.
func readingsOf(seed uint64, right float64, field func(Place) float64) []Reading {
	r, readings := rand.New(rand.NewPCG(seed, 1)), make([]Reading, 3000)
	for i := range readings {
		p := &readings[i]
		p.Place = Place{right * r.Float64(), r.Float64()}
		for ch := range 3 {
			// Colour goes partly by place, as a sky's does.
			p.Colour[ch] = 0.05 + 0.4*r.Float64() + 0.5*p.Y
			p.Log[ch], p.Weight[ch] = float64(ch+1)*field(p.Place)+0.6*math.Sqrt(p.Colour[ch]), 0.05/float64(len(readings))
		}
	}
	return readings
}

func TestFitGainsTellsPlaceFromColour(t *testing.T) {
	field := func(p Place) float64 { return 0.1*math.Sin(5*p.X) + 0.2*(p.Y-0.3)*(p.Y-0.3) }
	for seed, aspect := range []float64{1.5, 1, 0.6} {
		readings := readingsOf(uint64(seed), 1, field)
		g, byColour, err := FitGains(readings, aspect, 24, 1e-10)
		if err != nil {
			t.Fatal(err)
		}
		centre := g.At(0.5, 0.5)
		for _, r := range readings {
			for ch, log := range g.At(r.X, r.Y) {
				// A constant may go to either.
				if want := float64(ch+1) * (field(r.Place) - field(Place{0.5, 0.5})); math.Abs(log-centre[ch]-want) > 0.01 {
					t.Fatalf("aspect %g: channel %d at %v is %.3f above the centre, want %.3f", aspect, ch, r.Place, log-centre[ch], want)
				}
				if sum := log + byColour(&r)[ch]; math.Abs(sum-r.Log[ch]) > 0.01 {
					t.Fatalf("aspect %g: the parts sum to %.3f, want %.3f", aspect, sum, r.Log[ch])
				}
			}
		}
	}
}

func TestASlopeLevelsOffBeyondTheReadings(t *testing.T) {
	g, _, err := FitGains(readingsOf(1, 0.3, func(p Place) float64 { return p.X }), 1.5, 24, 1e-9)
	if err != nil {
		t.Fatal(err)
	}
	if rise := g.At(1, 0.5)[0] - g.At(0.3, 0.5)[0]; math.Abs(rise) > slopeLength {
		t.Errorf("the gain goes on by %.2f", rise)
	}
}
