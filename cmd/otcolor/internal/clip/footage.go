package clip

import (
	"context"
	"errors"
	"fmt"
	"image"

	"github.com/otcolor/otcolor/cmd/otcolor/internal/cli"
	"github.com/otcolor/otcolor/cmd/otcolor/internal/video"
	"github.com/otcolor/otcolor/colorxfer"
	"github.com/otcolor/otcolor/colorxfer/batch"
)

// Footage is a clip, and what has been seen of it.
type footage struct {
	*video.Clip
	// like has the masks that lie over every frame.
	like     colorxfer.Picture
	warnings []string
	// fades has an entry for each frame, or none if the clip was not read through.
	fades   []colorxfer.Fade
	palette *colorxfer.Palette
	// shown is a frame from the middle, to stand for the clip in a preview.
	shown      colorxfer.Picture
	shownFrame int
}

func (g *Grader) open(ctx context.Context, name string) (*footage, error) {
	clip, err := video.Open(ctx, name, g.MaxPixels)
	if err != nil {
		return nil, err
	}
	if first, ok := g.stamps[name]; ok && first != clip.Stamp {
		return nil, cli.Blame(name, video.ErrChanged)
	}
	f := &footage{Clip: clip, like: colorxfer.Picture{Space: clip.Space, Mask: g.Masks.Mask, SampleMask: g.Masks.SampleMask}}
	if clip.HDR != "" {
		f.warnings = []string{fmt.Sprintf("HDR (%s) is tone-mapped to SDR (Rec. 709)", clip.HDR)}
	}
	return f, nil
}

// Sample returns a clip's colours and a frame that shows it. The result has its
// size, space and warnings, or the error. A clip that then changes cannot be graded.
func (g *Grader) Sample(ctx context.Context, name string) (_ *colorxfer.Palette, shown colorxfer.Picture, _ batch.Result) {
	f, err := g.open(ctx, name)
	if err != nil {
		return nil, shown, batch.Result{Err: err}
	}
	if g.stamps == nil {
		g.stamps = map[string]video.Stamp{}
	}
	g.stamps[name], err = f.Stamp, g.survey(ctx, f, false, noGauge{})
	return f.palette, f.shown, batch.Result{Size: f.Size, Space: f.Space, Warnings: f.warnings, Err: err}
}

// A gauge shows the progress of one pass over a clip.
type gauge interface {
	StartProgress(label string, total int)
	StepProgress()
}

// noGauge is for a reference, which is read beside the source.
type noGauge struct{}

func (noGauge) StartProgress(string, int) {}
func (noGauge) StepProgress()             {}

// survey samples a clip outside its fades. One that is only to be sampled is not
// read through to find those if it is so long that they count for little.
func (g *Grader) survey(ctx context.Context, f *footage, toGrade bool, progress gauge) error {
	const longClip = 5000
	if !g.Options.GradeBlank && (toGrade || f.Frames < longClip) {
		if err := f.findFades(ctx, progress); err != nil {
			return err
		}
	}
	return f.sample(ctx, progress)
}

func (f *footage) findFades(ctx context.Context, progress gauge) error {
	const side = 64
	progress.StartProgress("reading", f.Frames)
	var finder colorxfer.FadeFinder
	err := f.Scan(ctx, side, func(index int, frame *image.NRGBA64) error {
		progress.StepProgress()
		return finder.Add(index, frame)
	})
	f.fades = finder.Fades()
	return err
}

// fade returns that of a frame.
func (f *footage) fade(frame int) colorxfer.Fade {
	if frame >= len(f.fades) {
		return colorxfer.Fade{}
	}
	return f.fades[frame]
}

func (f *footage) analyze(ctx context.Context, frame image.Image) (*colorxfer.Palette, error) {
	pic := f.like
	pic.Image = frame
	return colorxfer.Analyze(ctx, pic)
}

func (f *footage) sample(ctx context.Context, progress gauge) error {
	progress.StartProgress("sampling", video.Samples)
	var unfaded []int
	for i, fade := range f.fades {
		if fade.Depth == 0 {
			unfaded = append(unfaded, i)
		}
	}
	var pool colorxfer.Pooler
	var empty error
	pooled := 0
	err := f.Sample(ctx, unfaded, func(index int, frame *image.NRGBA64) error {
		defer progress.StepProgress()
		palette, err := f.analyze(ctx, frame)
		if errors.Is(err, colorxfer.ErrEmpty) {
			empty = err
			return nil
		} else if err != nil {
			return err
		}
		if pooled++; pooled <= video.Samples/2 {
			f.shown, f.shownFrame = f.like, index
			f.shown.Image = frame
		}
		return pool.Add(pooled, palette)
	})
	if err != nil {
		return err
	}
	if pooled == 0 {
		return cli.Blame(f.Name, empty)
	}
	f.palette, err = pool.Palette()
	return err
}

// measure gives add each frame's palette in order, or nil for one that shows
// nothing or lies in a fade.
func (f *footage) measure(ctx context.Context, progress gauge, add func(context.Context, *colorxfer.Palette, colorxfer.Fade) error) error {
	const side = 384
	progress.StartProgress("measuring", f.Frames)
	return f.Scan(ctx, side, func(index int, frame *image.NRGBA64) (err error) {
		defer progress.StepProgress()
		var palette *colorxfer.Palette
		if f.fade(index).Depth == 0 {
			if palette, err = f.analyze(ctx, frame); err != nil && !errors.Is(err, colorxfer.ErrEmpty) {
				return err
			}
		}
		return add(ctx, palette, f.fade(index))
	})
}
