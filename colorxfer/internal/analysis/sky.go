package analysis

import (
	"context"
	"image"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
	"github.com/otcolor/otcolor/colorxfer/internal/sky"
	"github.com/otcolor/otcolor/internal/parallel"
)

// A Sky is the one that was detected in a picture, and how it divides the picture's sample.
type Sky struct {
	*sky.Sky
	divides Division
}

// A Division says how much each colour of a sample counts as sky, and how much as ground.
type Division struct {
	In, Out   []float64
	Certainty float64
	// Alone says that masks leave next to nothing but the sky.
	Alone bool
}

// findSky returns nil for a picture without one.
func (s *Image) findSky(faces []Face) *Sky {
	boxes := make([]image.Rectangle, len(faces))
	for i, f := range faces {
		boxes[i] = image.Rectangle{s.inThumbnail(f.Box.Min), s.inThumbnail(f.Box.Max)}
	}
	found := sky.Find(s.Thumbnail, s.Content, func(rgb [3]float64) colorspace.Lab { return s.shift.Up(s.Space.ToLab(rgb)) }, boxes)
	if found == nil {
		return nil
	}
	colors, share := s.shift.UpAll(s.sample.colors), 0.0
	divides := Division{In: make([]float64, len(colors)), Out: make([]float64, len(colors))}
	for i, c := range colors {
		at := s.sample.places[i].Add(s.Bounds.Min).Sub(s.Area.Min)
		divides.In[i], divides.Out[i] = found.Sides(c, (float64(at.X)+0.5)/float64(s.Area.Dx()), (float64(at.Y)+0.5)/float64(s.Area.Dy()))
		share += divides.In[i] / float64(len(colors))
	}
	// A mask may leave out the sky, or all else. One drawn by hand takes in some of the skyline.
	const none, some, nearlyAll = 0.005, 0.015, 0.8
	divides.Certainty = found.Certainty * num.Ramp(share, none, some)
	divides.Alone = s.Masked != nil && share > nearlyAll
	if divides.Certainty == 0 {
		return nil
	}
	return &Sky{found, divides}
}

// Skies returns the sky, or nil, of each of a palette's pictures.
func (p *Palette) Skies(ctx context.Context) ([]*Sky, error) {
	skies := make([]*Sky, len(p.Images))
	return skies, parallel.For(ctx, len(p.Images), func(_, i int) error {
		skies[i] = p.Images[i].sky()
		return nil
	})
}

// Divided returns a sample to which each picture gives its share, and how the skies
// divide it, or nil if there are none. share is that of sky in the pictures.
func (p *Palette) Divided(skies []*Sky) (colors []colorspace.Lab, d Division, share float64) {
	alone := 0.0
	for i, s := range skies {
		if s != nil {
			if s.divides.Alone {
				alone += p.Shares[i]
			}
			d.Certainty = max(d.Certainty, s.divides.Certainty)
			share += s.Share * p.Shares[i]
		}
	}
	if d.Certainty == 0 {
		return nil, d, 0
	}
	d.Alone = alone > 0.5
	colors, d.In, d.Out = make([]colorspace.Lab, sampleSize), make([]float64, sampleSize), make([]float64, sampleSize)
	taken := make([]int, len(skies))
	for i := range colors {
		// The picture that is furthest behind its share is next, so every prefix is fair.
		next := 0
		for k, n := range taken {
			if (float64(n)+0.5)/p.Shares[k] < (float64(taken[next])+0.5)/p.Shares[next] {
				next = k
			}
		}
		at := taken[next]
		taken[next]++
		colors[i], d.Out[i] = p.Shift.Up(p.Images[next].sample.colors[at]), 1
		if s := skies[next]; s != nil {
			sure := s.divides.Certainty / d.Certainty
			d.In[i], d.Out[i] = sure*s.divides.In[at], num.Lerp(1, s.divides.Out[at], sure)
		}
	}
	return colors, d, share
}
