package sets

import (
	"context"
	"image"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/colormap"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
	"github.com/otcolor/otcolor/internal/parallel"
)

// A Picture is what [Balance] knows of a still, beside its links.
type Picture struct {
	Size image.Point
	// Lens is the same for pictures from one camera and focal length.
	Lens    string
	Space   *colorspace.Space
	Samples Samples
}

// A Correction is what one picture of a set needs: its vignetting removed, and then a map.
type Correction struct {
	Vignetting Vignetting
	// Change is the mean ΔE by which it moves the picture.
	Change float64

	curves  Curves
	support support
	// doubt, from 0 to 1, is how badly the curves explain the overlaps. Then the light or the
	// weather differed, and not only the camera, which says little of other colours.
	doubt float64
	// clipping, from 0 to 1, is how far its highlights keep their own colour.
	clipping float64
	ceiling  ceiling
	// peak is the level that is rolled off to white, or 0 for dark data, which has room above that.
	peak float64
}

// A side is one picture's end of an edge.
type side struct{ edge, side int }

// Balance returns the corrections that make the pictures of one group agree, with a share of
// their vignetting removed, and how many stops dark their corners were.
func Balance(ctx context.Context, w WorkingSpace, set Set, pictures []Picture, share float64) (_ []Correction, stops float64, err error) {
	set.Alike = true
	s := newSolver(set)
	if err = s.run(ctx); err == nil && share > 0 {
		stops, err = s.removeVignetting(ctx, pictures, share)
	}
	if err != nil {
		return nil, 0, err
	}
	s.measure()
	sides, corrections := make([][]side, set.Count), make([]Correction, set.Count)
	for i, e := range set.Edges {
		for k, picture := range e.Pictures {
			sides[picture] = append(sides[picture], side{i, k})
		}
	}
	finish := func() error {
		ceilings := set.ceilings(s.curves, s.vignetting)
		return parallel.For(ctx, set.Count, func(_, i int) error {
			corrections[i] = Correction{
				Vignetting: s.vignetting[i], curves: s.curves[i], support: s.supportOf(i, sides[i]), ceiling: ceilings[i],
			}
			corrections[i].judge(s.meanRMS(sides[i]), pictures[i].Samples)
			corrections[i].tryOn(&pictures[i], w)
			return nil
		})
	}
	if err := finish(); err != nil {
		return nil, 0, err
	}
	if room := headroom(corrections); len(set.Keys) == 0 && room > 0 {
		darker := vector{exposure: -room}
		for i := range corrections {
			s.curves[i] = s.curves[i].Plus(1, Curves{darker, darker, darker})
		}
		err = finish()
	}
	return corrections, stops, err
}

// meanRMS returns the typical residual in a picture's links.
func (s *solver) meanRMS(sides []side) float64 {
	var sum, total float64
	for _, at := range sides {
		sum, total = sum+s.weights[at.edge]*s.rms[at.edge], total+s.weights[at.edge]
	}
	return sum / total
}

// judge sets how far the curves are trusted beyond the overlaps, from the residual that they
// leave. Only curves that are as exact as 8 bits can show are trusted with a clipped sky.
func (c *Correction) judge(residual float64, samples Samples) {
	const exact, slight, plain = 1.0 / 255, 2.0 / 255, 5.0 / 255
	const glints, area = 0.005, 0.03 // shares of the picture
	clipped := 0.0
	for _, colour := range samples.all {
		if brightest(colour) > nearlyFull {
			clipped += 1 / float64(len(samples))
		}
	}
	c.doubt = num.Smoothstep(residual, slight, plain)
	c.clipping = num.Smoothstep(residual, exact, slight) * num.Smoothstep(clipped, glints, area)
}

// tryOn sets the peak and the change from a picture's samples.
func (c *Correction) tryOn(p *Picture, w WorkingSpace) {
	var from, to []rgb
	var highlights []highlight
	for place, colour := range p.Samples.all {
		was := w.values(colour, p.Space)
		is := c.unbounded(c.Vignetting.removed(was, c.Vignetting.offsetsOf(place, p.Size), 1))
		from, to = append(from, was), append(to, is)
		highlights = append(highlights, highlight{brightest(is), min(was[0], was[1], was[2]) > nearlyFull})
	}
	if w.Shift == 0 {
		c.peak = max(peakOf(highlights), 1)
	}
	for i := range from {
		c.Change += w.Lab(from[i]).Distance(w.Lab(c.bounded(from[i], to[i]))) / float64(len(from))
	}
}

// unbounded is the map before its highlights are rolled off.
func (c *Correction) unbounded(from rgb) rgb {
	return keepHighlight(from, c.ceiling.apply(from, c.support.extend(&c.curves, from, c.doubt)), c.clipping)
}

func (c *Correction) bounded(from, to rgb) rgb {
	if c.peak > 0 {
		to = rollOff(to, c.peak)
	}
	for ch, level := range to {
		to[ch] = num.ClipLike(level, from[ch])
	}
	return to
}

// Map returns what becomes of a colour from which the vignetting has been removed.
func (c *Correction) Map(from rgb) rgb { return c.bounded(from, c.unbounded(from)) }

// Model returns the map for values of a space.
func (c *Correction) Model(space *colorspace.Space) *colormap.Model { return modelOf(space, c.Map) }
