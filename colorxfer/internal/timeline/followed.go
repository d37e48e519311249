package timeline

import (
	"cmp"
	"context"
	"slices"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/colormap"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
	"github.com/otcolor/otcolor/colorxfer/internal/paired"
	"github.com/otcolor/otcolor/colorxfer/internal/sets"
	"github.com/otcolor/otcolor/colorxfer/internal/transport"
)

// A Followed shot has a grade for each target that it shows, and passes from one to the next.
type Followed struct {
	grades []*grade
	// Share is how much of a frame usually shows a target.
	Share float64
}

// A grade has curves that bring each frame to one target, as near as smooth curves can.
type grade struct {
	space  *colorspace.Space
	curves []sets.Curves
	// For a look that they cannot hold, back leads on from there to the colours of
	// a typical frame, and rest from those to the target.
	back    sets.Curves
	rest    *colormap.Model
	clipped sets.Channels
	grounds colormap.Grounds
	// It takes over from the grade before between these two frames.
	from, to float64
}

// Finish returns nil if no frame showed the reference.
func (t *Tracker) Finish(ctx context.Context, settings transport.Settings) (*Followed, error) {
	if len(t.targets) > 1 { // the last frame is a likely place for a still
		t.nextSearch = 0
	}
	if t.timeline.sinceKeyframe() > 0 {
		if err := t.makeKeyframe(ctx); err != nil {
			return nil, err
		}
	}
	stops := t.stops()
	if len(stops) == 0 {
		return nil, nil
	}
	f := new(Followed)
	for i, s := range stops {
		g, err := t.gradeTo(ctx, s.target, settings)
		if err != nil {
			return nil, err
		}
		if i > 0 {
			g.from, g.to = transition(stops[i-1], s)
		}
		f.grades = append(f.grades, g)
		for _, m := range s.matches {
			f.Share += m.share / float64(len(s.matches)*len(stops))
		}
	}
	return f, nil
}

// A stop is a target, and the frame at which the shot meets it.
type stop struct {
	*target
	frame int
}

// stops returns those of the targets that the shot shows, in order. Another copy overrules any stills.
func (t *Tracker) stops() (stops []stop) {
	if t.copy.anchors != nil {
		return []stop{{target: &t.copy}}
	}
	shown := slices.DeleteFunc(slices.Clone(t.targets), func(to *target) bool { return to.anchors == nil })
	if len(shown) == 1 {
		return []stop{{target: shown[0]}}
	}
	for i, to := range shown {
		// A grade that changed within fewer frames would flash, so the earlier still wins.
		const closest = 3
		frame := to.home(float64(i) / float64(len(shown)-1))
		if !slices.ContainsFunc(stops, func(s stop) bool { return max(s.frame-frame, frame-s.frame) < closest }) {
			stops = append(stops, stop{to, frame})
		}
	}
	slices.SortFunc(stops, func(a, b stop) int { return cmp.Compare(a.frame, b.frame) })
	return stops
}

// transition returns the frames over which the grade passes from one stop to the next:
// those that show both or neither, and no fewer than a keyframe lasts.
func transition(a, b stop) (from, to float64) {
	leaves, enters := a.anchors[len(a.anchors)-1].frame, b.anchors[0].frame
	from, to = float64(min(leaves, enters)), float64(max(leaves, enters))
	first, last := float64(a.frame), float64(b.frame)
	from, to = num.Clamp(from, first, last), num.Clamp(to, first, last)
	length := min(max(to-from, keyframeLife), last-first)
	from = num.Clamp((from+to-length)/2, first, last-length)
	return from, from + length
}

func (t *Tracker) gradeTo(ctx context.Context, to *target, settings transport.Settings) (_ *grade, err error) {
	g := &grade{space: t.Space, clipped: to.clipped}
	isCopy := to == &t.copy
	if !isCopy { // a copy's plain ground is the same one, and is matched like the rest
		g.grounds = to.grounds
	}
	if g.curves, err = t.timeline.solve(ctx, to.anchors, isCopy); err != nil {
		return nil, err
	}
	for _, m := range to.matches {
		g.back = g.back.Plus(-1/float64(len(to.matches)), g.curves[m.frame])
	}

	const most, good, better = 0.75, 0.7, 0.75 // a quantile, a residual in ΔE, and a ratio of residuals
	smooth := residual(g.pooled(to.matches), colormap.Identity(), most)
	if smooth < good {
		return g, nil
	}
	pairs := g.pooled(to.matches, g.back)
	fit, err := paired.Scene(ctx, paired.Shots{Pairs: pairs, Space: colormap.Widest(t.Space, to.space)}, settings)
	if err != nil {
		return nil, err
	}
	if residual(pairs, fit.Model, most) < better*smooth {
		g.rest = fit.Model
	}
	return g, nil
}

// pooled returns the matches' pairs, with the frames' colours put through their curves and then more.
func (g *grade) pooled(matches []match, more ...sets.Curves) (pairs []paired.Pair) {
	for _, m := range matches {
		model := sets.Model(g.space, 0, append([]sets.Curves{g.curves[m.frame]}, more...)...)
		for i := 0; i < len(m.pairs); i += (len(matches) + 1) / 2 {
			p := m.pairs[i]
			p.From = model.Map(p.From)
			pairs = append(pairs, p)
		}
	}
	return pairs
}

// Model returns the map for a frame of the shot.
func (f *Followed) Model(frame int, keepBlank bool) *colormap.Model {
	at := len(f.grades) - 1
	for at > 0 && float64(frame) <= f.grades[at].from {
		at--
	}
	g := f.grades[at]
	m := g.model(frame, keepBlank)
	if float64(frame) >= g.to {
		return m
	}
	// Grades are mixed in linear light, as two lamps would be.
	before, share := f.grades[at-1].model(frame, keepBlank), num.Ramp(float64(frame), g.from, g.to)
	return m.With(func(c colorspace.Lab) colorspace.Lab {
		mixed, after := g.space.LinearFromLab(before.Map(c)), g.space.LinearFromLab(m.Map(c))
		for ch := range mixed {
			mixed[ch] = num.Lerp(mixed[ch], after[ch], share)
		}
		return g.space.ToLab(g.space.FromLinear(mixed))
	})
}

func (g *grade) model(frame int, keepBlank bool) *colormap.Model {
	m := sets.Model(g.space, g.clipped, g.curves[frame])
	if g.rest != nil {
		m = g.rest.After(sets.Model(g.space, g.clipped, g.curves[frame], g.back).Map)
	}
	if keepBlank {
		return m.Pinned(g.grounds)
	}
	return m
}
