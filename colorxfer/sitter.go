package colorxfer

import (
	"context"
	"sync"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/colormap"
	"github.com/otcolor/otcolor/colorxfer/internal/look"
	"github.com/otcolor/otcolor/colorxfer/internal/subject"
)

// A sitter is whoever a look's source and reference both show, if anyone. Their face should
// take the reference's colour, where a look would guard the one that it has. So the source is
// first given the light that they tell of, and the look that follows leaves their skin alone.
type sitter struct {
	subject.Match
	// light is fitted when it is first called for, since a look that repaints needs none.
	light func() *colormap.Model
	// share is how much of the light comes before the look. It is 0 between strangers.
	share float64
}

func (p problem) sitter(ctx context.Context) (s sitter, err error) {
	if p.skin > 0 {
		if s.Match, err = subject.Find(ctx, p.src, p.ref); err != nil {
			return s, err
		}
	}
	s.share = s.Trust * p.skin
	s.light = sync.OnceValue(func() *colormap.Model {
		fit, _ := p.estimateLight(context.WithoutCancel(ctx), s.Anchor) // with the faces found, only a context could fail it
		return fit.model()
	})
	return s, nil
}

func (s sitter) relight(c colorspace.Lab) colorspace.Lab {
	return colormap.Blend(c, s.light().Map(c), s.share, s.share)
}

func (s sitter) relit(sample look.Sample) look.Sample {
	if s.share == 0 {
		return sample
	}
	return sample.Mapped(s.relight)
}

// lightLeft is the change of light that a relit source still lacks.
func (s sitter) lightLeft() *colormap.Model {
	whole := &colormap.Model{Map: func(c colorspace.Lab) colorspace.Lab { return s.light().Map(c) }}
	return colormap.Between(whole, colormap.Identity(), s.share)
}

// holding returns the map for the source, given the look for the relit one.
func (s sitter) holding(m *colormap.Model) *colormap.Model {
	skin := s.relight(s.Color())
	// A bend of the whole tone curve takes the skin back to its lightness. Pinning alone would flatten the face.
	looked := m.Map(skin).L
	bent := m.With(func(c colorspace.Lab) colorspace.Lab {
		c = m.Map(c)
		c.L += (skin.L - looked) * max(min(c.L/max(looked, 1), (100-c.L)/max(100-looked, 1)), 0)
		return c
	})
	return colormap.Between(m, bent.Pinned(colormap.Grounds{&skin}), s.share).After(s.relight)
}
