package clip

import (
	"context"
	"errors"
	"image"
	"slices"

	"github.com/otcolor/otcolor/cmd/otcolor/internal/cli"
	"github.com/otcolor/otcolor/cmd/otcolor/internal/video"
	"github.com/otcolor/otcolor/colorxfer"
)

// A possibleCopy is a reference clip, in which a source's frames are looked for.
type possibleCopy struct {
	*Footage
	align  func(frame int) (match int, likeness float64)
	cursor *video.Cursor
}

// copiesOf aligns a clip with the references, and reads through any that has not been.
func (g *Grader) copiesOf(ctx context.Context, f *Footage, references []*Footage) (copies []possibleCopy, err error) {
	for _, ref := range references {
		for _, unread := range []*Footage{f, ref} {
			if unread.index != nil {
				continue
			}
			if err := unread.readThrough(ctx, g, true); err != nil {
				return nil, err
			}
			if g.Options.GradeBlank {
				unread.fades = nil
			}
		}
		ratio := 1.0
		if f.Interval > 0 && ref.Interval > 0 {
			ratio = f.Interval / ref.Interval
		}
		copies = append(copies, possibleCopy{ref, f.index.Align(ref.index, ratio), ref.Cursor(measuredSide)})
	}
	return copies, nil
}

// find is align, but a frame in a fade is no match.
func (c possibleCopy) find(frame int) (match int, likeness float64) {
	if match, likeness = c.align(frame); c.fade(match).Depth > 0 {
		return 0, 0
	}
	return match, likeness
}

// counterpart returns the palette of a source's frame in whichever copy has the likest, or nil.
func counterpart(ctx context.Context, copies []possibleCopy, frame int) (*colorxfer.Palette, error) {
	var best possibleCopy
	index, likeness := 0, 0.0
	for _, c := range copies {
		if match, own := c.find(frame); own > likeness {
			best, index, likeness = c, match, own
		}
	}
	if likeness == 0 {
		return nil, nil
	}
	picture, err := best.cursor.Frame(ctx, index)
	if picture == nil {
		return nil, err
	}
	palette, err := best.analyze(ctx, picture)
	if errors.Is(err, colorxfer.ErrEmpty) {
		return nil, nil
	}
	return palette, err
}

// fitWhole returns one map for all of a clip. The samples of two copies of a film
// may all fall in different shots, so it then tries the same frames of each.
func (g *Grader) fitWhole(ctx context.Context, f *Footage, target Target, options colorxfer.Options) (*colorxfer.Transform, error) {
	whole, failure := colorxfer.Fit(ctx, f.Palette, target.Palette, options)
	if errors.Is(failure, colorxfer.ErrNothingShared) || failure == nil && options.Match == colorxfer.MatchAuto && whole.Report().Match != colorxfer.MatchScene {
		copies, err := g.copiesOf(ctx, f, target.Clips)
		if err != nil {
			return nil, err
		}
		options.Match = colorxfer.MatchScene
		for _, c := range copies {
			if scene, err := c.fitSamples(ctx, f, options); !errors.Is(err, colorxfer.ErrNothingShared) {
				return scene, err
			}
		}
	}
	return whole, cli.Blame(f.Name, failure)
}

// fitSamples fits a clip's samples to the same frames of the copy.
func (c possibleCopy) fitSamples(ctx context.Context, f *Footage, options colorxfer.Options) (*colorxfer.Transform, error) {
	var matches []int
	for _, frame := range f.sampled {
		if match, likeness := c.find(frame); likeness > 0 {
			matches = append(matches, match)
		}
	}
	if slices.Sort(matches); matches == nil {
		return nil, colorxfer.ErrNothingShared
	}
	ref, err := c.pool(ctx, matches, func(int, *image.NRGBA64) {})
	if err != nil {
		return nil, err
	}
	return colorxfer.Fit(ctx, f.Palette, ref, options)
}
