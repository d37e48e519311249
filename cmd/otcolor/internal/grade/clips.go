package grade

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"

	"github.com/otcolor/otcolor/cmd/otcolor/internal/cli"
	"github.com/otcolor/otcolor/cmd/otcolor/internal/clip"
	"github.com/otcolor/otcolor/cmd/otcolor/internal/request"
	"github.com/otcolor/otcolor/cmd/otcolor/internal/video"
	"github.com/otcolor/otcolor/colorxfer"
	"github.com/otcolor/otcolor/colorxfer/batch"
	"github.com/otcolor/otcolor/internal/samefile"
)

// namedClips returns the clips that a batch is to grade beside its images. With
// the flags that only images can obey, there are none.
func (r *command) namedClips() []string {
	if r.InPlace || r.Pair {
		return nil
	}
	clips := slices.DeleteFunc(slices.Clone(r.Sources), func(name string) bool { return !request.IsClip(name) })
	slices.Sort(clips)
	return slices.CompactFunc(clips, samefile.Is)
}

// clipJobs gives each clip an output, and refuses to lose a file.
func (b *batchRun) clipJobs(clips []string) (jobs []batch.Job, err error) {
	var inputs samefile.Inputs
	for _, name := range request.OnDisk(slices.Concat(clips, b.Refs, b.Auxiliary())) {
		inputs.Add(name)
	}
	var outputs samefile.Outputs
	for _, name := range clips {
		job := batch.Job{Source: name}
		if b.Output != "" {
			job.Output = cli.WithSeparator(b.Output) + video.OutputName(name)
			if input, ok := inputs.Find(job.Output); ok {
				return nil, cli.Usagef("%s %v %s; write to another folder", job.Output, batch.ErrOverwrite, input)
			}
			if earlier, taken := outputs.Claim(job.Output, name); taken {
				return nil, cli.Usagef("%s and %s %v %s; rename one, or grade them separately", earlier, name, batch.ErrCollision, job.Output)
			}
		}
		jobs = append(jobs, job)
	}
	return jobs, nil
}

// splitClips parts jobs into those of images and those of the named clips.
func (b *batchRun) splitClips(jobs []batch.Job) (images, clips []batch.Job) {
	for _, job := range jobs {
		if slices.Contains(b.clips, job) {
			clips = append(clips, job)
		} else {
			images = append(images, job)
		}
	}
	return images, clips
}

// thenClips grades this shard's clips after its images, one at a time.
func (b *batchRun) thenClips(ctx context.Context, images iter.Seq[batch.Result], to clip.Target) iter.Seq[batch.Result] {
	b.clipGrader.Target = func() (clip.Target, error) { return to, nil }
	return func(yield func(batch.Result) bool) {
		for r := range images {
			if !yield(r) {
				return
			}
		}
		for _, job := range b.myClips {
			r := batch.Result{Skipped: true}
			if left, needed := b.leftOfClip(job); needed {
				var err error
				r, err = b.clipGrader.Grade(ctx, left)
				r.Err = err
			}
			if r.Job = job; r.Err != nil && ctx.Err() != nil || !yield(r) {
				return
			}
		}
	}
}

// leftOfClip returns what --skip-existing leaves of a clip's job, and whether there is anything.
func (b *batchRun) leftOfClip(job batch.Job) (left batch.Job, needed bool) {
	if !b.SkipExisting || job.Output != "" && !job.Done() {
		return job, true
	}
	return batch.Job{Source: job.Source}, b.EachLook() && !cli.Exists(b.LookOf(job.Source, 1).Path)
}

// poolClips adds the clips of every shard to the palette of the images, which may be nil.
func (b *batchRun) poolClips(ctx context.Context, images *colorxfer.Palette, report func(batch.Result)) (*colorxfer.Palette, error) {
	var pool colorxfer.Pooler
	err := colorxfer.ErrEmpty
	if images != nil {
		err = pool.Add(0, images)
	}
	for i, job := range b.clips {
		f, r := b.clipGrader.Sample(ctx, job.Source)
		if r.Job = job; r.Err == nil {
			err = pool.Add(i+1, f.Palette)
		}
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		report(r)
	}
	if errors.Is(err, colorxfer.ErrEmpty) {
		return nil, errNoneSampled
	}
	return pool.Palette()
}

var errNoneSampled = fmt.Errorf("%w: none of the sources could be sampled", colorxfer.ErrEmpty)
