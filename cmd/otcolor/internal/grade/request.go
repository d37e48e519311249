package grade

import (
	"context"

	"github.com/otcolor/otcolor/cmd/otcolor/internal/cli"
	"github.com/otcolor/otcolor/colorxfer"
	"github.com/otcolor/otcolor/colorxfer/batch"
	"github.com/otcolor/otcolor/colorxfer/imagefile"
)

// A request is a command line of the main job, apply, balance or deflicker, which
// differ only in where the look comes from.
type request struct {
	*cli.App

	sources          []string
	refs, refMasks   []string // the main job's
	refFolders       []string // those given to --ref, whose images are pooled or paired
	pair             bool
	lookFile         string // apply's
	steadying        bool   // deflicker's
	window           int
	mask, sampleMask string
	options          colorxfer.Options

	output       string
	write        imagefile.WriteOptions
	inPlace      bool
	lut, preview string
	lutSize      int

	filesFrom                       string
	recursive, shared, skipExisting bool
	workers                         int
	shard, shards                   int // shards is 0 without --shard

	// describe, if set, adds to a line of JSON what only one command knows.
	describe func(batch.Job, *fileReport)
}

// auxiliary returns the inputs that are neither sources nor references.
func (r *request) auxiliary() []string {
	return given(append([]string{r.mask, r.sampleMask, r.lookFile, r.filesFrom}, r.refMasks...)...)
}

// extras returns the outputs that are not graded pictures.
func (r *request) extras() []string { return given(r.lut, r.preview) }

// writesPictures is false when only a look or a preview is wanted.
func (r *request) writesPictures() bool { return r.output != "" || r.inPlace }

func (r *request) readOptions() imagefile.ReadOptions {
	return imagefile.ReadOptions{MaxPixels: r.MaxPixels}
}

// photoOptions are the readOptions of sources and references. A JPEG stays
// compact unless another format or a preview will need all its pixels at once.
func (r *request) photoOptions() imagefile.ReadOptions {
	o := r.readOptions()
	o.Compact = (r.write.Format == 0 || r.write.Format == imagefile.JPEG) && r.preview == ""
	return o
}

// batchOptions reads the masks, and returns the settings that every source gets.
func (r *request) batchOptions(ctx context.Context) (o batch.Options, err error) {
	o = batch.Options{Read: r.photoOptions(), Write: r.write, SkipExisting: r.skipExisting, Workers: r.workers}
	if o.Mask, err = r.readMask(ctx, r.mask); err == nil {
		o.SampleMask, err = r.readMask(ctx, r.sampleMask)
	}
	return o, err
}

// given returns the names that are not empty.
func given(names ...string) (kept []string) {
	for _, name := range names {
		if name != "" {
			kept = append(kept, name)
		}
	}
	return kept
}

// onDisk returns the names that are not standard input or output.
func onDisk(names []string) (kept []string) {
	for _, name := range names {
		if name != cli.Stdio {
			kept = append(kept, name)
		}
	}
	return kept
}
