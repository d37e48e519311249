// Package clip fits a grade to a video clip and has package video apply it.
//
// footage.go reads the frames that a fit needs, grader.go chooses between one map
// and a grade that follows the clip, copies.go finds its frames in a reference clip,
// looks.go saves a look for each shot, and deflicker.go steadies one.
package clip

import (
	"cmp"
	"context"
	"fmt"
	"image"
	"image/draw"
	"slices"
	"strings"
	"time"

	"github.com/otcolor/otcolor/cmd/otcolor/internal/cli"
	"github.com/otcolor/otcolor/cmd/otcolor/internal/request"
	"github.com/otcolor/otcolor/cmd/otcolor/internal/video"
	"github.com/otcolor/otcolor/colorxfer"
	"github.com/otcolor/otcolor/colorxfer/batch"
	"github.com/otcolor/otcolor/colorxfer/lut"
	"github.com/otcolor/otcolor/colorxfer/preview"
)

// A Grader is a [batch.Grader] for clips.
type Grader struct {
	*request.Request
	// Masks lie over every frame.
	Masks batch.Options
	// Target is not asked for until the clip has been sampled.
	Target func() (Target, error)
	// Review, if set, sees what one frame is to get before the clip is written.
	Review func(context.Context, batch.Result, colorxfer.Picture) error
	// stamps are those of the clips that it has sampled, by name.
	stamps map[string]video.Stamp
}

// A Target is what the sources are to look like: the colours of the
// references, or one transform that is saved or shared.
type Target struct {
	Palette *colorxfer.Palette
	Saved   *colorxfer.Transform
	// Clips are the references that are clips, and may be other copies of a source.
	Clips []*Footage
	Shown []preview.Photo // the references, kept only for --preview
}

// A grading is the transforms that a clip gets.
type grading struct {
	// whole is one for all of it, and is what is reported.
	whole *colorxfer.Transform
	// each, if set, gives every frame its own.
	each func(frame int) (*colorxfer.Transform, error)
	// toRec709 says that they take the clip out of the space that it is tagged with.
	toRec709 bool
}

// Grade ends after the review if the job has no output.
func (g *Grader) Grade(ctx context.Context, job batch.Job) (r batch.Result, err error) {
	start := time.Now()
	lap := func() time.Duration {
		last := start
		start = time.Now()
		return start.Sub(last)
	}
	f, err := g.open(ctx, job.Source)
	if err != nil {
		return r, err
	}
	r.Size, r.Space, r.Warnings = f.Size, f.Space, f.warnings
	defer g.EndProgress()
	if g.LookFile == "" {
		err = g.survey(ctx, f, job.Output != "", g)
	} else if g.Preview != "" {
		err = f.sample(ctx, g)
	}
	if err != nil {
		return r, err
	}
	r.Times.Read = lap()

	c, err := g.plan(ctx, f)
	if err != nil {
		return r, err
	}
	r.Transform, r.Warnings, r.Times.Fit = c.whole, f.warnings, lap()

	if g.EachLook() {
		if c, err = g.saveLooks(ctx, f, c, &r); err != nil {
			return r, err
		}
	}
	if g.Review != nil {
		shown := r
		if c.each != nil && g.Preview != "" {
			if shown.Transform, err = c.each(f.shownFrame); err != nil {
				return r, err
			}
		}
		err = g.Review(ctx, shown, f.Shown)
	}
	if r.Times.Write = lap(); err != nil || job.Output == "" {
		return r, err
	}
	warnings, err := g.writeClip(ctx, f, c, job.Output)
	r.Warnings, r.Times.Apply = append(r.Warnings, warnings...), lap()
	return r, err
}

func (g *Grader) plan(ctx context.Context, f *Footage) (c grading, err error) {
	options := g.clipOptions()
	if g.Deflicker {
		return g.steadyClip(ctx, f, options)
	}
	target, err := g.Target()
	if err != nil {
		return c, err
	}
	if g.LookFile != "" && !g.LookNamesSpace && f.HDR == "" && (f.Curve == "" || strings.Contains(f.Curve, "log")) {
		// Cameras leave their log curves unnamed, and such a table converts from the values as they are.
		c.toRec709 = f.Space != nil || f.Curve != ""
		f.Space, f.Shown.Space = nil, nil
	}
	if c.whole = target.Saved; c.whole == nil {
		if c.whole, err = g.fitWhole(ctx, f, target, options); err != nil {
			return c, err
		}
	}
	varies := c.whole.Report().Match == colorxfer.MatchScene || options.Match == colorxfer.MatchLight
	if varies && g.LookFile == "" && (g.LUT == "" || g.EachLook()) && !g.Shared {
		c.each, err = g.follow(ctx, f, target, options)
	} else if slices.ContainsFunc(f.fades, func(fade colorxfer.Fade) bool { return fade.Depth > 0 }) {
		whole := c.whole
		c.each = func(frame int) (*colorxfer.Transform, error) { return whole.Faded(f.fade(frame)), nil }
	}
	return c, err
}

// follow fits a clip shot by shot, and lists the shots.
func (g *Grader) follow(ctx context.Context, f *Footage, target Target, options colorxfer.Options) (func(int) (*colorxfer.Transform, error), error) {
	clip, err := colorxfer.NewClip(target.Palette, options)
	if err != nil {
		return nil, err
	}
	copies, err := g.copiesOf(ctx, f, target.Clips)
	if err != nil {
		return nil, err
	}
	clip.SetCopy(func(frame int) (*colorxfer.Palette, error) { return counterpart(ctx, copies, frame) })
	if err = f.measure(ctx, g, clip.Add); err == nil {
		err = cli.Blame(f.Name, clip.Finish(ctx))
	}
	for _, c := range copies {
		err = cmp.Or(err, c.cursor.Close())
	}
	if err != nil {
		return nil, err
	}
	f.shots = clip.Shots()
	unmatched := 0
	for i, shot := range f.shots {
		got := shot.Report.Findings()
		if start, end := shot.Start.String(), shot.End.String(); shot.Follows && start == end {
			got += "; " + start
		} else if shot.Follows {
			got += "; from " + start + " to " + end
		} else if shot.Report.Match == colorxfer.MatchLight && options.Match != colorxfer.MatchLight {
			got = "shows nothing of the reference, so it gets a " + got
			unmatched++
		}
		g.Verbosef("%s: shot %d, frames %d to %d: %s", f.Name, i+1, shot.First, shot.Last, got)
	}
	if unmatched > 0 {
		f.warnings = append(f.warnings, fmt.Sprintf("the reference was not found in %d of its %d shots, so their light was estimated; -v lists them", unmatched, len(f.shots)))
	}
	return clip.Transform, nil
}

// clipOptions leave out what a table cannot hold, so that a preview shows what a clip gets.
func (g *Grader) clipOptions() colorxfer.Options {
	options := g.Options
	options.Regrain, options.Local = new(0.0), nil
	return options
}

func (g *Grader) writeClip(ctx context.Context, f *Footage, c grading, output string) (warnings []string, err error) {
	o := video.Options{Quality: g.Write.Quality, Strip: g.Write.Strip}
	if g.Options.Strength == nil || *g.Options.Strength > 0 {
		o.ToRec709 = c.toRec709
		if o.Look, o.Looks, err = g.looks(f, c); err != nil {
			return nil, err
		}
		var inside image.Rectangle
		if g.LookFile == "" && !g.Options.GradeBlank && g.Options.Match != colorxfer.MatchPalette {
			inside = f.Palette.Blank().Picture
		}
		if o.Weights, err = clipWeights(ctx, f.Size, g.Masks.Mask, inside); err != nil {
			return nil, err
		}
	}
	current := ""
	o.Progress = func(stage string, frames int) {
		if stage != current {
			g.StartProgress(stage, f.Frames)
		}
		// The count may be an estimate, and a full bar would vanish.
		current = stage
		g.SetProgress(min(frames, f.Frames-1))
	}
	return f.Grade(ctx, output, o)
}

// looks returns either the one look of a clip, or the function that gives each frame's.
func (g *Grader) looks(f *Footage, c grading) (video.Look, func(int) (video.Look, error), error) {
	if c.each != nil {
		return nil, func(frame int) (video.Look, error) {
			t, err := c.each(frame)
			return func(rgb [3]float64) [3]float64 { return t.Map(rgb, f.Space) }, err
		}, nil
	}
	// A saved look may be rough, and a wide gamut needs more nodes. Halving the
	// steps keeps those of the usual table.
	size := 33
	if g.LookFile != "" || f.Space != nil {
		size = 2*size - 1
	}
	table, err := c.whole.LUT(size, f.Space)
	if err != nil {
		return nil, nil, err
	}
	return table.Map, nil, nil
}

// clipWeights returns how much of the change each pixel of a frame gets, under
// a mask and inside any bars. It returns nil if they all get all of it.
func clipWeights(ctx context.Context, size image.Point, mask image.Image, inside image.Rectangle) (*image.Gray, error) {
	frame := image.Rectangle{Max: size}
	if inside.Empty() {
		inside = frame
	}
	if mask == nil && inside == frame {
		return nil, nil
	}
	// Grading black to white reads the mask just as a still would.
	white, err := lut.New(lut.MinSize, func([3]float64) [3]float64 { return [3]float64{1, 1, 1} })
	if err != nil {
		return nil, err
	}
	whiten, err := colorxfer.FromLUT(white, colorxfer.Options{})
	if err != nil {
		return nil, err
	}
	graded, err := whiten.Apply(ctx, colorxfer.Picture{Image: image.NewGray16(frame), Mask: mask})
	if err != nil {
		return nil, err
	}
	weights := image.NewGray(frame)
	draw.Draw(weights, inside, graded, inside.Min, draw.Src)
	return weights, nil
}
