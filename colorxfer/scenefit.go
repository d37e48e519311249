package colorxfer

import (
	"context"
	"image"

	"github.com/otcolor/otcolor/colorxfer/internal/local"
	"github.com/otcolor/otcolor/colorxfer/internal/paired"
)

// fitScene sets the model and, if t.local allows, the departures that the pairs ask for.
func (t *Transform) fitScene(ctx context.Context, shared sharedContent) error {
	t.report.Match, t.report.Shared = MatchScene, shared.share
	t.areas.source.Shared, t.areas.reference.Shared = shared.inSource, shared.inReference
	shots := paired.Shots{Pairs: shared.pairs, Space: shared.space, Small: shared.small}
	if t.local > 0 {
		s := shared.source
		shots.Own, shots.Overlay = s.space, shared.overlay
		// Gains come before the map that pins a ground, and would move any but a black one.
		if !t.keepBlank || s.ground == nil || s.ground.Colour.L < 0.5 {
			shots.Aspect = float64(s.thumbnail.Width) / float64(s.thumbnail.Height)
		}
	}
	grade, err := paired.Scene(ctx, shots, t.fit)
	if err != nil {
		return err
	}
	t.model = grade.Model
	if grade.Gains != nil {
		t.across = &departures{cover: shared.source.cover(), gains: grade.Gains}
	}
	if grade.Within != nil {
		t.across = &departures{within: shared.source.overWhole(grade.Within, 0)}
	}
	if grade.Edits != nil {
		t.report.Edited, t.areas.source.Edited = grade.Edits.Share*shared.share, shared.source.editMask(grade.Edits, t.gains.source)
	}
	return nil
}

// editMask is white over the edits.
func (s *shot) editMask(edits *paired.Edits, g gain) *image.Gray {
	const shrink = 3
	t := s.thumbnail
	mask := image.NewGray(image.Rect(0, 0, (t.Width+shrink-1)/shrink, (t.Height+shrink-1)/shrink))
	for i := range mask.Pix {
		x, y := min(i%mask.Stride*shrink+1, t.Width-1), min(i/mask.Stride*shrink+1, t.Height-1)
		if edits.Cover(s.placeOf(x, y), g.brighten(s.space.ToLab(t.Colour(y*t.Width+x)))) {
			mask.Pix[i] = 0xff
		}
	}
	return s.overWhole(mask, 0)
}

func (s *shot) placeOf(x, y int) local.Place {
	return local.Place{X: (float64(x) + 0.5) / float64(s.thumbnail.Width), Y: (float64(y) + 0.5) / float64(s.thumbnail.Height)}
}
