package timeline

import (
	"context"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/analysis"
	"github.com/otcolor/otcolor/colorxfer/internal/colormap"
	"github.com/otcolor/otcolor/colorxfer/internal/paired"
	"github.com/otcolor/otcolor/colorxfer/internal/sets"
	"github.com/otcolor/otcolor/colorxfer/internal/transport"
)

// A Followed shot has curves that bring each frame to the reference, as near as
// smooth curves can.
type Followed struct {
	space  *colorspace.Space
	curves []sets.Curves
	// For a grade that they cannot hold, back leads on from there to the colours of
	// a typical frame, and rest from those to the reference.
	back    sets.Curves
	rest    *colormap.Model
	clipped sets.Channels
	// Best is the frame that shows most of the reference, and Share how much of a frame usually does.
	Best  *analysis.Palette
	Share float64
}

// Finish returns nil if no frame showed the reference.
func (t *Tracker) Finish(ctx context.Context, settings transport.Settings) (_ *Followed, err error) {
	if t.timeline.sinceKeyframe() > 0 {
		if err := t.makeKeyframe(ctx); err != nil {
			return nil, err
		}
	}
	if len(t.matches) == 0 {
		return nil, nil
	}
	f := &Followed{space: t.Space, clipped: t.clipped, Best: t.best}
	if f.curves, err = t.timeline.solve(ctx); err != nil {
		return nil, err
	}
	for _, g := range t.matches {
		f.back = f.back.Plus(-1/float64(len(t.matches)), f.curves[g.frame])
		f.Share += g.share / float64(len(t.matches))
	}

	const most, good, better = 0.75, 0.7, 0.75 // a quantile, a residual in ΔE, and a ratio of residuals
	smooth := residual(t.pooled(f), colormap.Identity(), most)
	if smooth < good {
		return f, nil
	}
	pairs := t.pooled(f, f.back)
	fit, err := paired.Scene(ctx, paired.Shots{Pairs: pairs, Space: colormap.Widest(t.Space, t.ref.Images[0].Space)}, settings)
	if err != nil {
		return nil, err
	}
	if residual(pairs, fit.Model, most) < better*smooth {
		f.rest = fit.Model
	}
	return f, nil
}

// pooled returns the matches' pairs, with the frames' colours put through their curves and then more.
func (t *Tracker) pooled(f *Followed, more ...sets.Curves) (pairs []paired.Pair) {
	for _, g := range t.matches {
		model := sets.Model(t.Space, 0, append([]sets.Curves{f.curves[g.frame]}, more...)...)
		for i := 0; i < len(g.pairs); i += (len(t.matches) + 1) / 2 {
			p := g.pairs[i]
			p.From = model.Map(p.From)
			pairs = append(pairs, p)
		}
	}
	return pairs
}

// Model returns the map for a frame of the shot.
func (f *Followed) Model(frame int, keepBlank bool) *colormap.Model {
	m := sets.Model(f.space, f.clipped, f.curves[frame])
	if f.rest != nil {
		m = f.rest.After(sets.Model(f.space, f.clipped, f.curves[frame], f.back).Map)
	}
	if keepBlank {
		return m.Pinned(f.Best.Grounds)
	}
	return m
}
