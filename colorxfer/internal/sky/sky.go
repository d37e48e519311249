// Package sky segments the sky of a photo, without a trained model. The skyline is
// a hidden Markov chain over the columns, solved by the forward-backward algorithm,
// and a colour model is fitted once to its two sides, as in GrabCut.
//
// In the order of [Find]: cells.go reduces the picture, night.go allows for darkness
// and stars, evidence.go scores each cell, skyline.go solves the chain, and odds.go is
// the colour model. certainty.go weighs the cues for a sky, and wall.go those for a room
// or a backdrop. reflection.go finds water, and blend.go makes the soft matte.
// Places run from 0 to 1, and steps of colour are in ΔE.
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
	// probability is that of each cell being sky, and reflected that of it reflecting the sky.
	probability, reflected []float64
}

// Find returns the sky in a thumbnail, or nil if it shows none. content is 0 for
// its blank pixels, and the faces are in its coordinates.
func Find(t *pixel.Thumbnail, content []uint8, toLab func([3]float64) colorspace.Lab, faces []image.Rectangle) *Sky {
	const fewestCells, faceLogOdds = 12, -10 // a strip has no skyline, and a face is never sky
	s := &Sky{cells: reduce(t, content, toLab)}
	if min(s.width, s.height) < fewestCells {
		return nil
	}
	appearance, widestFace := s.evidence(), 0
	for _, face := range faces {
		widestFace = max(widestFace, face.Dx())
		for i := range appearance {
			if x, y := s.placeOf(i); image.Pt(int(x*float64(t.Width)), int(y*float64(t.Height))).In(face) {
				appearance[i] = faceLogOdds
			}
		}
	}
	s.findSkyline(appearance)
	features := s.features()
	if s.Share, s.Certainty = features.share, features.certainty(float64(widestFace)/float64(max(t.Width, t.Height))); s.Certainty > 0 {
		s.Certainty *= s.surfaces().notWall(features)
	}
	if s.Certainty == 0 {
		return nil
	}
	s.findReflection(appearance)
	s.Blend = s.newBlend()
	return s
}

// findSkyline draws a line by the cells' appearance and height, learns the colours
// either side of it, and draws it again.
func (s *Sky) findSkyline(appearance []float64) {
	const (
		trust                    = 0.1    // neighbours share much of their evidence, so each counts for less
		heightPrior              = 2      // the log odds by which the top is likelier sky than the bottom
		colourWeight, maxLogOdds = 0.3, 5 // the colour model was fitted to the first line, so it only refines that
	)
	line, evidence := newSkyline(s.cells), make([]float64, len(appearance))
	for i, logOdds := range appearance {
		_, y := s.placeOf(i)
		evidence[i] = trust * s.shown[i] * (logOdds + heightPrior*(0.5-y))
	}
	s.probability = line.posterior(evidence)

	sky, rest := make([]float64, len(appearance)), make([]float64, len(appearance))
	for i, probability := range s.probability {
		sky[i], rest[i] = probability*s.shown[i], (1-probability)*s.shown[i]
	}
	lattice, odds := newColourOdds(s.colors, sky, rest), make([]float64, len(appearance))
	for i, c := range s.colors {
		odds[i] = num.Clamp(lattice.at(c), -maxLogOdds, maxLogOdds)
		evidence[i] += trust * s.shown[i] * colourWeight * odds[i]
	}
	s.probability = line.posterior(evidence)

	// No line from the top reaches the sky between branches, under a wing or behind a mast.
	// Such a patch has the sky's colour, is not too unlike it otherwise, and lies above the horizon.
	const skyColoured, unlike, passable, clearance = 2, -2.5, -0.5, 0.05
	horizon := s.horizon()
	for i, probability := range s.probability {
		_, y := s.placeOf(i)
		patch := num.Ramp(odds[i], 0, skyColoured) * num.Ramp(appearance[i], unlike, passable) * num.Ramp(y, horizon, horizon-clearance)
		s.probability[i] = max(probability, patch) * s.shown[i]
	}
}

// horizon returns the height down to which the sky reaches where nothing stands before it.
func (s *Sky) horizon() float64 {
	const openColumns = 0.8 // the quantile of depth that passes trees and roofs, but not one valley
	depths := make([]float64, s.width)
	for i, probability := range s.probability {
		depths[i%s.width] += probability / float64(s.height)
	}
	return num.Quantile(depths, openColumns)
}

// Sides returns how far a colour at a place belongs to the sky, and to the rest.
// One in doubt, or in a reflection, belongs little to either.
func (s *Sky) Sides(c colorspace.Lab, x, y float64) (sky, rest float64) {
	const matteDiscount = 0.6 // ground that the matte takes still says something of the ground
	weight := s.Weight(c, x, y)
	probability := s.probability[num.Clip(int(y*float64(s.height)), 0, s.height-1)*s.width+num.Clip(int(x*float64(s.width)), 0, s.width-1)]
	return probability * weight, (1 - probability) * (1 - matteDiscount*weight)
}

// Mask draws the sky in white, and what reflects it.
func (s *Sky) Mask() *image.Gray {
	mask := image.NewGray(image.Rect(0, 0, s.width, s.height))
	for i, probability := range s.probability {
		mask.Pix[i] = uint8(255*min(probability+s.reflected[i], 1) + 0.5)
	}
	return mask
}
