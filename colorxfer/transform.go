package colorxfer

import (
	"context"
	"fmt"
	"image"
	"sync/atomic"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/blank"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
	"github.com/otcolor/otcolor/colorxfer/internal/pixel"
	"github.com/otcolor/otcolor/colorxfer/internal/transport"
	"github.com/otcolor/otcolor/colorxfer/lut"
)

// A Transform maps colours to colours. It is immutable and safe to share.
//
// One fitted with [Options.Local] above 0 may also vary across its source, and
// is then only for that picture, at any size. Map, Tone and LUT give the map
// from which it departs, which is not the best single map.
type Transform struct {
	settings
	// A transform has either a fitted model or a saved look.
	model  *transport.Model
	look   *lut.LUT
	gains  gains // under which the model was fitted
	fade   fading
	report Report
	// These are pointers, so that Transform stays comparable.
	areas  *areaPair
	across *departures

	// The tables baked for sRGB and for the latest other space.
	srgb, other atomic.Pointer[baked]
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
	s := opts.settings()
	s.regrain = valueOr(opts.Regrain, 0)
	return &Transform{settings: s, look: look}, nil
}

// idle makes t change nothing, and returns it.
func (t *Transform) idle() *Transform {
	t.model, t.look, t.strength = transport.Identity(), nil, 0
	return t
}

func (t *Transform) validate() error {
	if t == nil || t.model == nil && t.look == nil {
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
	rgb = clip(rgb)
	switch {
	case t.model != nil:
		return clip(t.fade.around(rgb, func(rgb [3]float64) [3]float64 { return intoGamut(t.mapModel(space.ToLab(rgb)), space) }))
	case t.look != nil:
		return clip(t.fade.around(rgb, func(rgb [3]float64) [3]float64 { return clip(t.mapLook(rgb, space)) }))
	}
	return rgb
}

// mapModel makes the share of the fitted change that the options ask for.
func (t *Transform) mapModel(c colorspace.Lab) colorspace.Lab {
	to := t.gains.reference.dim(t.model.Map(t.gains.source.brighten(c)))
	return transport.Blend(c, to, t.strength*t.luminance, t.strength*t.chroma)
}

// mapLook does not clip, since a look may hold values past 0 and 1 that shape
// the colours interpolated between them.
func (t *Transform) mapLook(rgb [3]float64, space *colorspace.Space) [3]float64 {
	const limit = 1e3 // keeps sums within what the kernels can round
	out := t.look.MapIn(rgb, space)
	for c := range out {
		out[c] = num.Lerp(rgb[c], num.Clamp(out[c], -limit, limit), t.strength)
	}
	return out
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
	applied, err := t.asApplied(space)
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
	canvas, ok := pixel.Adopt(pic.Image)
	if !ok || !inPlace {
		var err error
		if canvas, err = pixel.Copy(ctx, pic.Image); err != nil {
			return nil, err
		}
	}
	area := pic.Image.Bounds()
	if t.keepBlank && t.model != nil {
		// Each picture of a series is looked at, since bars and fades come and go.
		area = blank.Inside(pic.Image, t.gains.source.factor())
	}
	if t.strength == 0 || area.Empty() {
		return canvas.Image, nil
	}
	grade, err := t.grade(ctx, pic.Space)
	if err != nil {
		return nil, err
	}
	grade.Masks, grade.Area = t.masks(pic), area.Sub(pic.Image.Bounds().Min)
	if t.keepBlank {
		grade.NoData = pic.NoData
	}
	if err := grade.Apply(ctx, canvas); err != nil {
		return nil, err
	}
	return canvas.Image, nil
}
