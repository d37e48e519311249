package grade

import (
	"cmp"
	"context"
	"errors"
	"image"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"unicode/utf8"

	"golang.org/x/sync/errgroup"

	"github.com/otcolor/otcolor/cmd/otcolor/internal/cli"
	"github.com/otcolor/otcolor/cmd/otcolor/internal/clip"
	"github.com/otcolor/otcolor/cmd/otcolor/internal/request"
	"github.com/otcolor/otcolor/colorxfer"
	"github.com/otcolor/otcolor/colorxfer/batch"
	"github.com/otcolor/otcolor/colorxfer/imagefile"
	"github.com/otcolor/otcolor/colorxfer/preview"
)

// A single is the work on one picture or clip. Unlike a job in a batch it may use
// pipes, and yields a look and a preview as well.
type single struct {
	*command
	job      batch.Job
	unpaired error // why --pair found no reference
	// target waits for the references, which load while the source does.
	target func() (clip.Target, error)
}

func (r *command) runSingle(ctx context.Context) (err error) {
	s := &single{command: r}
	if s.job, r.Write.Format, err = r.SingleJob(); err != nil {
		return err
	}
	if r.Pair {
		s.unpaired = r.takePartner(ctx)
	}
	if err := r.CheckOverwrites(s.job); err != nil {
		return err
	}
	r.suggestPair(ctx, r.Sources)
	var result batch.Result
	skipped := r.SkipExisting && s.job.Output != cli.Stdio && s.job.Done()
	if !skipped {
		result = s.grade(ctx, s.job.Output)
	} else if len(r.Extras()) > 0 {
		result = s.grade(ctx, "")
	}
	if result.Err != nil && ctx.Err() != nil {
		return result.Err
	}
	result.Job, result.Skipped = s.job, skipped
	if look := r.OneLook().Path; r.EachLook() && look != "" && result.Err == nil {
		result.Looks = []string{look}
	}
	if err := r.report(result); err != nil {
		return err
	}
	if result.Err != nil {
		return cli.ErrReported
	}
	if r.Interactive && !r.Verbose && !r.JSON && !skipped && result.Transform != nil && !request.IsClip(s.job.Source) {
		if findings := result.Transform.Report().Findings(); findings != "" {
			r.Notef("%s", headline(findings))
		}
	}
	return nil
}

// headline keeps the first findings, as many as fit on a line of a terminal.
func headline(findings string) string {
	const width = 80 - len("otcolor: ")
	for utf8.RuneCountInString(findings) > width && strings.Contains(findings, "; ") {
		findings = findings[:strings.LastIndex(findings, "; ")]
	}
	return findings
}

func (s *single) grade(ctx context.Context, output string) (result batch.Result) {
	if result.Err = cmp.Or(s.unpaired, request.CheckFolders(append(request.Given(s.job.Output), s.NamedExtras()...), s.folder())); result.Err != nil {
		return result
	}
	work, ctx := errgroup.WithContext(ctx)
	read := sync.OnceValues(func() (clip.Target, error) { return s.readTarget(ctx) })
	s.target = func() (clip.Target, error) {
		if t, err := read(); err == nil {
			return t, nil
		}
		return clip.Target{}, errNoTarget
	}
	work.Go(func() error {
		_, err := read()
		return err
	})
	work.Go(func() error {
		options, err := s.BatchOptions(ctx)
		if err != nil {
			return err
		}
		if request.IsClip(s.job.Source) {
			grader := clip.Grader{Request: s.Request, Masks: options, Target: s.target, Review: s.writeExtras}
			result, err = grader.Grade(ctx, batch.Job{Source: s.job.Source, Output: output})
			result.Err = err
		} else {
			options.SkipExisting = false // already decided
			grader := batch.Grader{Options: options, Open: s.open, Choose: s.choose, Review: s.writeExtras, Save: s.save}
			result = grader.Grade(ctx, batch.Job{Source: cli.InputName(s.job.Source), Output: output})
		}
		if errors.Is(result.Err, errNoTarget) {
			return nil // the cause comes from above
		}
		return result.Err
	})
	err := work.Wait() // before result is touched
	result.Err = err
	return result
}

var errNoTarget = errors.New("the reference could not be read")

// folder returns the output folder that may have to be made, if there is one.
func (s *single) folder() string {
	if cli.NamesFolder(s.Output) {
		return s.Output
	}
	return ""
}

func (s *single) open(ctx context.Context, _ string, o imagefile.ReadOptions) (*imagefile.File, error) {
	return request.ReadImage(ctx, s.job.Source, o)
}

func (s *single) choose(ctx context.Context, _ batch.Job, source colorxfer.Picture) (_ *colorxfer.Transform, err error) {
	var palette *colorxfer.Palette
	if s.LookFile == "" {
		palette, err = colorxfer.Analyze(ctx, source)
	}
	target, targetErr := s.target()
	switch {
	case targetErr != nil:
		return nil, targetErr
	case err != nil && len(s.Extras()) > 0:
		// Even an empty picture fails, since it yields no look or preview.
		return nil, errors.New(err.Error())
	case err != nil:
		return nil, err
	case target.Saved != nil:
		return target.Saved, nil
	}
	return colorxfer.Fit(ctx, palette, target.Palette, s.Options)
}

// writeExtras comes before the picture, so that the picture's presence shows a
// finished job and no failure follows the replacement of a source.
func (s *single) writeExtras(ctx context.Context, r batch.Result, source colorxfer.Picture) error {
	if folder := s.folder(); folder != "" {
		if err := os.MkdirAll(folder, 0o777); err != nil {
			return err
		}
	}
	if err := s.WriteLook(ctx, r.Transform, r.Space); err != nil || s.Preview == "" {
		return err
	}
	sheet, err := s.drawPreview(ctx, r.Transform, source)
	if err != nil {
		return cli.Blame(s.job.Source, err)
	}
	_, err = s.WriteImage(ctx, s.Preview, &imagefile.File{Image: sheet, Format: imagefile.PNG}, imagefile.WriteOptions{})
	return err
}

func (s *single) save(ctx context.Context, output string, file *imagefile.File, o imagefile.WriteOptions) ([]string, error) {
	o.Format = cmp.Or(o.Format, batch.OutputFormat(file.Format))
	return s.WriteImage(ctx, output, file, o)
}

func (s *single) drawPreview(ctx context.Context, t *colorxfer.Transform, source colorxfer.Picture) (*image.RGBA, error) {
	target, err := s.target()
	if err != nil {
		return nil, err
	}
	result := preview.Photo{Picture: source}
	if result.Image, err = t.Apply(ctx, source); err != nil {
		return nil, err
	}
	if s.job.Output != "" && s.job.Output != cli.Stdio {
		result.Name = filepath.Base(s.job.Output)
	}
	return preview.Draw(ctx, preview.Scene{
		Source:           preview.Photo{Picture: source, Name: filepath.Base(cli.InputName(s.job.Source))},
		References:       target.Shown,
		ReferencePalette: target.Palette,
		Result:           result,
		Transform:        t,
	})
}
