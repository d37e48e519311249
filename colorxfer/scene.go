package colorxfer

import (
	"context"
	"image"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/analysis"
	"github.com/otcolor/otcolor/colorxfer/internal/colormap"
	"github.com/otcolor/otcolor/colorxfer/internal/local"
	"github.com/otcolor/otcolor/colorxfer/internal/paired"
	"github.com/otcolor/otcolor/colorxfer/internal/pipeline"
)

// findShared registers the pictures, unless the kind of match takes no notice of shared content.
func (p problem) findShared(ctx context.Context) (paired.Shared, error) {
	if p.match == MatchLook || p.match == MatchPalette {
		return paired.Shared{}, nil
	}
	shared, err := paired.FindShared(ctx, p.src, p.ref, p.keepBlank)
	// These take as long again, and a small thing may be a logo, so they are tried only on request.
	if err == nil && shared.Pairs == nil && p.match == MatchScene {
		shared, err = paired.FindNegative(ctx, p.src, p.ref, p.keepBlank)
	}
	if err == nil && shared.Pairs == nil && p.match == MatchScene {
		shared, err = paired.FindSmall(ctx, p.src, p.ref, p.keepBlank)
	}
	return shared, err
}

// matchScene fits the shared content, with spatial stages if Local allows and the pairs ask for them.
func (p problem) matchScene(ctx context.Context, shared paired.Shared) (s solution, err error) {
	shots, source := paired.Shots{Pairs: shared.Pairs, Space: shared.Space, Small: shared.Small, Negative: shared.Negative}, p.src.Images[0]
	if p.Local > 0 {
		shots.Own, shots.Overlay = source.Space, shared.Overlay
		// Gains come before the map that pins a ground, and would move any but a black one.
		if !p.keepBlank || source.Ground == nil || source.Ground.Colour.L < 0.5 {
			shots.Aspect = float64(source.Thumbnail.Width) / float64(source.Thumbnail.Height)
		}
	}
	grade, err := paired.Scene(ctx, shots, p.transport)
	if err != nil {
		return s, err
	}
	s.Stages = p.stages(grade.Model)
	s.KeepBars = s.KeepBars && !shared.Negative // the clear film around a frame prints black
	s.report = Report{Match: MatchScene, Shared: shared.Share, Residual: grade.Residual(), Negative: shared.Negative, TonesOnly: grade.TonesOnly}
	s.areas.source.Shared, s.areas.reference.Shared = shared.InSource, shared.InReference
	if grade.Within != nil {
		s.Within = source.OverWhole(grade.Within, 0)
	} else if grade.Gains != nil {
		s.Gains = &pipeline.GainField{Cover: source.Cover(), Gains: grade.Gains}
	}
	if m := grade.Margin; m != nil {
		corrected := grade.With(func(c colorspace.Lab) colorspace.Lab { return m.Correct(grade.Map(c)) })
		s.Margin = &pipeline.MarginMap{Cover: source.Cover(), Size: source.Area.Size(), Model: corrected, Along: m.Along}
		s.report.Outpainted = m.Share() * (1 - p.src.Blank.Bars)
	}
	if grade.Edits != nil {
		s.report.Edited, s.areas.source.Edited = grade.Edits.Share*shared.Share, editMask(source, grade.Edits, p.src.Shift)
	}
	return s, nil
}

// editMask is white over the edits.
func editMask(s *analysis.Image, edits *paired.Edits, shift colormap.RangeShift) *image.Gray {
	const shrink = 3
	t := s.Thumbnail
	mask := image.NewGray(image.Rect(0, 0, (t.Width+shrink-1)/shrink, (t.Height+shrink-1)/shrink))
	for i := range mask.Pix {
		x, y := min(i%mask.Stride*shrink+1, t.Width-1), min(i/mask.Stride*shrink+1, t.Height-1)
		place := local.Place{X: (float64(x) + 0.5) / float64(t.Width), Y: (float64(y) + 0.5) / float64(t.Height)}
		if edits.Cover(place, shift.Up(s.Lab(y*t.Width+x))) {
			mask.Pix[i] = 0xff
		}
	}
	return s.OverWhole(mask, 0)
}
