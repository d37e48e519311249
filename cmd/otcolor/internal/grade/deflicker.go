package grade

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"slices"

	"github.com/otcolor/otcolor/cmd/otcolor/internal/cli"
	"github.com/otcolor/otcolor/cmd/otcolor/internal/console"
	"github.com/otcolor/otcolor/colorxfer"
	"github.com/otcolor/otcolor/colorxfer/batch"
)

// Deflicker returns a batch whose transforms come from the frames themselves.
func Deflicker(a *cli.App) *cli.Command {
	r, window := &request{App: a}, 0
	return &cli.Command{
		Name:    "deflicker",
		Summary: "steadies a time-lapse or other series of frames",
		Forms:   []string{"FRAMES... -o DIR"},
		About: `FRAMES are images or folders of them, taken in natural order: frame2 before
frame10. Jumps in exposure, white balance and tone go, and slow change stays.
Nothing is smoothed across a cut.`,
		Groups: []cli.Group{
			cli.NewGroup("Look",
				cli.Whole(&window, "window", colorxfer.MinWindow, colorxfer.MaxWindow,
					fmt.Sprintf("Change over N frames or more is slow (default %v).", colorxfer.DefaultWindow)),
				r.strengthFlag(), r.regrainFlag(0),
				cli.Path(&r.mask, "mask", "Measure and change the frames only where FILE is white."),
				cli.Path(&r.sampleMask, "sample-mask", "Measure the frames only there, but change all of them."),
			),
			r.outputFlags(), r.batchFlags(),
		},
		Examples: []string{"otcolor deflicker timelapse/ -o steady/", "otcolor deflicker frames/ --window 100 --format tiff -o steady/"},
		Run: func(ctx context.Context, args []string) error {
			r.sources = args
			return r.deflicker(ctx, window)
		},
	}
}

func (r *request) deflicker(ctx context.Context, window int) error {
	switch clip := slices.IndexFunc(r.sources, isClip); {
	case clip >= 0:
		return cli.Usagef("%s is a clip, but deflicker takes images; export its frames first", r.sources[clip])
	case len(r.sources) == 1 && !r.isBatch() && cli.Exists(r.sources[0]):
		return cli.Usagef("one frame has no flicker; name a folder of frames, or several")
	case len(r.sources) > 0 && !r.writesPictures():
		return cli.Usagef("there is no output; add -o and a folder")
	case r.inPlace && r.shards > 1:
		return cli.Usagef("with --in-place, one shard would change what the next measures; use -o and a new folder")
	}
	if err := cmp.Or(r.checkFlags(), r.checkStreams(), r.checkBatch()); err != nil {
		return err
	}
	b := &batchRun{request: r, natural: true}
	return b.run(ctx, func(ctx context.Context) (iter.Seq[batch.Result], error) { return b.steady(ctx, window) })
}

// steady measures the frames of every shard, done or not, so that each frame
// has the same neighbours in any run.
func (b *batchRun) steady(ctx context.Context, window int) (_ iter.Seq[batch.Result], err error) {
	if b.settings, err = b.batchOptions(ctx); err != nil {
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
	if len(cuts) > 0 && len(cuts) >= len(b.all)/2 {
		b.Warnf("%d of %s share nothing with the one before, so little can be steadied; -v lists them", len(cuts), console.Count(len(b.all), "frame"))
	}
	return frames.Deflicker(ctx, b.mine, window, b.options, b.settings), nil
}
