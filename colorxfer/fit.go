package colorxfer

import (
	"context"
	"fmt"

	"github.com/otcolor/otcolor/colorxfer/internal/look"
	"github.com/otcolor/otcolor/colorxfer/internal/transport"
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
	if len(src.shots) != 1 || t.match == MatchLight {
		t.local = 0
	}

	var shared sharedContent
	if t.match != MatchLook && t.match != MatchPalette {
		if shared, err = findShared(ctx, src, ref, t.keepBlank); err != nil {
			return nil, err
		}
	}
	if shared.pairs == nil && t.match == MatchScene {
		if shared, err = findSmall(ctx, src, ref, t.keepBlank); err != nil {
			return nil, err
		}
	}
	if err := t.fitMap(ctx, src, ref, shared); err != nil {
		return nil, err
	}
	if t.report.Local = t.across != nil; t.report.Local && t.local < 1 {
		// The map too must come from the best single one.
		single := &Transform{settings: t.settings, gains: t.gains, areas: new(areaPair)}
		single.local = 0
		if err := single.fitMap(ctx, src, ref, shared); err != nil {
			return nil, err
		}
		for _, m := range t.models() {
			*m = *transport.Between(single.model, new(*m), t.local)
		}
	}

	for _, ground := range src.grounds {
		for _, m := range t.models() {
			if ground != nil && t.keepBlank {
				m.Pin(*ground)
			}
		}
	}
	r, m := &t.report, t.model
	r.Bounds, r.Iterations, r.Kernel, r.Alignment = m.Bounds, m.Iterations, m.Kernel, m.Alignment
	return t, nil
}

// fitMap sets the model and, if t.local allows and the pictures ask for them, the
// departures from it. Both are at full strength.
func (t *Transform) fitMap(ctx context.Context, src, ref *Palette, shared sharedContent) (err error) {
	switch {
	case t.match == MatchLight:
		return t.fitLight(ctx, src, ref, shared)
	case shared.pairs != nil:
		return t.fitScene(ctx, shared)
	case t.match == MatchScene:
		return ErrNothingShared
	case t.match == MatchPalette:
		t.report.Match = MatchPalette
		t.model, err = look.Palette(ctx, src.sample(false), ref.sample(false), t.fit)
		return err
	}
	return t.fitLook(ctx, src, ref)
}

func (t *Transform) models() []*transport.Model {
	if t.across == nil || t.across.second == nil {
		return []*transport.Model{t.model}
	}
	return []*transport.Model{t.model, t.across.second}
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
