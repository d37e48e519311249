package light

import (
	"context"
	"slices"

	"github.com/otcolor/otcolor/colorxfer/internal/analysis"
	"github.com/otcolor/otcolor/colorxfer/internal/colormap"
	"github.com/otcolor/otcolor/colorxfer/internal/memo"
)

// spotCount are sampled from a palette's pictures in all.
const spotCount = 4096

// SampleOf reads the thumbnails, whose blacks, whites and texture depend
// little on a picture's size and noise. The sample, and what fits find in it, are kept in cache.
func SampleOf(ctx context.Context, p *analysis.Palette, keepBlank bool, cache *memo.Cache) (Sample, error) {
	skins, err := p.Skin(ctx)
	if err != nil {
		return Sample{}, err
	}
	type key bool
	return memo.Get(cache, key(keepBlank), func() Sample {
		spots := make([]Spot, 0, spotCount)
		for i, s := range p.Images {
			spots = appendSpots(spots, s, analysis.Portion(spotCount, p.Shares[i]), p.Shift, keepBlank)
		}
		return Sample{Spots: spots, Faces: skins, cache: new(memo.Cache)}
	}), nil
}

// appendSpots samples n places in proportion to their weight.
func appendSpots(spots []Spot, s *analysis.Image, n int, shift colormap.RangeShift, keepBlank bool) []Spot {
	t, first := s.Thumbnail, len(spots)
	faces, _ := s.Faces()
	colour := t.Colour
	if shift != 0 || s.Space != nil && s.Space != srgb {
		colour = func(i int) rgb { return srgb.FromLab(shift.Up(s.Lab(i))) }
	}
	s.Spread(n, keepBlank, func(i int) {
		// Neighbours are to the right and below by turns.
		beside := i + 2*t.Width
		if (len(spots)-first)%2 == 0 && i%t.Width+2 < t.Width {
			beside = i + 2
		}
		if beside >= len(t.Pix) || s.Content[beside] == 0 {
			beside = i
		}
		inFace := slices.ContainsFunc(faces, func(f analysis.Face) bool { return s.InPicture(float64(i%t.Width), float64(i/t.Width)).In(f.Box) })
		spots = append(spots, Spot{Color: colour(i), Beside: colour(beside), InFace: inFace})
	})
	return spots
}
