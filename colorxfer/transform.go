package colorxfer

import (
	"context"
	"fmt"
	"image"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/analysis"
	"github.com/otcolor/otcolor/colorxfer/internal/colormap"
	"github.com/otcolor/otcolor/colorxfer/internal/pipeline"
	"github.com/otcolor/otcolor/colorxfer/internal/sets"
	"github.com/otcolor/otcolor/colorxfer/lut"
)

// A Transform maps colours to colours. It is immutable and safe to share.
//
// One fitted with [Options.Local] above 0 may also vary across its source, and
// is then only for that picture, at any size. Map, Tone and LUT give the map
// from which it departs, which is not the best single map.
type Transform struct {
	stages pipeline.Stages
	report Report
	areas  *areaPair // a pointer, so that Transform stays comparable
	tables pipeline.Cache
}

// FromLUT returns the transform that applies a saved look. A picture in
// another colour space than the look's is converted for it and back, as by
// [lut.LUT.MapIn]. Of the options it uses Strength and Regrain, which here
// defaults to 0.
func FromLUT(look *lut.LUT, opts Options) (*Transform, error) {
	if err := opts.Validate(); err != nil {
		return nil, err
	}
	if look == nil {
		return nil, fmt.Errorf("%w: the look is nil", ErrInvalid)
	}
	amounts := opts.smoothAmounts()
	amounts.KeepBars = false
	return &Transform{stages: pipeline.Stages{Map: pipeline.Saved{LUT: look}, Amounts: amounts}}, nil
}

// stagesIn returns those for a model of a set's or a clip's working space.
func stagesIn(w sets.WorkingSpace, model *colormap.Model, amounts pipeline.Amounts) pipeline.Stages {
	return pipeline.Stages{Shifts: colormap.RangeShifts{Source: w.Shift, Reference: w.Shift}, Map: pipeline.Fitted{Model: model}, Amounts: amounts}
}

func (t *Transform) validate() error {
	if t == nil || t.stages.Map == nil {
		return fmt.Errorf("%w: the transform does not come from Fit, FromLUT or a Series", ErrInvalid)
	}
	return nil
}

// Report says how t was fitted. It is zero for a transform from [FromLUT]
// or a [Series].
func (t *Transform) Report() Report { return t.report }

// Areas says where the fit found shared content, blank areas and faces. For a
// pool they are those of the picture with index 0. They must not be changed.
func (t *Transform) Areas() (source, reference Areas) {
	if t.areas == nil {
		return Areas{}, Areas{}
	}
	return t.areas.source, t.areas.reference
}

// Map returns what t makes of one colour, given by its values from 0 to 1 in
// space. The result is in the same space and within its gamut.
func (t *Transform) Map(rgb [3]float64, space *colorspace.Space) [3]float64 {
	if t.stages.Map == nil {
		return colormap.Clip(rgb)
	}
	return t.stages.Convert(rgb, space)
}

// Tone returns the lightness that t gives to a grey of lightness l. Both are
// L*, from 0 to 100.
func (t *Transform) Tone(l float64) float64 {
	srgb := colorspace.SRGB()
	return srgb.ToLab(t.Map(srgb.FromLab(colorspace.Lab{L: l}), srgb)).L
}

// LUT samples t into a table of the given size, for pixels in space. A table
// cannot hold regrain, so it gives the result of a Regrain of 0.
func (t *Transform) LUT(size int, space *colorspace.Space) (*lut.LUT, error) {
	if err := t.validate(); err != nil {
		return nil, err
	}
	applied, err := t.stages.AsApplied(&t.tables, space)
	if err != nil {
		return nil, err
	}
	look, err := lut.New(size, applied)
	if err != nil {
		return nil, err
	}
	return look.WithSpace(space), nil
}

// Apply returns a graded copy of a picture, with the same bounds, colour space
// and alpha. Pixels under a black mask keep their values exactly. So do
// those without data and, for a fitted transform, bars and frames, unless
// [Options.GradeBlank] or [MatchPalette] was asked for.
//
// An *image.RGBA, NRGBA, RGBA64 or NRGBA64 gives its own type. Any other image
// gives the smallest of those four that holds its depth and alpha.
func (t *Transform) Apply(ctx context.Context, pic Picture) (image.Image, error) {
	return t.apply(ctx, pic, false)
}

// ApplyInPlace is [Transform.Apply] for a caller that has no more use for
// pic.Image. If that is an *image.RGBA, NRGBA, RGBA64 or NRGBA64, it is
// overwritten and returned, which saves the memory and time of a copy; after
// an error it may be partly graded. The mask must not share its pixels. A JPEG
// that imagefile has read as Compact gives a picture that is graded as it is read.
func (t *Transform) ApplyInPlace(ctx context.Context, pic Picture) (image.Image, error) {
	return t.apply(ctx, pic, true)
}

func (t *Transform) apply(ctx context.Context, pic Picture, inPlace bool) (image.Image, error) {
	if err := t.validate(); err != nil {
		return nil, err
	}
	if err := pic.validate(); err != nil {
		return nil, err
	}
	return t.stages.Apply(ctx, &t.tables, analysis.Picture(pic), inPlace)
}
