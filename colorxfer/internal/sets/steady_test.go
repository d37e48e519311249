package sets

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/paired"
)

func exposed(v rgb, gain float64) colorspace.Lab {
	return colorspace.SRGB().ToLab(rgb{gain * v[0], gain * v[1], gain * v[2]})
}

// stepBetween fits the step between two exposures of a scene, a tenth of which changes.
func stepBetween(t *testing.T, before, after float64) *Step {
	t.Helper()
	r, pairs := rand.New(rand.NewPCG(1, 2)), make([]paired.Pair, 500)
	for i := range pairs {
		v := rgb{0.05 + 0.7*r.Float64(), 0.05 + 0.7*r.Float64(), 0.05 + 0.7*r.Float64()}
		pairs[i] = paired.Pair{From: exposed(v, before), To: exposed(v, after), Weight: 1}
		if i%10 == 0 {
			pairs[i].To = exposed(rgb{0.7, 0.1, 0.1}, after)
		}
	}
	step, err := NewStep(pairs, colorspace.SRGB())
	if err != nil {
		t.Fatal(err)
	}
	return step
}

func TestStepFindsAKnownGain(t *testing.T) {
	const gain = 1.2
	for ch, c := range stepBetween(t, 1, gain).curves {
		for level := 0.1; level < 0.75; level += 0.1 {
			if got := c.at(level); math.Abs(got-gain*level) > 1.0/255 || math.Abs(c.undo(got)-level) > 1e-6 {
				t.Errorf("channel %d: %.1f becomes %.4f, which is undone to %.4f", ch, level, got, c.undo(got))
			}
		}
	}
}

func TestSteadyKeepsOnlyTheTrend(t *testing.T) {
	const frames, middle, window = 25, 12, 12
	trend := func(i int) float64 { return 0.9 + 0.01*float64(i) }
	for name, flicker := range map[string]func(int) float64{
		"none":        func(int) float64 { return 0 },
		"alternating": func(i int) float64 { return 0.06 * float64(i%2*2-1) },
		"flash": func(i int) float64 {
			if i == middle {
				return 0.25
			}
			return 0
		},
	} {
		gain := func(i int) float64 { return trend(i) + flicker(i) }
		shot := make([]Frame, frames)
		for i := 1; i < frames; i++ {
			shot[i] = Frame{Index: i, Step: stepBetween(t, gain(i-1), gain(i))}
		}
		for i := middle - 2; i <= middle+2; i++ {
			v := rgb{0.5, 0.4, 0.3}
			got := Steady(shot, i, window, colorspace.SRGB()).Map(exposed(v, gain(i)))
			// The flash is about 10 ΔE. In so short a window it is only partly discounted.
			if miss := got.Distance(exposed(v, trend(i))); miss > 1 {
				t.Errorf("%s: frame %d is %.2f ΔE off the trend", name, i, miss)
			}
		}
	}
}
