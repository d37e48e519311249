package clip

import (
	"context"
	"slices"
	"sort"

	"github.com/otcolor/otcolor/cmd/otcolor/internal/cli"
	"github.com/otcolor/otcolor/colorxfer"
	"github.com/otcolor/otcolor/colorxfer/batch"
)

// saveLooks saves a look for each shot, and returns the grading that they repeat.
func (g *Grader) saveLooks(ctx context.Context, f *Footage, c grading, r *batch.Result) (_ grading, err error) {
	shots := f.shots
	if g.Shared {
		shots = []colorxfer.Shot{{Last: f.Frames - 1}}
	} else if shots == nil {
		if shots, err = g.findShots(ctx, f); err != nil {
			return c, err
		}
	}
	looks := make([]*colorxfer.Transform, len(shots))
	for i, shot := range shots {
		if looks[i] = c.whole; f.shots != nil {
			if looks[i], err = c.each(f.middle(shot)); err != nil {
				return c, err
			}
		}
		file := g.LookOf(f.Name, i+1)
		if err := file.Check(); err != nil {
			return c, err
		}
		r.Looks = append(r.Looks, file.Path)
		g.Verbosef("%s: %s is for frames %d to %d", f.Name, file.Path, shot.First, shot.Last)
	}
	// The first is saved last, so that --skip-existing can tell by it that all are there.
	for i, look := range slices.Backward(looks) {
		warnings, err := g.SaveLook(ctx, g.LookOf(f.Name, i+1), look, f.Space)
		if err != nil {
			return c, err
		}
		if i == 0 { // those of the others say the same
			r.Warnings = append(r.Warnings, warnings...)
		}
	}
	if f.shots != nil {
		c.each = func(frame int) (*colorxfer.Transform, error) {
			shot := sort.Search(len(shots)-1, func(i int) bool { return shots[i].Last >= frame })
			return looks[shot].Faded(f.fade(frame)), nil
		}
	}
	return c, nil
}

// findShots finds the cuts in a clip that gets one map, and so has not been followed.
func (g *Grader) findShots(ctx context.Context, f *Footage) ([]colorxfer.Shot, error) {
	// A match of light is the quickest that looks for cuts. Its maps are not used.
	clip, err := colorxfer.NewClip(f.Palette, colorxfer.Options{Match: colorxfer.MatchLight, GradeBlank: g.Options.GradeBlank})
	if err != nil {
		return nil, err
	}
	if err := f.measure(ctx, g, clip.Add); err != nil {
		return nil, err
	}
	err = clip.Finish(ctx)
	return clip.Shots(), cli.Blame(f.Name, err)
}

// middle returns the frame in the middle of those of a shot that lie in no fade.
func (f *Footage) middle(shot colorxfer.Shot) int {
	var unfaded []int
	for frame := shot.First; frame <= shot.Last; frame++ {
		if f.fade(frame).Depth == 0 {
			unfaded = append(unfaded, frame)
		}
	}
	if len(unfaded) == 0 {
		return shot.First
	}
	return unfaded[len(unfaded)/2]
}
