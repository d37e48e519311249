package ui

import (
	"cmp"
	"context"
	"path/filepath"
	"slices"
	"strings"

	"github.com/otcolor/otcolor/cmd/otcolor/internal/ui/album"
	"github.com/otcolor/otcolor/colorxfer"
)

// A chain is the photos that may reach the reference through each other, as
// those of a batch do under --match light. Like a mask, it never changes.
type chain struct {
	frames []album.Version // in a batch's order, on which the result depends
	key    string          // is the same for the same frames
}

// newChain leaves out the photos that no one batch could write under their own names.
func newChain(photos []album.Version) *chain {
	c, taken := &chain{}, nameSet{}
	for _, v := range photos {
		name := stem(recipe{source: subject{Version: v}}.outputName()) + ".png"
		if taken.claim(portable(name)) == name {
			c.frames = append(c.frames, v)
		}
	}
	absolute := func(v album.Version) string {
		path, _ := filepath.Abs(v.Name)
		return filepath.ToSlash(cmp.Or(path, v.Name))
	}
	slices.SortFunc(c.frames, func(a, b album.Version) int { return strings.Compare(absolute(a), absolute(b)) })
	var keys []string
	for _, v := range c.frames {
		keys = append(keys, v.Key())
	}
	c.key = strings.Join(keys, " ")
	return c
}

// leads reports whether a batch of the chain's frames can give the recipe's result.
func (c *chain) leads(r recipe) bool {
	return r.options.Match == colorxfer.MatchLight && r.source.mask == nil && r.reference.mask == nil &&
		len(c.frames) > 1 && slices.Contains(c.frames, r.source.Version)
}

// A survey is what has been measured of a chain. It takes a read of every frame,
// so a request that is withdrawn leaves it for the next to go on with.
type survey struct {
	turn     turn
	shoot    colorxfer.Shoot
	measured int
	fits     cache[subject, colorxfer.ShootFit] // by the reference
}

// fit matches the recipe's source to its reference, through its chain if it has one.
func (s *studio) fit(ctx context.Context, r recipe, source, reference *colorxfer.Palette, o colorxfer.Options) (*colorxfer.Transform, error) {
	if r.chain == nil {
		return colorxfer.Fit(ctx, source, reference, o)
	}
	sv, _ := s.surveys.get(r.chain.key, func() (*survey, error) {
		return &survey{turn: newTurn(), fits: cache[subject, colorxfer.ShootFit]{limit: 4}}, nil
	})
	var fit colorxfer.ShootFit
	err := sv.turn.take(ctx, func() (err error) {
		if err = s.measure(ctx, r.chain.frames, sv); err == nil {
			fit, err = sv.fits.get(r.reference, func() (colorxfer.ShootFit, error) { return sv.shoot.Match(ctx, reference) })
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	return fit(ctx, slices.Index(r.chain.frames, r.source.Version), source, o)
}

// measure adds the frames that the survey lacks. As in a batch, one that cannot be read is passed over.
func (s *studio) measure(ctx context.Context, frames []album.Version, sv *survey) error {
	for i, v := range frames {
		if i == sv.measured {
			if a, err := s.analyze(ctx, subject{Version: v}, s.opener(ctx, v)); err == nil {
				_ = sv.shoot.Add(ctx, i, a.palette)
			}
		}
		if err := cmp.Or(ctx.Err(), v.Check()); err != nil {
			return err
		}
		sv.measured = max(sv.measured, i+1)
	}
	return nil
}
