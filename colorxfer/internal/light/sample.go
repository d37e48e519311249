package light

import (
	"context"
	"slices"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/analysis"
	"github.com/otcolor/otcolor/colorxfer/internal/colormap"
)

// spotCount are sampled from a palette's pictures in all.
const spotCount = 4096

// SampleOf reads the thumbnails, whose blacks, whites and texture depend
// little on a picture's size and noise.
func SampleOf(ctx context.Context, p *analysis.Palette, keepBlank bool) (sample Sample, err error) {
	if sample.Faces, err = p.Skin(ctx); err != nil {
		return sample, err
	}
	for i, s := range p.Images {
		faces, _ := s.Faces()
		sample.Spots = append(sample.Spots, spotsOf(s, analysis.Portion(spotCount, p.Shares[i]), p.Shift, keepBlank, faces)...)
	}
	return sample, nil
}

// spotsOf samples n places in proportion to their weight.
func spotsOf(s *analysis.Image, n int, shift colormap.RangeShift, keepBlank bool, faces []analysis.Face) (spots []Spot) {
	t, total := s.Thumbnail, 0.0
	for i := range t.Pix {
		total += s.Weight(i, keepBlank)
	}
	colour := func(i int) colorspace.Lab { return shift.Up(s.Lab(i)) }
	sum, next := 0.0, analysis.Stratum(0, n)*total
	for i := range t.Pix {
		for sum += s.Weight(i, keepBlank); sum > next && len(spots) < n; next = analysis.Stratum(len(spots), n) * total {
			// Neighbours are to the right and below by turns.
			beside := i + 2*t.Width
			if len(spots)%2 == 0 && i%t.Width+2 < t.Width {
				beside = i + 2
			}
			if beside >= len(t.Pix) || s.Content[beside] == 0 {
				beside = i
			}
			at := s.InPicture(float64(i%t.Width), float64(i/t.Width))
			inFace := slices.ContainsFunc(faces, func(f analysis.Face) bool { return at.In(f.Box) })
			spots = append(spots, Spot{Color: colour(i), Beside: colour(beside), InFace: inFace})
		}
	}
	return spots
}
