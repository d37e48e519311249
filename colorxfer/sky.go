package colorxfer

import (
	"context"
	"image"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/look"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
	"github.com/otcolor/otcolor/colorxfer/internal/sky"
	"github.com/otcolor/otcolor/internal/parallel"
)

// A skySighting is a picture's sky, and how it divides the picture's sample.
type skySighting struct {
	*sky.Sky
	divides look.Sky
}

// findSky returns nil for a picture without one.
func (s *shot) findSky(faces []sighting) *skySighting {
	boxes := make([]image.Rectangle, len(faces))
	for i, f := range faces {
		boxes[i] = image.Rectangle{s.inThumbnail(f.box.Min), s.inThumbnail(f.box.Max)}
	}
	found := sky.Find(s.thumbnail, s.content, func(rgb [3]float64) colorspace.Lab { return s.gain.brighten(s.space.ToLab(rgb)) }, boxes)
	if found == nil {
		return nil
	}
	colors, share := s.gain.brightenAll(s.sample.colors), 0.0
	divides := look.Sky{In: make([]float64, len(colors)), Out: make([]float64, len(colors))}
	for i, c := range colors {
		at := s.sample.places[i].Add(s.bounds.Min).Sub(s.area.Min)
		divides.In[i], divides.Out[i] = found.Sides(c, (float64(at.X)+0.5)/float64(s.area.Dx()), (float64(at.Y)+0.5)/float64(s.area.Dy()))
		share += divides.In[i] / float64(len(colors))
	}
	// A mask may leave out the sky. One that leaves nothing else has said what goes where.
	divides.Certainty = found.Certainty * num.Ramp(share, 0.005, 0.015)
	if s.masked != nil {
		divides.Certainty *= num.Ramp(share, 0.9, 0.8)
	}
	if divides.Certainty == 0 {
		return nil
	}
	return &skySighting{found, divides}
}

// skies returns the sky, or nil, of each of a palette's pictures.
func (p *Palette) skies(ctx context.Context) ([]*skySighting, error) {
	skies := make([]*skySighting, len(p.shots))
	return skies, parallel.For(ctx, len(p.shots), func(_, i int) error {
		skies[i] = p.shots[i].sky()
		return nil
	})
}

// divided returns a sample to which each picture gives its share, with its skies.
// share is that of sky in the pictures.
func (p *Palette) divided(skies []*skySighting) (sample look.Sample, share float64) {
	for i, s := range skies {
		if s != nil {
			sample.Sky.Certainty = max(sample.Sky.Certainty, s.divides.Certainty)
			share += s.Share * p.shares[i]
		}
	}
	if sample.Sky.Certainty == 0 {
		return sample, 0
	}
	sample.Colors, sample.Sky.In, sample.Sky.Out = make([]colorspace.Lab, paletteSize), make([]float64, paletteSize), make([]float64, paletteSize)
	taken := make([]int, len(skies))
	for i := range sample.Colors {
		// The picture that is furthest behind its share is next, so every prefix is fair.
		shot := 0
		for k, n := range taken {
			if (float64(n)+0.5)/p.shares[k] < (float64(taken[shot])+0.5)/p.shares[shot] {
				shot = k
			}
		}
		at := taken[shot]
		taken[shot]++
		sample.Colors[i], sample.Sky.Out[i] = p.gain.brighten(p.shots[shot].sample.colors[at]), 1
		if s := skies[shot]; s != nil {
			sure := s.divides.Certainty / sample.Sky.Certainty
			sample.Sky.In[i], sample.Sky.Out[i] = sure*s.divides.In[at], num.Lerp(1, s.divides.Out[at], sure)
		}
	}
	return sample, share
}
