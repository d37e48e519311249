// Package sky finds the sky in a photo, without a model. It is what is smooth,
// high and not green, down to the likeliest skyline. Places run from 0 to 1.
package sky

import (
	"image"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
	"github.com/otcolor/otcolor/colorxfer/internal/pixel"
)

// A Sky is what was found in one picture.
type Sky struct {
	// Share is of the picture, and Certainty is how sure it is, from 0 to 1, that
	// this is a sky at all.
	Share, Certainty float64
	*Blend

	*cells
	// chance is that of each cell being sky, and mirrored that of it reflecting the sky.
	chance, mirrored []float64
}

// Find returns the sky in a thumbnail, or nil if it shows none. content is 0 for
// its blank pixels, and the faces are in its coordinates.
func Find(t *pixel.Thumbnail, content []uint8, toLab func([3]float64) colorspace.Lab, faces []image.Rectangle) *Sky {
	const fewestCells = 12
	s := &Sky{cells: reduce(t, content, toLab)}
	if min(s.width, s.height) < fewestCells {
		return nil
	}
	looks, widestFace := s.evidence(), 0
	for _, face := range faces {
		widestFace = max(widestFace, face.Dx())
		for i := range looks {
			if x, y := s.placeOf(i); image.Pt(int(x*float64(t.Width)), int(y*float64(t.Height))).In(face) {
				looks[i] = -10
			}
		}
	}
	s.findSkyline(looks)
	traits := s.traits()
	if s.Share, s.Certainty = traits.share, traits.certainty(float64(widestFace)/float64(max(t.Width, t.Height))); s.Certainty == 0 {
		return nil
	}
	s.findMirror(looks)
	s.Blend = s.newBlend()
	return s
}

// findSkyline draws a line by the cells' looks and height, learns the colours
// either side of it, and draws it again.
func (s *Sky) findSkyline(looks []float64) {
	// Neighbours share much of their evidence, so each counts for less.
	const trust = 0.1
	line, evidence := newSkyline(s.cells), make([]float64, len(looks))
	for i, look := range looks {
		_, y := s.placeOf(i)
		evidence[i] = trust * s.shown[i] * (look + 2*(0.5-y))
	}
	s.chance = line.chances(evidence)

	sky, rest := make([]float64, len(looks)), make([]float64, len(looks))
	for i, chance := range s.chance {
		sky[i], rest[i] = chance*s.shown[i], (1-chance)*s.shown[i]
	}
	lattice, odds := newColourOdds(s.colors, sky, rest), make([]float64, len(looks))
	for i, c := range s.colors {
		odds[i] = num.Clamp(lattice.at(c), -5, 5)
		evidence[i] += trust * s.shown[i] * 0.3 * odds[i]
	}
	s.chance = line.chances(evidence)

	// No line from the top reaches the sky between branches, under a wing or behind a mast.
	horizon := s.horizon()
	for i, chance := range s.chance {
		_, y := s.placeOf(i)
		patch := num.Ramp(odds[i], 0, 2) * num.Ramp(looks[i], -2.5, -0.5) * num.Ramp(y, horizon, horizon-0.05)
		s.chance[i] = max(chance, patch) * s.shown[i]
	}
}

// horizon returns the height down to which the sky reaches where nothing stands before it.
func (s *Sky) horizon() float64 {
	depths := make([]float64, s.width)
	for i, chance := range s.chance {
		depths[i%s.width] += chance / float64(s.height)
	}
	return num.Quantile(depths, 0.8)
}

// Sides returns how far a colour at a place belongs to the sky, and to the rest.
// One in doubt, or in a mirror, belongs little to either.
func (s *Sky) Sides(c colorspace.Lab, x, y float64) (sky, rest float64) {
	weight := s.Weight(c, x, y)
	chance := s.chance[num.Clip(int(y*float64(s.height)), 0, s.height-1)*s.width+num.Clip(int(x*float64(s.width)), 0, s.width-1)]
	return chance * weight, (1 - chance) * (1 - 0.6*weight)
}

// Mask draws the sky in white, and what mirrors it.
func (s *Sky) Mask() *image.Gray {
	mask := image.NewGray(image.Rect(0, 0, s.width, s.height))
	for i, chance := range s.chance {
		mask.Pix[i] = uint8(255*min(chance+s.mirrored[i], 1) + 0.5)
	}
	return mask
}
