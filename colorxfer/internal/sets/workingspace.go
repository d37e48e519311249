package sets

import (
	"image"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/analysis"
	"github.com/otcolor/otcolor/colorxfer/internal/colormap"
	"github.com/otcolor/otcolor/colorxfer/internal/register"
)

// A WorkingSpace is the values in which the pictures of a set are compared and changed.
type WorkingSpace struct {
	Space *colorspace.Space
	Shift colormap.RangeShift
}

// A seam between stills shows more than a step between frames does, so it gets more pairs.
const framePairs, seamPairs = 3000, 6000

// LinkFrames measures the overlap of two frames. It returns nil if masks and clipping leave too little.
func (w WorkingSpace) LinkFrames(o *register.Overlap, from, to *analysis.Image) *Link {
	weigh := func(own, other int) float64 { return from.Weight(own, true) * to.Weight(other, true) }
	pairs := o.Pairs(framePairs, weigh)
	for i := range pairs {
		pairs[i].Flat = false // a moment later, it is the same sky
	}
	return w.link(pairs, [2]*colorspace.Space{from.Space, to.Space}, [2]image.Point{from.Area.Size(), to.Area.Size()})
}

// LinkStills is LinkFrames for two stills. weights give those of the pixels of either's view.
func (w WorkingSpace) LinkStills(o *register.Overlap, from, to *Picture, weights [2]func(pixel int) float64) *Link {
	weigh := func(own, other int) float64 { return weights[0](own) * weights[1](other) }
	return w.link(o.Pairs(seamPairs, weigh), [2]*colorspace.Space{from.Space, to.Space}, [2]image.Point{from.Size, to.Size})
}

func (w WorkingSpace) link(sampled []register.Pair, spaces [2]*colorspace.Space, sizes [2]image.Point) *Link {
	if len(sampled) < register.MinPairs {
		return nil
	}
	pairs := make([]Pair, len(sampled))
	for i, p := range sampled {
		pairs[i] = Pair{
			Colours: [2][3]float64{w.values(p.Source, spaces[0]), w.values(p.Reference, spaces[1])},
			Offsets: [2]Offsets{OffsetsOf(p.Places[0], sizes[0]), OffsetsOf(p.Places[1], sizes[1])},
			Weight:  p.Weight,
			Flat:    p.Flat,
		}
	}
	return Measure(pairs)
}

// values converts a colour from a picture's own.
func (w WorkingSpace) values(v [3]float64, space *colorspace.Space) [3]float64 {
	if w.Shift == 0 {
		return colorspace.Convert(v, space, w.Space)
	}
	return w.Space.FromLab(w.Shift.Up(space.ToLab(v)))
}

// Lab returns the colour that some values have in the pictures.
func (w WorkingSpace) Lab(v [3]float64) colorspace.Lab { return w.Shift.Down(w.Space.ToLab(v)) }
