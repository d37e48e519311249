package ui

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"path"

	"github.com/otcolor/otcolor/colorxfer"
	"github.com/otcolor/otcolor/colorxfer/batch"
	"github.com/otcolor/otcolor/colorxfer/imagefile"
)

// grade takes a source along the command's own path, from its file. It writes
// to w in the format that output names; with no output, it only chooses the transform.
func (s *studio) grade(ctx context.Context, r recipe, output string, w io.Writer) batch.Result {
	reference, err := s.reference(ctx, r.reference)
	if err != nil {
		return batch.Result{Err: err}
	}
	options, err := s.withMask(r.batch, r.source)
	if err != nil {
		return batch.Result{Err: err}
	}
	return batch.Grader{
		Options: options,
		Open: func(ctx context.Context, _ string, o imagefile.ReadOptions) (*imagefile.File, error) {
			file, err := r.source.Read(ctx, o)
			if err == nil {
				// These would stop a file from being replaced, but a download replaces nothing.
				file.MoreFrames, file.CutShort = false, false
			}
			return file, err
		},
		Choose: func(ctx context.Context, _ batch.Job, pic colorxfer.Picture) (*colorxfer.Transform, error) {
			source, err := colorxfer.Analyze(ctx, pic)
			if err != nil {
				return nil, err
			}
			return s.fit(ctx, r, source, reference.palette, r.options)
		},
		Save: func(ctx context.Context, output string, file *imagefile.File, o imagefile.WriteOptions) ([]string, error) {
			o.Format, _ = imagefile.FormatOf(output)
			warnings, err := imagefile.Encode(ctx, w, file, o)
			if err != nil {
				return nil, fmt.Errorf("%s: %w", output, err)
			}
			return warnings, nil
		},
	}.Grade(ctx, batch.Job{Source: r.source.Name, Output: output})
}

// A download is a finished file, and what the command would have said of it.
type download struct {
	name     string
	data     bytes.Buffer
	warnings []string
}

func (s *studio) resultFile(ctx context.Context, r recipe, name string) (*download, error) {
	d := &download{name: name}
	result := s.grade(ctx, r, d.name, &d.data)
	d.warnings = r.source.About(result.Warnings)
	return d, result.Err
}

func (s *studio) lookFile(ctx context.Context, r recipe, name string) (*download, error) {
	d := &download{name: name}
	result := s.grade(ctx, r, "", nil)
	if result.Transform != nil && result.Transform.Report().Local {
		r.options.Local = nil
		result = s.grade(ctx, r, "", nil)
		d.warnings = []string{d.name + ": a look is the same across the picture; to see what it does, set Local to 0%"}
	}
	if result.Err != nil {
		return nil, result.Err
	}
	if result.Transform == nil {
		return nil, r.source.Blame(fmt.Errorf("%w, so there is no look to save", colorxfer.ErrEmpty))
	}
	if source := r.source; source.isRaw() && path.Ext(name) == xmp {
		d.warnings = append(d.warnings, name+": Lightroom develops "+source.Base()+" in its own way; for a true match, fit the profile on Lightroom's export of the unedited photo")
	}
	warnings, err := batch.LookFile{Path: name}.Encode(ctx, &d.data, result.Transform, result.Space)
	d.warnings = append(d.warnings, warnings...)
	return d, err
}

func (sub subject) isRaw() bool {
	named, _ := imagefile.FormatOf(sub.Name)
	return named == imagefile.Raw
}
