package colorxfer

import (
	"context"

	"github.com/otcolor/otcolor/colorxfer/internal/look"
)

func (t *Transform) fitLook(ctx context.Context, src, ref *Palette) (err error) {
	from, to := look.Sample{Colors: src.sample(t.keepBlank)}, look.Sample{Colors: ref.sample(t.keepBlank)}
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
	t.model, err = look.Look(ctx, from, to, t.skin, t.fit)
	return err
}
