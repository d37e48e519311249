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
	var least ceiling
	for ch := range least {
		if clipped.has(ch) {
			least[ch] = 1
		}
	}
	return modelOf(space, func(from rgb) rgb {
		to := from
		for i := range curves {
			to = curves[i].Map(to)
		}
		for ch, level := range least.apply(from, to) {
			to[ch] = num.ClipLike(level, from[ch])
		}
		return to
	})
}

func modelOf(space *colorspace.Space, f func(rgb) rgb) *colormap.Model {
	return &colormap.Model{ChromaGain: 1, Alignment: 1, Map: func(c colorspace.Lab) colorspace.Lab { return space.ToLab(f(space.FromLab(c))) }}
}

// A ceiling is the least that each channel of a picture becomes where it was clipped.
type ceiling rgb

// apply returns what a colour should become, given what its curves make of it.
func (c ceiling) apply(from, to rgb) rgb {
	// What is blown out in every channel has no colour to correct. Unless more is
	// known of it, it must gain none.
	white, blown := brightest(to), num.Ramp(min(from[0], from[1], from[2]), nearlyFull, 1)
	for ch, level := range to {
		if c[ch] == 0 {
			level = num.Lerp(level, white, blown)
		}
		to[ch] = num.Lerp(level, max(level, c[ch]), num.Ramp(from[ch], nearlyFull, 1))
	}
	return to
}

// ceilings returns what each picture's neighbours show, once balanced, of the things
// that it clipped. Where they clipped them too, their own ceilings count, so a sky
// that is white in all stays white. It gives 0 where no neighbour sees any.
func (s Set) ceilings(curves []Curves, vignetting []Vignetting) []ceiling {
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
				shown := curves[other].Map(m.devignetted(1-side, &vignetting[other], 1))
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
	ceilings := make([]ceiling, s.Count)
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
			if level < full && !vignetting[i].IsZero() {
				ceilings[i][ch] = min(level, dim)
			}
		}
	}
	return ceilings
}
