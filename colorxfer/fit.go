package colorxfer

import (
	"context"
	"fmt"

	"github.com/otcolor/otcolor/colorxfer/internal/look"
)

// Fit finds the transform that gives pictures with the colours of src those
// of ref. It costs the same for pictures of any size. Under [MatchScene], the
// error wraps [ErrNothingShared] if they show different things.
func Fit(ctx context.Context, src, ref *Palette, opts Options) (_ *Transform, err error) {
	if err := opts.Validate(); err != nil {
		return nil, err
	}
	if err := src.validate(); err != nil {
		return nil, fmt.Errorf("source: %w", err)
	}
	if err := ref.validate(); err != nil {
		return nil, fmt.Errorf("reference: %w", err)
	}
	t := &Transform{settings: opts.settings(), gains: gains{src.gain, ref.gain}, areas: new(areaPair)}
	if t.keepBlank {
		t.noteBlank(src, ref)
		if src.content == nil {
			return t.idle(), ctx.Err()
		}
	}

	var shared sharedContent
	if t.match == MatchAuto || t.match == MatchScene {
		if shared, err = findShared(ctx, src, ref, t.keepBlank); err != nil {
			return nil, err
		}
	}
	switch {
	case shared.pairs != nil:
		err = t.fitScene(ctx, shared)
	case t.match == MatchScene:
		err = ErrNothingShared
	case t.match == MatchPalette:
		t.report.Match = MatchPalette
		t.model, err = look.Palette(ctx, src.sample(false), ref.sample(false), t.fit)
	default:
		err = t.fitLook(ctx, src, ref)
	}
	if err != nil {
		return nil, err
	}

	for _, ground := range src.grounds {
		if ground != nil && t.keepBlank {
			t.model.Pin(*ground)
		}
	}
	r, m := &t.report, t.model
	r.Bounds, r.Iterations, r.Kernel, r.Alignment = m.Bounds, m.Iterations, m.Kernel, m.Alignment
	return t, nil
}

func (t *Transform) noteBlank(src, ref *Palette) {
	t.report.Blank, t.report.ReferenceBlank = src.blank, ref.blank
	if len(src.shots) > 0 {
		t.areas.source.Blank = src.shots[0].blankMask()
	}
	if len(ref.shots) > 0 {
		t.areas.reference.Blank = ref.shots[0].blankMask()
	}
}
