package grade

import (
	"context"
	"errors"
	"image"
	"image/draw"
	"slices"
	"time"

	"github.com/otcolor/otcolor/cmd/otcolor/internal/cli"
	"github.com/otcolor/otcolor/cmd/otcolor/internal/video"
	"github.com/otcolor/otcolor/colorxfer"
	"github.com/otcolor/otcolor/colorxfer/batch"
	"github.com/otcolor/otcolor/colorxfer/lut"
)

func isClip(name string) bool { return video.IsClip(name) && !cli.IsFolder(name) }

// checkClips refuses by name what cannot be done with the clips among the sources.
func (r *request) checkClips() error {
	if len(r.sources) == 0 || slices.ContainsFunc(r.sources, func(name string) bool { return !isClip(name) }) {
		return nil
	}
	for _, flag := range []struct {
		given bool
		why   string
	}{
		{r.inPlace, "--in-place does not replace a clip; use -o and a new name"},
		{r.write.Format != 0, "--format is for images; for a clip, " + video.ExtensionHint},
		{r.options.Regrain != nil && *r.options.Regrain > 0, "--regrain is for images, as a clip is graded by a table alone; drop it"},
		{r.pair, "--pair is for images; name the clip's reference with --ref"},
		{r.shards > 0, "--shard divides images, not a clip; drop it"},
		{r.workers > 0, "--jobs counts images, and a clip uses every core; drop it"},
		{r.recursive, "--recursive is for folders, not a clip; drop it"},
		{r.filesFrom != "", "--files-from lists images; give a clip as the only source"},
		{len(r.sources) > 1, "clips are graded one at a time; run a command for each, or save one look with --lut and apply it to each"},
	} {
		if flag.given {
			return cli.Usagef("%s", flag.why)
		}
	}
	return nil
}

// clipJob finds where the one clip is to be written.
func (r *request) clipJob() (batch.Job, error) {
	job := batch.Job{Source: r.sources[0], Output: r.output}
	switch {
	case r.output == cli.Stdio || cli.IsStream(r.output):
		return job, cli.Usagef("a clip cannot be written to a pipe; give -o a file name")
	case cli.NamesFolder(r.output):
		job.Output = cli.WithSeparator(r.output) + video.OutputName(job.Source)
	case isCubeName(r.output):
		return job, cli.Usagef("-o writes a clip; to save the look, use --lut %s", r.output)
	case r.output != "" && !video.Writable(r.output):
		return job, cli.Usagef("%s is a clip, and cannot be written as %s; %s", job.Source, r.output, video.ExtensionHint)
	}
	return job, nil
}

// sampleClip pools frames from across a clip, each under the masks of like. It
// also returns one from the middle, to stand for the clip in a preview.
func sampleClip(ctx context.Context, clip *video.Clip, like colorxfer.Picture, step func()) (_ *colorxfer.Palette, shown colorxfer.Picture, err error) {
	var pool colorxfer.Pooler
	var empty error
	pooled := 0
	err = clip.Sample(ctx, func(frame *image.NRGBA64) error {
		defer step()
		like.Image, like.Space = frame, clip.Space
		palette, err := colorxfer.Analyze(ctx, like)
		if errors.Is(err, colorxfer.ErrEmpty) {
			empty = err
			return nil
		} else if err != nil {
			return err
		}
		if pooled++; pooled <= video.Samples/2 {
			shown = like
		}
		return pool.Add(pooled, palette)
	})
	if err != nil {
		return nil, shown, err
	}
	if pooled == 0 {
		return nil, shown, cli.Blame(clip.Name, empty)
	}
	palette, err := pool.Palette()
	return palette, shown, err
}

// gradeClip is [single.grade] for a clip, which gets one look throughout.
func (s *single) gradeClip(ctx context.Context, o batch.Options, output string) (r batch.Result, err error) {
	start := time.Now()
	lap := func() time.Duration {
		last := start
		start = time.Now()
		return start.Sub(last)
	}
	clip, err := video.Open(ctx, s.job.Source, s.MaxPixels)
	if err != nil {
		return r, err
	}
	r.Size, r.Space = clip.Size, clip.Space
	defer s.EndProgress()
	var palette *colorxfer.Palette
	var shown colorxfer.Picture
	if s.lookFile == "" || s.preview != "" {
		s.StartProgress("sampling", video.Samples)
		if palette, shown, err = sampleClip(ctx, clip, colorxfer.Picture{Mask: o.Mask, SampleMask: o.SampleMask}, s.StepProgress); err != nil {
			return r, err
		}
	}
	r.Times.Read = lap()

	target, err := s.target()
	if err != nil {
		return r, errNoTarget
	}
	if r.Transform = target.saved; r.Transform == nil {
		options := s.options
		options.Regrain = new(0.0) // so that the preview shows what the clip gets
		if r.Transform, err = colorxfer.Fit(ctx, palette, target.palette, options); err != nil {
			return r, cli.Blame(clip.Name, err)
		}
	}
	r.Times.Fit = lap()

	err = s.writeExtras(ctx, r, shown)
	if r.Times.Write = lap(); err != nil || output == "" {
		return r, err
	}
	r.Warnings, err = s.writeClip(ctx, clip, r.Transform, o.Mask, output)
	r.Times.Apply = lap()
	return r, err
}

func (s *single) writeClip(ctx context.Context, clip *video.Clip, t *colorxfer.Transform, mask image.Image, output string) (warnings []string, err error) {
	o := video.Options{Quality: s.write.Quality, Strip: s.write.Strip}
	// A saved look may be rough, and a wide gamut needs more nodes. Halving the
	// steps keeps those of the usual table.
	size := defaultCubeSize
	if s.lookFile != "" || clip.Space != nil {
		size = 2*size - 1
	}
	if o.Look, err = t.LUT(size, clip.Space); err != nil {
		return nil, err
	}
	if o.Weights, err = clipWeights(ctx, clip.Size, mask, t.Report().Blank.Picture); err != nil {
		return nil, err
	}
	s.StartProgress("grading", clip.Frames)
	// The count may be an estimate, and a full bar would vanish.
	o.Progress = func(frames int) { s.SetProgress(min(frames, clip.Frames-1)) }
	return clip.Grade(ctx, output, o)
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
