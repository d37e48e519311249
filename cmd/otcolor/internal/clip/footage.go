package clip

import (
	"context"
	"errors"
	"fmt"
	"image"
	"slices"

	"github.com/otcolor/otcolor/cmd/otcolor/internal/cli"
	"github.com/otcolor/otcolor/cmd/otcolor/internal/request"
	"github.com/otcolor/otcolor/cmd/otcolor/internal/video"
	"github.com/otcolor/otcolor/colorxfer"
	"github.com/otcolor/otcolor/colorxfer/batch"
)

// Footage is a clip, and what has been seen of it.
type Footage struct {
	*video.Clip
	// like has the masks that lie over every frame.
	like     colorxfer.Picture
	warnings []string
	// fades has an entry for each frame, or none if the clip was not read through.
	fades []colorxfer.Fade
	// index is made only if some reference is a clip.
	index *colorxfer.FrameIndex
	// Palette is that of the sampled frames.
	Palette *colorxfer.Palette
	sampled []int
	// Shown is a frame from the middle, to stand for the clip in a preview.
	Shown      colorxfer.Picture
	shownFrame int
	// shots are known once a grade has followed the clip.
	shots []colorxfer.Shot
}

func (g *Grader) open(ctx context.Context, name string) (*Footage, error) {
	clip, err := video.Open(ctx, name, g.MaxPixels)
	if err != nil {
		return nil, err
	}
	if first, ok := g.stamps[name]; ok && first != clip.Stamp {
		return nil, cli.Blame(name, video.ErrChanged)
	}
	f := &Footage{Clip: clip, like: colorxfer.Picture{Space: clip.Space, Mask: g.Masks.Mask, SampleMask: g.Masks.SampleMask}}
	if clip.HDR != "" {
		f.warnings = []string{fmt.Sprintf("HDR (%s) is tone-mapped to SDR (Rec. 709)", clip.HDR)}
	}
	return f, nil
}

// Sample returns a clip with its Palette and the frame that is Shown. The result has its
// size, space and warnings, or the error. A clip that then changes cannot be graded.
func (g *Grader) Sample(ctx context.Context, name string) (*Footage, batch.Result) {
	f, err := g.open(ctx, name)
	if err != nil {
		return nil, batch.Result{Err: err}
	}
	if g.stamps == nil {
		g.stamps = map[string]video.Stamp{}
	}
	g.stamps[name], err = f.Stamp, g.survey(ctx, f, false, noGauge{})
	return f, batch.Result{Size: f.Size, Space: f.Space, Warnings: f.warnings, Err: err}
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
func (g *Grader) survey(ctx context.Context, f *Footage, toGrade bool, progress gauge) error {
	const longClip = 5000
	if !g.Options.GradeBlank && (toGrade || f.Frames < longClip) {
		if err := f.readThrough(ctx, progress, slices.ContainsFunc(g.Refs, request.IsClip)); err != nil {
			return err
		}
	}
	return f.sample(ctx, progress)
}

// readThrough finds the fades, and indexes the frames if asked.
func (f *Footage) readThrough(ctx context.Context, progress gauge, indexed bool) error {
	const side = 64
	progress.StartProgress("reading", f.Frames)
	var finder colorxfer.FadeFinder
	if indexed {
		f.index = new(colorxfer.FrameIndex)
	}
	err := f.Scan(ctx, side, func(index int, frame *image.NRGBA64) error {
		progress.StepProgress()
		if err := finder.Add(index, frame); err != nil || !indexed {
			return err
		}
		return f.index.Add(ctx, frame)
	})
	f.fades = finder.Fades()
	return err
}

// fade returns that of a frame.
func (f *Footage) fade(frame int) colorxfer.Fade {
	if frame >= len(f.fades) {
		return colorxfer.Fade{}
	}
	return f.fades[frame]
}

func (f *Footage) analyze(ctx context.Context, frame image.Image) (*colorxfer.Palette, error) {
	pic := f.like
	pic.Image = frame
	return colorxfer.Analyze(ctx, pic)
}

func (f *Footage) sample(ctx context.Context, progress gauge) (err error) {
	progress.StartProgress("sampling", video.Samples)
	var unfaded []int
	for i, fade := range f.fades {
		if fade.Depth == 0 {
			unfaded = append(unfaded, i)
		}
	}
	f.Palette, err = f.pool(ctx, unfaded, func(index int, frame *image.NRGBA64) {
		progress.StepProgress()
		if f.sampled = append(f.sampled, index); len(f.sampled) <= video.Samples/2 {
			f.Shown, f.shownFrame = f.like, index
			f.Shown.Image = frame
		}
	})
	return err
}

// pool returns the palette of samples from among some frames, and tells seen of each that shows something.
func (f *Footage) pool(ctx context.Context, among []int, seen func(index int, frame *image.NRGBA64)) (*colorxfer.Palette, error) {
	var pool colorxfer.Pooler
	var empty error
	pooled := 0
	err := f.Sample(ctx, among, func(index int, frame *image.NRGBA64) error {
		palette, err := f.analyze(ctx, frame)
		if errors.Is(err, colorxfer.ErrEmpty) {
			empty = err
			return nil
		} else if err != nil {
			return err
		}
		seen(index, frame)
		pooled++
		return pool.Add(pooled, palette)
	})
	if err != nil {
		return nil, err
	}
	if pooled == 0 {
		return nil, cli.Blame(f.Name, empty)
	}
	return pool.Palette()
}

// measuredSide is enough pixels to register frames by.
const measuredSide = 384

// measure gives add each frame's palette in order, or nil for one that shows
// nothing or lies in a fade.
func (f *Footage) measure(ctx context.Context, progress gauge, add func(context.Context, *colorxfer.Palette, colorxfer.Fade) error) error {
	progress.StartProgress("measuring", f.Frames)
	return f.Scan(ctx, measuredSide, func(index int, frame *image.NRGBA64) (err error) {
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
