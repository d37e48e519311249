package main

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"slices"

	"github.com/otcolor/otcolor/colorxfer"
	"github.com/otcolor/otcolor/colorxfer/batch"
)

var deflickerUsage = `otcolor deflicker steadies a time-lapse or other series of frames.

Usage:
    otcolor deflicker FRAMES... -o DIR

FRAMES are images or folders of them, taken in natural order: frame2 before
frame10. Jumps in exposure, white balance and tone go, and slow change stays.
Nothing is smoothed across a cut.

Look:
    --window N          Change over N frames or more is slow ` + fmt.Sprintf("(default %v)", colorxfer.DefaultWindow) + `.
    --strength N        How much of the change to make, 0 to 1 (default 1).
    --regrain N         How far to keep the source's grain, 0 to 1 (default 0).
    --mask FILE         Measure and change the frames only where FILE is white.
    --sample-mask FILE  Measure the frames only there, but change all of them.

` + outputUsage + `
` + batchUsage + `
` + commonUsage + `
Examples:
    $ otcolor deflicker timelapse/ -o steady/
    $ otcolor deflicker frames/ --window 100 --format tiff -o steady/
`

// runDeflicker is a batch whose transforms come from the frames themselves.
func runDeflicker(ctx context.Context, a *app, args []string) (err error) {
	r, window := &request{app: a}, 0
	flags := r.pictureFlags()
	intFlag(flags, &window, "window", "", colorxfer.MinWindow, colorxfer.MaxWindow)
	pathFlag(flags, &r.sampleMask, "sample-mask", "")
	if r.sources, err = a.parse(flags, args, deflickerUsage); err != nil {
		return err
	}
	switch clip := slices.IndexFunc(r.sources, isClip); {
	case clip >= 0:
		return usagef("%s is a clip, but deflicker takes images; export its frames first", r.sources[clip])
	case len(r.sources) == 1 && !r.isBatch() && exists(r.sources[0]):
		return usagef("one frame has no flicker; name a folder of frames, or several")
	case len(r.sources) > 0 && !r.writesPictures():
		return usagef("there is no output; add -o and a folder")
	case r.inPlace && r.shards > 1:
		return usagef("with --in-place, one shard would change what the next measures; use -o and a new folder")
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
		b.startProgress("measuring", len(b.all))
		defer b.endProgress()
		// A frame that cannot be read is reported when its own turn comes.
		if frames, err = batch.Measure(ctx, b.all, b.settings, func(batch.Result) { b.stepProgress() }); err != nil {
			return nil, err
		}
	}
	cuts := frames.Cuts()
	for _, job := range cuts {
		b.verbosef("%s: a cut: it shares nothing with the frames before", job.Source)
	}
	if len(cuts) > 0 && len(cuts) >= len(b.all)/2 {
		b.warnf("%d of %s share nothing with the one before, so little can be steadied; -v lists them", len(cuts), count(len(b.all), "frame"))
	}
	return frames.Deflicker(ctx, b.mine, window, b.options, b.settings), nil
}
