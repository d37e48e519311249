package sets

import (
	"math"
	"slices"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
	"github.com/otcolor/otcolor/colorxfer/internal/transport"
)

// A Frame is a place in a series, and the step to it from the frame before in
// its shot, which the first lacks.
type Frame struct {
	Index int
	Step  *Step
}

// A track is what a ramp of greys in one frame becomes in another.
type track struct {
	time, weight float64
	levels       [levelKnots]rgb
}

// Steady returns the map that takes the flicker out of shot[own]. It follows
// every level through the frames around, and moves it to where a straight line
// through those lies, which keeps a change that is slower than window frames.
func Steady(shot []Frame, own, window int, space *colorspace.Space) *transport.Model {
	tracks := follow(shot, own, float64(window)/4)
	// A flash or a dropout is to be mended, but must not pull at its neighbours.
	grey := func(t *track) float64 { v := t.levels[levelKnots/2]; return v[0] + v[1] + v[2] }
	at, slope := line(tracks, grey)
	misses := make([]float64, len(tracks))
	for i := range tracks {
		misses[i] = math.Abs(grey(&tracks[i]) - at - slope*tracks[i].time)
	}
	reach := 6*num.Quantile(slices.Clone(misses), 0.5) + 0.03
	for i, miss := range misses {
		tracks[i].weight /= 1 + math.Pow(miss/reach, 4)
	}

	var curves [3]levelMap
	for ch := range curves {
		clips := slices.ContainsFunc(shot[own:min(own+2, len(shot))], func(f Frame) bool { return f.Step != nil && f.Step.clips[ch] })
		for knot := range levelKnots {
			level, _ := line(tracks, func(t *track) float64 { return t.levels[knot][ch] })
			if clips && knot == levelKnots-1 {
				level = max(level, 1) // or a white sky would blink grey
			}
			curves[ch][knot] = float32(level)
		}
	}
	return &transport.Model{ChromaGain: 1, Alignment: 1, Map: func(c colorspace.Lab) colorspace.Lab {
		v := space.FromLab(c)
		for ch, level := range v {
			v[ch] = num.ClipLike(curves[ch].at(level), level)
		}
		return space.ToLab(v)
	}}
}

// follow returns the tracks of the frames near shot[own], weighted by a bell curve.
func follow(shot []Frame, own int, sigma float64) []track {
	start := track{weight: 1}
	for knot := range start.levels {
		level := float64(knot) / (levelKnots - 1)
		start.levels[knot] = rgb{level, level, level}
	}
	tracks := []track{start}
	for _, direction := range [...]int{-1, 1} {
		t := start
		for i := own + direction; i >= 0 && i < len(shot); i += direction {
			if t.time = float64(shot[i].Index - shot[own].Index); math.Abs(t.time) > 3*sigma {
				break
			}
			for knot := range t.levels {
				for ch, level := range t.levels[knot] {
					if direction > 0 {
						t.levels[knot][ch] = shot[i].Step.curves[ch].at(level)
					} else {
						t.levels[knot][ch] = shot[i+1].Step.curves[ch].undo(level)
					}
				}
			}
			t.weight = math.Exp(-t.time * t.time / (2 * sigma * sigma))
			tracks = append(tracks, t)
		}
	}
	return tracks
}

// line fits a straight line to a value of the tracks, and returns it at time 0.
func line(tracks []track, value func(*track) float64) (at, slope float64) {
	var total, t, v, tt, tv float64
	for i := range tracks {
		w, time, level := tracks[i].weight, tracks[i].time, value(&tracks[i])
		total, t, v, tt, tv = total+w, t+w*time, v+w*level, tt+w*time*time, tv+w*time*level
	}
	// Two or three frames show no trend, only flicker.
	const doubt = 2
	slope = (tv - t*v/total) / (tt - t*t/total + doubt)
	return (v - slope*t) / total, slope
}
