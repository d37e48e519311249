package colorxfer

import (
	"image"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/scene"
	"github.com/otcolor/otcolor/colorxfer/internal/sets"
	"github.com/otcolor/otcolor/colorxfer/internal/transport"
)

// A medium is the values in which the pictures of a set are compared and changed.
type medium struct {
	space *colorspace.Space
	gain  gain
}

// A seam between stills shows more than a step between frames does, so it gets more pairs.
const framePairs, seamPairs = 3000, 6000

// link measures the overlap of two shots. It returns nil if masks and clipping leave too little.
func (m medium) link(o *scene.Overlap, from, to *shot) *sets.Link {
	weigh := func(own, other int) float64 { return from.weight(own, true) * to.weight(other, true) }
	return m.measure(o, framePairs, weigh, [2]*colorspace.Space{from.space, to.space}, [2]image.Point{from.area.Size(), to.area.Size()})
}

func (m medium) measure(o *scene.Overlap, count int, weigh func(own, other int) float64, spaces [2]*colorspace.Space, sizes [2]image.Point) *sets.Link {
	sampled := o.Pairs(count, weigh)
	if len(sampled) < minPairs {
		return nil
	}
	pairs := make([]sets.Pair, len(sampled))
	for i, p := range sampled {
		pairs[i] = sets.Pair{
			Colours: [2][3]float64{m.values(p.Source, spaces[0]), m.values(p.Reference, spaces[1])},
			Offsets: [2]sets.Offsets{sets.OffsetsOf(p.Places[0], sizes[0]), sets.OffsetsOf(p.Places[1], sizes[1])},
			Weight:  p.Weight,
		}
	}
	return sets.Measure(pairs)
}

// values converts a colour from a picture's own.
func (m medium) values(v [3]float64, space *colorspace.Space) [3]float64 {
	if m.gain == 0 {
		return colorspace.Convert(v, space, m.space)
	}
	return m.space.FromLab(m.gain.brighten(space.ToLab(v)))
}

// transform returns the transform for a model of the medium's colours, or one that
// changes nothing for nil. Regrain defaults to 0.
func (m medium) transform(model *transport.Model, opts Options) *Transform {
	t := &Transform{settings: opts.settings(), model: model, gains: gains{m.gain, m.gain}}
	if t.regrain = valueOr(opts.Regrain, 0); model == nil {
		return t.idle()
	}
	return t
}
