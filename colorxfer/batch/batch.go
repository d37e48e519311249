// Package batch grades folders of image files.
//
// [List] turns files and folders into jobs, and refuses a set of them that
// would lose a file. [Run] does the jobs in parallel within a memory budget,
// with a [Look] that either fits each picture to a reference or is one
// transform for all. [Analyze] pools the colours of all the sources, to fit
// such a transform. [Shard] splits the jobs among machines.
// [Pair] gives each source its own reference, [Balance] brings overlapping
// pictures together, and [Measure] finds the flicker in a series of frames.
//
// A [Grader] is the path that each picture takes, and also serves for one
// picture, for pipes and for pictures in memory.
//
// In the source, walk.go and list.go make the jobs, schedule.go runs them under a
// weighted semaphore, grader.go does one, and checksums.go guards the time between
// two passes. looks.go saves transforms as looks.
// pair.go, balance.go, deflicker.go and fades.go each add one kind of batch.
package batch

import (
	"cmp"
	"context"
	"fmt"
	"image"
	"iter"
	"time"

	"github.com/otcolor/otcolor/colorxfer"
	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/imagefile"
	"github.com/otcolor/otcolor/internal/samefile"
)

// A Job is one file to grade.
type Job struct{ Source, Output string }

// Done reports whether the job's output exists and is not empty. Outputs appear
// whole or not at all, so one that is there is finished.
func (j Job) Done() bool { return isFile(j.Output) }

// Check returns an error that wraps [imagefile.ErrUnsupported] if the job would
// replace its source, read as file, with less than it held: the first of
// several frames or pages, or a developed raw file. If the source is cut short, so that replacing it would
// hide the damage, the error wraps [imagefile.ErrMalformed]. [Run] makes this check itself.
func (j Job) Check(file *imagefile.File) error {
	switch {
	case file.Format == imagefile.Raw && samefile.Is(j.Source, j.Output):
		return fmt.Errorf("%s: %w: a camera raw file is never replaced; write to another file", j.Source, imagefile.ErrUnsupported)
	case file.MoreFrames && samefile.Is(j.Source, j.Output):
		return fmt.Errorf("%s: %w: replacing it would lose all but its first frame or page; write to another file", j.Source, imagefile.ErrUnsupported)
	case file.CutShort && samefile.Is(j.Source, j.Output):
		return fmt.Errorf("%s: %w: the file is truncated, and replacing it would hide that; write to another file", j.Source, imagefile.ErrMalformed)
	}
	return nil
}

// A Look chooses the transform for a picture. It is called from several
// goroutines at once.
type Look func(context.Context, colorxfer.Picture) (*colorxfer.Transform, error)

// Match returns the look that fits each picture to ref on its own.
func Match(ref *colorxfer.Palette, o colorxfer.Options) Look {
	return func(ctx context.Context, pic colorxfer.Picture) (*colorxfer.Transform, error) {
		src, err := colorxfer.Analyze(ctx, pic)
		if err != nil {
			return nil, err
		}
		return colorxfer.Fit(ctx, src, ref, o)
	}
}

// Fixed returns the look that gives every picture the same transform.
func Fixed(t *colorxfer.Transform) Look {
	return func(context.Context, colorxfer.Picture) (*colorxfer.Transform, error) { return t, nil }
}

// Options are the settings of [Run] and [Analyze]. The zero value gives the defaults.
type Options struct {
	// Mask and SampleMask are those of every source's [colorxfer.Picture].
	Mask, SampleMask image.Image
	Read             imagefile.ReadOptions
	Write            imagefile.WriteOptions
	// SkipExisting passes over the jobs that are [Job.Done], which resumes a
	// run that was stopped in any way.
	SkipExisting bool
	// Workers limits the files in progress. The default is GOMAXPROCS + 1, so
	// that one can wait for the disk.
	Workers int
	// Memory limits the bytes that the files in progress are estimated to
	// need; a file that needs more runs alone. The default is 256 MiB for each
	// of GOMAXPROCS, at least 1 GiB, and at most half of GOMEMLIMIT.
	Memory int64
	// Checksums, if shared by [Analyze] and a later [Run], make a source that has
	// changed in between fail with [ErrChanged]. [Balance] and [Measure] need none.
	Checksums *Checksums
	// Looks, from [Listing.Looks], has each source's look saved before its output is written.
	Looks *Looks
}

// A Result says how a job ended.
type Result struct {
	Job
	// Err is why the job failed, and names the file. No output was written.
	Err error
	// Skipped says that [Options.SkipExisting] found the output.
	Skipped bool
	// Size and Space are those of the upright picture.
	Size  image.Point
	Space *colorspace.Space
	// Transform is the one that was applied, if any.
	Transform *colorxfer.Transform
	// Looks are the paths of the looks that were saved for this source alone.
	Looks []string
	// Warnings name what could not be read or written faithfully, one line each.
	Warnings []string
	Times    Times
}

// Times are how long the stages of a job took by the clock, while sharing the
// cores with other jobs.
type Times struct{ Read, Fit, Apply, Write time.Duration }

// Run grades the jobs and yields their results in the jobs' order, making
// folders for the outputs as needed. A job that fails does not stop the rest.
// A picture that is wholly transparent or masked out is written as it is, with
// a warning.
//
// If ctx ends or the loop is left early, unfinished jobs are abandoned and
// leave nothing behind; they yield no result, so check ctx.Err afterwards.
func Run(ctx context.Context, jobs []Job, look Look, o Options) iter.Seq[Result] {
	choose := func(ctx context.Context, _ Job, pic colorxfer.Picture) (*colorxfer.Transform, error) {
		return look(ctx, pic)
	}
	return Grader{Options: o, Choose: choose}.Run(ctx, jobs)
}

// Analyze pools the colours of the jobs' sources, with equal weight, in the
// memory of a few pictures. It writes nothing, and reads every source whatever
// [Options.SkipExisting] says. The same jobs give the same palette everywhere,
// so give it all the jobs and not one shard.
//
// A source that fails is left out. If report is not nil, it gets every result,
// in order and on the caller's goroutine. If no source has any colours, the
// error wraps [colorxfer.ErrEmpty].
func Analyze(ctx context.Context, jobs []Job, o Options, report func(Result)) (*colorxfer.Palette, error) {
	return analyze(ctx, jobs, o, report, func(Job, colorxfer.Picture) error { return nil })
}

// analyze also shows each source to see, from several goroutines.
func analyze(ctx context.Context, jobs []Job, o Options, report func(Result), see func(Job, colorxfer.Picture) error) (*colorxfer.Palette, error) {
	var pool colorxfer.Pooler
	usable, t := false, analysis(o, pool.Add)
	sample := t.do
	t.do = func(ctx context.Context, index int, file *imagefile.File, r *Result) error {
		return cmp.Or(sample(ctx, index, file, r), see(r.Job, o.Picture(file)))
	}
	for r := range schedule(ctx, jobs, o, t) {
		usable = usable || r.Err == nil
		if report != nil {
			report(r)
		}
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if !usable {
		return nil, fmt.Errorf("%w: none of the sources could be sampled", colorxfer.ErrEmpty)
	}
	return pool.Palette()
}

// analyzeEach hands each source's palette to take, in any order and from
// several goroutines.
func analyzeEach(ctx context.Context, jobs []Job, o Options, take func(index int, p *colorxfer.Palette) error) iter.Seq[Result] {
	return schedule(ctx, jobs, o, analysis(o, take))
}

func analysis(o Options, take func(index int, p *colorxfer.Palette) error) task {
	return task{open: imagefile.Read, do: func(ctx context.Context, index int, file *imagefile.File, r *Result) error {
		defer measure(&r.Times.Fit)()
		palette, err := colorxfer.Analyze(ctx, o.Picture(file))
		if err != nil {
			return fmt.Errorf("%s: %w", r.Source, err)
		}
		return take(index, palette)
	}}
}

// Shard returns part index, counting from 0, of count parts that differ in
// length by at most one. [List] gives the same order on every machine, so the
// parts need no coordination. They give the same bytes as one run if the machines
// have the same binary and outside codecs and, on amd64, all or none of them have
// fused multiply-add, which [math.Exp] uses unless GODEBUG has cpu.fma=off.
func Shard(jobs []Job, index, count int) ([]Job, error) {
	if index < 0 || index >= count {
		return nil, fmt.Errorf("%w: there is no shard %d of %d", colorxfer.ErrInvalid, index, count)
	}
	var part []Job
	for i, job := range jobs {
		if i%count == index {
			part = append(part, job)
		}
	}
	return part, nil
}

// measure starts a clock, and returns the function that stops it and adds to d.
func measure(d *time.Duration) func() {
	start := time.Now()
	return func() { *d += time.Since(start) }
}
