package grade

import (
	"context"
	"fmt"
	"iter"
	"slices"

	"github.com/otcolor/otcolor/cmd/otcolor/internal/cli"
	"github.com/otcolor/otcolor/cmd/otcolor/internal/clip"
	"github.com/otcolor/otcolor/cmd/otcolor/internal/request"
	"github.com/otcolor/otcolor/colorxfer"
	"github.com/otcolor/otcolor/colorxfer/batch"
)

// Deflicker returns a batch whose transforms come from the frames themselves.
func Deflicker(a *cli.App) *cli.Command {
	r := &command{Request: &request.Request{App: a, Deflicker: true}}
	return &cli.Command{
		Name:    "deflicker",
		Summary: "steadies a time-lapse, as frames or as a clip",
		Forms:   []string{"FRAMES... -o DIR", "CLIP -o OUT"},
		About: `FRAMES are images or folders of them, taken in natural order: frame2 before
frame10. Jumps in exposure, white balance and tone go, and slow change stays.
Nothing is smoothed across a cut.`,
		Groups: []cli.Group{
			cli.NewGroup("Look",
				cli.Whole(&r.Window, "window", colorxfer.MinWindow, colorxfer.MaxWindow,
					fmt.Sprintf("Change over N frames or more is slow (default %v, or less in a short series).", colorxfer.DefaultWindow)),
				r.StrengthFlag(), r.RegrainFlag(0),
				cli.Path(&r.Mask, "mask", "Measure and change the frames only where FILE is white."),
				cli.Path(&r.SampleMask, "sample-mask", "Measure the frames only there, but change all of them."),
			),
			r.OutputFlags(), r.BatchFlags(),
		},
		Examples: []string{
			"otcolor deflicker timelapse/ -o steady/",
			"otcolor deflicker frames/ --window 100 --format tiff -o steady/",
			"otcolor deflicker clip.mp4 -o steady.mp4",
		},
		Run: func(ctx context.Context, args []string) error {
			r.Sources = args
			return r.deflicker(ctx)
		},
	}
}

func (r *command) deflicker(ctx context.Context) error {
	switch first := slices.IndexFunc(r.Sources, request.IsClip); {
	case r.OnlyClips():
		return r.run(ctx)
	case first >= 0:
		return cli.Usagef("%s is a clip, and not one of a series of frames; steady it in a run of its own", r.Sources[first])
	case len(r.Sources) == 1 && !r.IsBatch() && cli.Exists(r.Sources[0]):
		return cli.Usagef("one frame has no flicker; name a folder of frames, or several")
	}
	if err := r.CheckSet(); err != nil {
		return err
	}
	b := &batchRun{command: r, natural: true}
	return b.run(ctx, b.steady)
}

// steady measures the frames of every shard, done or not, so that each frame
// has the same neighbours in any run.
func (b *batchRun) steady(ctx context.Context) (_ iter.Seq[batch.Result], err error) {
	if b.settings, err = b.BatchOptions(ctx); err != nil {
		return nil, err
	}
	frames := new(batch.Frames)
	if b.pending() {
		b.StartProgress("measuring", len(b.all))
		defer b.EndProgress()
		// A frame that cannot be read is reported when its own turn comes.
		if frames, err = batch.Measure(ctx, b.all, b.settings, func(batch.Result) { b.StepProgress() }); err != nil {
			return nil, err
		}
	}
	cuts := frames.Cuts()
	for _, job := range cuts {
		b.Verbosef("%s: a cut: it shares nothing with the frames before", job.Source)
	}
	clip.WarnOfCuts(b.Console, len(cuts), len(b.all))
	return frames.Deflicker(ctx, b.mine, b.Window, b.Options, b.settings), nil
}
