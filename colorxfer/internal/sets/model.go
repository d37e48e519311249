package sets

import (
	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/colormap"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
)

// Model returns the map that puts the values of a space through curves, in turn.
// The channels that are clipped stay at full where they were, or a white sky
// would turn grey.
func Model(space *colorspace.Space, clipped Channels, curves ...Curves) *colormap.Model {
	var ceiling Ceiling
	for ch := range ceiling {
		if clipped.has(ch) {
			ceiling[ch] = 1
		}
	}
	return ceiling.Model(space, curves...)
}

// A Ceiling is the least that each channel of a picture becomes where it was clipped.
type Ceiling rgb

// Model is the function [Model], for any ceiling.
func (ceiling Ceiling) Model(space *colorspace.Space, curves ...Curves) *colormap.Model {
	return &colormap.Model{ChromaGain: 1, Alignment: 1, Map: func(c colorspace.Lab) colorspace.Lab {
		const nearlyFull = 0.97
		from := space.FromLab(c)
		to := from
		for i := range curves {
			to = curves[i].Map(to)
		}
		// What is blown out in every channel has no colour to correct. Unless more is
		// known of it, it must gain none.
		brightest, blown := max(to[0], to[1], to[2]), num.Ramp(min(from[0], from[1], from[2]), nearlyFull, 1)
		for ch, level := range to {
			if ceiling[ch] == 0 {
				level = num.Lerp(level, brightest, blown)
			}
			level = num.Lerp(level, max(level, ceiling[ch]), num.Ramp(from[ch], nearlyFull, 1))
			to[ch] = num.ClipLike(level, from[ch])
		}
		return space.ToLab(to)
	}}
}

// Ceilings returns what each picture's neighbours show, once balanced, of the things
// that it clipped. Where they clipped them too, their own ceilings count, so a sky
// that is white in all stays white. It gives 0 where no neighbour sees any.
func (s Set) Ceilings(curves []Curves, vignetting []Falloff) []Ceiling {
	const full, dim, sweeps = 0.98, 0.01, 100
	type observation struct {
		picture, ch   int
		weight, level float64
		clippedIn     int // the other picture, or -1
	}
	var observations []observation
	for _, e := range s.Edges {
		for k := range e.clusters {
			m := &e.clusters[k]
			for side := 0; side < 2 && m.unknown != 0; side++ {
				other := e.Pictures[1-side]
				shown := curves[other].Map(vignetting[other].devignetted(m, 1-side, 1))
				for ch, level := range m.colour(side) {
					seen := observation{e.Pictures[side], ch, m.area(), shown[ch], -1}
					if m.colour(1 - side)[ch] > full {
						seen.clippedIn = other
					}
					if level > full {
						observations = append(observations, seen)
					}
				}
			}
		}
	}
	ceilings := make([]Ceiling, s.Count)
	for range sweeps {
		sums, totals := make([]rgb, s.Count), make([]rgb, s.Count)
		for _, seen := range observations {
			if seen.clippedIn >= 0 {
				seen.level = max(seen.level, ceilings[seen.clippedIn][seen.ch])
			}
			sums[seen.picture][seen.ch] += seen.weight * seen.level
			totals[seen.picture][seen.ch] += seen.weight
		}
		for _, seen := range observations {
			ceilings[seen.picture][seen.ch] = sums[seen.picture][seen.ch] / totals[seen.picture][seen.ch]
		}
	}
	// Under vignetting, clipping has no one level, and only white is sure. A dim ceiling does
	// nothing but say that the neighbours saw a colour there.
	for i := range ceilings {
		for ch, level := range ceilings[i] {
			if level < full && vignetting[i] != (Falloff{}) {
				ceilings[i][ch] = min(level, dim)
			}
		}
	}
	return ceilings
}
