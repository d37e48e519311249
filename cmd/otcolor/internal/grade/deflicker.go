package grade

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"math"
	"slices"

	"github.com/otcolor/otcolor/cmd/otcolor/internal/cli"
	"github.com/otcolor/otcolor/cmd/otcolor/internal/console"
	"github.com/otcolor/otcolor/colorxfer"
	"github.com/otcolor/otcolor/colorxfer/batch"
)

// Deflicker returns a batch whose transforms come from the frames themselves.
func Deflicker(a *cli.App) *cli.Command {
	r := &request{App: a, steadying: true}
	return &cli.Command{
		Name:    "deflicker",
		Summary: "steadies a time-lapse, as frames or as a clip",
		Forms:   []string{"FRAMES... -o DIR", "CLIP -o OUT"},
		About: `FRAMES are images or folders of them, taken in natural order: frame2 before
frame10. Jumps in exposure, white balance and tone go, and slow change stays.
Nothing is smoothed across a cut.`,
		Groups: []cli.Group{
			cli.NewGroup("Look",
				cli.Whole(&r.window, "window", colorxfer.MinWindow, colorxfer.MaxWindow,
					fmt.Sprintf("Change over N frames or more is slow (default %v, or less in a short series).", colorxfer.DefaultWindow)),
				r.strengthFlag(), r.regrainFlag(0),
				cli.Path(&r.mask, "mask", "Measure and change the frames only where FILE is white."),
				cli.Path(&r.sampleMask, "sample-mask", "Measure the frames only there, but change all of them."),
			),
			r.outputFlags(), r.batchFlags(),
		},
		Examples: []string{
			"otcolor deflicker timelapse/ -o steady/",
			"otcolor deflicker frames/ --window 100 --format tiff -o steady/",
			"otcolor deflicker clip.mp4 -o steady.mp4",
		},
		Run: func(ctx context.Context, args []string) error {
			r.sources = args
			return r.deflicker(ctx)
		},
	}
}

func (r *request) deflicker(ctx context.Context) error {
	switch clip := slices.IndexFunc(r.sources, isClip); {
	case r.onlyClips():
		return r.run(ctx)
	case clip >= 0:
		return cli.Usagef("%s is a clip, and not one of a series of frames; steady it in a run of its own", r.sources[clip])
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
	return b.run(ctx, b.steady)
}

// steady measures the frames of every shard, done or not, so that each frame
// has the same neighbours in any run.
func (b *batchRun) steady(ctx context.Context) (_ iter.Seq[batch.Result], err error) {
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
	b.warnOfCuts(len(cuts), len(b.all))
	return frames.Deflicker(ctx, b.mine, b.window, b.options, b.settings), nil
}

// steadyClip is [batchRun.steady] for the frames of a clip.
func (g clipGrader) steadyClip(ctx context.Context, f *footage, options colorxfer.Options) (course, error) {
	var series colorxfer.Series
	dropFlickering(f.fades)
	add := func(ctx context.Context, frame *colorxfer.Palette, _ colorxfer.Fade) error {
		return series.Add(ctx, frame)
	}
	if err := f.measure(ctx, g, add); err != nil {
		return course{}, err
	}
	cuts := series.Cuts()
	for _, frame := range cuts {
		g.Verbosef("%s: a cut at frame %d: it shares nothing with the frames before", f.Name, frame)
	}
	g.warnOfCuts(len(cuts), f.Frames)
	return course{each: func(frame int) (*colorxfer.Transform, error) { return series.Steady(frame, g.window, options) }}, nil
}

// dropFlickering takes for no fade one that keeps turning back, as a time-lapse
// does on its way into the night.
func dropFlickering(fades []colorxfer.Fade) {
	const visible, most = 0.01, 3
	for first := 0; first < len(fades); first++ {
		end, turns, way := first, 0, 0.0
		for ; end < len(fades) && fades[end].Depth > 0 && fades[end].Depth < 1; end++ {
			if step := fades[end].Depth - fades[max(end-1, first)].Depth; math.Abs(step) > visible {
				if step*way < 0 {
					turns++
				}
				way = step
			}
		}
		if turns > most {
			clear(fades[first:end])
		}
		first = end
	}
}

func (r *request) warnOfCuts(cuts, frames int) {
	if cuts > 0 && cuts >= frames/2 {
		r.Warnf("%d of %s share nothing with the one before, so little can be steadied; -v lists them", cuts, console.Count(frames, "frame"))
	}
}
