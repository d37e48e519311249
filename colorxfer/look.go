package colorxfer

import (
	"context"

	"github.com/otcolor/otcolor/colorxfer/internal/look"
	"github.com/otcolor/otcolor/internal/parallel"
)

func (t *Transform) fitLook(ctx context.Context, src, ref *Palette) (err error) {
	var from, to look.Sample
	var own *skySighting
	err = parallel.For(ctx, 2, func(_, side int) (err error) {
		if side == 0 {
			from, own, err = t.lookSample(ctx, src, &t.report.Sky, &t.areas.source)
		} else {
			to, _, err = t.lookSample(ctx, ref, &t.report.ReferenceSky, &t.areas.reference)
		}
		return err
	})
	if err != nil {
		return err
	}
	if t.skin > 0 {
		if from.Faces, err = src.skin(ctx); err != nil {
			return err
		}
	}
	if len(from.Faces) > 0 {
		// The reference's people matter only as complexions to keep off these.
		if to.Faces, err = ref.skin(ctx); err != nil {
			return err
		}
		seen, _ := src.shots[0].faces()
		for _, f := range seen {
			t.areas.source.Faces = append(t.areas.source.Faces, f.box)
		}
	}
	t.report.Match, t.report.Faces = MatchLook, len(from.Faces)
	if t.local == 0 || own == nil {
		t.model, err = look.Look(ctx, from, to, t.skin, t.fit)
		return err
	}
	t.across = &departures{cover: src.shots[0].cover(), blend: own.Blend}
	t.model, t.across.second, err = look.Apart(ctx, from, to, t.skin, t.fit)
	return err
}

// lookSample returns a palette's colours with their skies, and the first
// picture's sky or nil. It notes what it found in share and areas.
func (t *Transform) lookSample(ctx context.Context, p *Palette, share *float64, areas *Areas) (sample look.Sample, first *skySighting, err error) {
	skies, err := p.skies(ctx)
	if err != nil {
		return sample, nil, err
	}
	if sample, *share = p.divided(skies); sample.Colors == nil || !t.keepBlank && p.blank != (Blank{}) {
		*share = 0
		return look.Sample{Colors: p.sample(t.keepBlank)}, nil, nil
	}
	if first = skies[0]; first != nil {
		areas.Sky = p.shots[0].overWhole(first.Mask(), 0)
	}
	return sample, first, nil
}
