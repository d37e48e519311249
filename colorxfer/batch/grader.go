package batch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"os"
	"path/filepath"

	"github.com/otcolor/otcolor/colorxfer"
	"github.com/otcolor/otcolor/colorxfer/imagefile"
)

// A Grader takes a source to its output: it reads the picture, chooses a
// transform, applies it and writes the result. Only Choose must be set. Under
// [Grader.Run] its functions are called from several goroutines at once.
type Grader struct {
	Options
	// Open gives a source's picture, which is then graded in place. The
	// default is [imagefile.Read].
	Open func(ctx context.Context, source string, o imagefile.ReadOptions) (*imagefile.File, error)
	// Choose gives the transform for a job's picture. An error that wraps
	// [colorxfer.ErrEmpty] leaves the picture as it is, with a warning.
	Choose func(ctx context.Context, job Job, source colorxfer.Picture) (*colorxfer.Transform, error)
	// Review sees the chosen transform in r, and the source before it changes.
	// It is the place to save a look: after an error, no output is written.
	Review func(ctx context.Context, r Result, source colorxfer.Picture) error
	// Save takes the graded picture. The default is [imagefile.Write], after
	// making the folder.
	Save func(ctx context.Context, output string, file *imagefile.File, o imagefile.WriteOptions) (warnings []string, err error)
}

// Grade does one job. One without an output ends after Review and the saving of its look.
func (g Grader) Grade(ctx context.Context, job Job) Result {
	r, t := Result{Job: job}, g.task()
	if t.before(&r); r.Err == nil && !r.Skipped {
		r.Err = r.readAndDo(ctx, 0, g.Options, t)
	}
	return r
}

// Run does many jobs, as the function [Run] describes.
func (g Grader) Run(ctx context.Context, jobs []Job) iter.Seq[Result] {
	return schedule(ctx, jobs, g.Options, g.task())
}

func (g Grader) task() task {
	if g.Open == nil {
		g.Open = imagefile.Read
	}
	if g.Save == nil {
		g.Save = saveInFolder
	}
	return task{before: g.admit, open: g.Open, do: g.do}
}

// admit ends the jobs that need no reading.
func (g Grader) admit(r *Result) {
	if format, named := imagefile.FormatOf(r.Output); named && !format.Writable() {
		r.Err = fmt.Errorf("%s: %w: %v cannot be written; send the results to another folder", r.Output, imagefile.ErrUnsupported, format)
	} else {
		r.Skipped = g.Skips(r.Job)
	}
}

func (g Grader) do(ctx context.Context, _ int, file *imagefile.File, r *Result) (err error) {
	if err := r.Check(file); err != nil {
		return err
	}
	source := g.Picture(file)
	if err := g.choose(ctx, source, r); err != nil {
		return fmt.Errorf("%s: %w", r.Source, err)
	}
	if g.Review != nil {
		stop := measure(&r.Times.Write)
		err := g.Review(ctx, *r, source)
		if stop(); err != nil {
			return err
		}
	}
	if err := g.Looks.save(ctx, r); err != nil {
		return err
	}
	if r.Output == "" || g.SkipExisting && r.Done() { // then only the look was missing
		return nil
	}
	if r.Transform != nil {
		stop := measure(&r.Times.Apply)
		file.Image, err = r.Transform.ApplyInPlace(ctx, source)
		if stop(); err != nil {
			return fmt.Errorf("%s: %w", r.Source, err)
		}
	}
	defer measure(&r.Times.Write)()
	if err := g.Checksums.verify(r.Source); err != nil { // again, since Save may replace it
		return err
	}
	warnings, err := g.Save(ctx, r.Output, file, g.Write)
	r.Warnings = append(r.Warnings, warnings...)
	return err
}

// Picture returns a source as it is analysed and graded.
func (o Options) Picture(file *imagefile.File) colorxfer.Picture {
	return colorxfer.Picture{Image: file.Image, Space: file.Space, Mask: o.Mask, SampleMask: o.SampleMask, NoData: file.NoData}
}

func (g Grader) choose(ctx context.Context, source colorxfer.Picture, r *Result) (err error) {
	defer measure(&r.Times.Fit)()
	if r.Transform, err = g.Choose(ctx, r.Job, source); errors.Is(err, colorxfer.ErrEmpty) {
		r.Transform, r.Warnings = nil, append(r.Warnings, "left as it is: "+err.Error())
		return nil
	}
	if err == nil && r.Transform != nil {
		if warning := r.Transform.Report().Warning(); warning != "" {
			r.Warnings = append(r.Warnings, warning)
		}
	}
	return err
}

func saveInFolder(ctx context.Context, output string, file *imagefile.File, o imagefile.WriteOptions) ([]string, error) {
	if err := makeFolderFor(output); err != nil {
		return nil, err
	}
	if _, named := imagefile.FormatOf(output); !named {
		o.Format = cmp.Or(o.Format, file.Format)
	}
	return imagefile.Write(ctx, output, file, o)
}

func makeFolderFor(path string) error {
	if dir, _ := filepath.Split(path); dir != "" {
		return os.MkdirAll(dir, 0o777)
	}
	return nil
}
