package sets

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
)

func takeOf(frames int, stops func(frame int) float64) *Take {
	random, t := rand.New(rand.NewPCG(1, 2)), &Take{Frames: make([]Frame, frames)}
	for i := 1; i < frames; i++ {
		t.Frames[i] = Frame{i, linkOf(random, exposedBy(stops(i-1)), exposedBy(stops(i)))}
	}
	return t
}

func steadied(t *Take, frame, window int) func(rgb) rgb {
	srgb := colorspace.SRGB()
	model := t.Steady(frame, window, srgb)
	return func(v rgb) rgb { return srgb.FromLab(model.Map(srgb.ToLab(v))) }
}

func TestSteadyKeepsOnlyTheTrend(t *testing.T) {
	const frames, middle, window = 25, 12, 12
	trend := func(i int) float64 { return 0.03 * float64(i-middle) }
	for name, flicker := range map[string]func(int) float64{
		"none":        func(int) float64 { return 0 },
		"alternating": func(i int) float64 { return 0.2 * float64(i%2*2-1) },
		"flash": func(i int) float64 {
			if i == middle {
				return 0.7
			}
			return 0
		},
	} {
		stops := func(i int) float64 { return trend(i) + flicker(i) }
		take := takeOf(frames, stops)
		for i := middle - 2; i <= middle+2; i++ {
			// The flash is about 10 ΔE. In so short a window it is only partly discounted.
			if miss := apart(exposedBy(stops(i)), steadied(take, i, window), exposedBy(trend(i))); miss > 1 {
				t.Errorf("%s: frame %d is %.2f ΔE off the trend", name, i, miss)
			}
		}
	}
}

func TestWindowShrinksForSeasonsButNotForFlicker(t *testing.T) {
	const frames, longest = 24, 32
	random, flicker := rand.New(rand.NewPCG(3, 4)), make([]float64, frames)
	for i := range flicker {
		flicker[i] = 0.12 * random.NormFloat64()
	}
	if window := takeOf(frames, func(i int) float64 { return flicker[i] }).Window(longest); window != longest {
		t.Errorf("flicker alone got a window of %d", window)
	}
	season := func(i int) float64 { return -0.4 * math.Cos(2*math.Pi*float64(i)/frames) }
	year := takeOf(frames, func(i int) float64 { return season(i) + flicker[i] })
	miss := func(window int) (mean float64) {
		for i := range frames {
			mean += apart(exposedBy(season(i)+flicker[i]), steadied(year, i, window), exposedBy(season(i))) / frames
		}
		return mean
	}
	if window := year.Window(longest); miss(window) > min(1, miss(longest)/2) {
		t.Errorf("a year is %.2f ΔE off with its window of %d, and %.2f with the longest", miss(window), window, miss(longest))
	}
}

func TestAFlashAtEitherEndGoes(t *testing.T) {
	const frames = 32
	flash, trend := []float64{0.5, 0.7, 0.4, 0.6, 0.2}, func(i int) float64 { return 0.01 * float64(i-frames) }
	for _, first := range []int{0, frames - len(flash)} {
		stops := func(i int) float64 {
			if i >= first && i < first+len(flash) {
				return trend(i) + flash[i-first]
			}
			return trend(i)
		}
		take := takeOf(frames, stops)
		for i := range frames {
			if miss := apart(exposedBy(stops(i)), steadied(take, i, take.Window(frames)), exposedBy(trend(i))); miss > 0.5 {
				t.Errorf("with a flash from frame %d, frame %d is %.2f ΔE off the trend", first, i, miss)
			}
		}
	}
}
