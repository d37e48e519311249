package colorxfer

import (
	"context"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/paired"
	"github.com/otcolor/otcolor/colorxfer/internal/sets"
	"github.com/otcolor/otcolor/colorxfer/internal/transport"
)

// A followed shot has curves that bring each frame to the reference, as near as
// smooth curves can.
type followed struct {
	space  *colorspace.Space
	curves []sets.Curves
	// For a grade that they cannot hold, back leads on from there to the colours of
	// a typical frame, and rest from those to the reference.
	back    sets.Curves
	rest    *transport.Model
	clipped sets.Channels
	grounds [2]*colorspace.Lab
	share   float64
}

// finish returns nil if no frame showed the reference.
func (t *track) finish(ctx context.Context, s settings) (_ *followed, err error) {
	if t.course.SinceKey() > 0 {
		if err := t.makeKey(ctx); err != nil {
			return nil, err
		}
	}
	if len(t.glimpses) == 0 {
		return nil, nil
	}
	f := &followed{space: t.space, clipped: t.clipped, grounds: t.best.grounds}
	if f.curves, err = t.course.Solve(ctx); err != nil {
		return nil, err
	}
	for _, g := range t.glimpses {
		f.back = f.back.Plus(-1/float64(len(t.glimpses)), f.curves[g.value.frame])
		f.share += g.value.share / float64(len(t.glimpses))
	}

	const most, good, better = 0.75, 0.7, 0.75 // a quantile, a miss in ΔE, and a ratio of misses
	smooth := miss(t.pooled(f), transport.Identity(), most)
	if smooth < good {
		return f, nil
	}
	fit, pairs := &Transform{settings: s, areas: new(areaPair)}, t.pooled(f, f.back)
	if err := fit.fitScene(ctx, sharedContent{pairs: pairs, source: t.best.shots[0], space: widest(t.space, t.ref.shots[0].space)}); err != nil {
		return nil, err
	}
	if miss(pairs, fit.model, most) < better*smooth {
		f.rest = fit.model
	}
	return f, nil
}

// pooled returns the glimpses' pairs, with the frames' colours put through their curves and then more.
func (t *track) pooled(f *followed, more ...sets.Curves) (pairs []paired.Pair) {
	for _, g := range t.glimpses {
		model := sets.Model(t.space, 0, append([]sets.Curves{f.curves[g.value.frame]}, more...)...)
		for i := 0; i < len(g.value.pairs); i += (len(t.glimpses) + 1) / 2 {
			p := g.value.pairs[i]
			p.From = model.Map(p.From)
			pairs = append(pairs, p)
		}
	}
	return pairs
}

// model returns the map for a frame of the shot.
func (f *followed) model(frame int, keepBlank bool) *transport.Model {
	m := sets.Model(f.space, f.clipped, f.curves[frame])
	if f.rest != nil {
		steady := sets.Model(f.space, f.clipped, f.curves[frame], f.back).Map
		*m = *f.rest
		m.Map = func(c colorspace.Lab) colorspace.Lab { return f.rest.Map(steady(c)) }
	}
	for _, ground := range f.grounds {
		if ground != nil && keepBlank {
			m.Pin(*ground)
		}
	}
	return m
}
