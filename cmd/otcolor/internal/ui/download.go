package ui

import (
	"archive/zip"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/otcolor/otcolor/colorxfer"
	"github.com/otcolor/otcolor/colorxfer/batch"
	"github.com/otcolor/otcolor/colorxfer/imagefile"
	"github.com/otcolor/otcolor/colorxfer/lut"
)

// A job is all that a request is about: the album as it stood, one of its
// sources, and the settings.
type job struct {
	contents
	settings
	source source
}

// grade takes a source along the command's own path, from its file and with
// nothing that was kept for the view. It writes to w in the format that output
// names; with no output, it only chooses the transform.
func (j job) grade(ctx context.Context, src source, output string, w io.Writer) batch.Result {
	look := batch.Match(j.reference.palette, j.options)
	return batch.Grader{
		Options: src.mask.addTo(j.batch),
		Open: func(ctx context.Context, _ string, o imagefile.ReadOptions) (*imagefile.File, error) {
			file, err := src.read(ctx, o)
			if err == nil {
				// These would stop a file from being replaced, but a download replaces nothing.
				file.MoreFrames, file.CutShort = false, false
			}
			return file, err
		},
		Choose: func(ctx context.Context, _ batch.Job, pic colorxfer.Picture) (*colorxfer.Transform, error) {
			return look(ctx, pic)
		},
		Save: func(ctx context.Context, output string, file *imagefile.File, o imagefile.WriteOptions) ([]string, error) {
			o.Format, _ = imagefile.FormatOf(output)
			warnings, err := imagefile.Encode(ctx, w, file, o)
			if err != nil {
				return nil, fmt.Errorf("%s: %w", output, err)
			}
			return warnings, nil
		},
	}.Grade(ctx, batch.Job{Source: src.name, Output: output})
}

// A download is a finished file, and what the command would have said of it.
type download struct {
	name     string
	data     bytes.Buffer
	warnings []string
}

func (j job) resultFile(ctx context.Context) (*download, error) {
	d := &download{name: j.resultName()}
	result := j.grade(ctx, j.source, d.name, &d.data)
	d.warnings = j.source.about(result.Warnings)
	return d, result.Err
}

func (j job) lookFile(ctx context.Context) (*download, error) {
	const size = 33 // the default of --lut-size
	d := &download{name: j.lookName()}
	result := j.grade(ctx, j.source, "", nil)
	if result.Transform != nil && result.Transform.Report().Local {
		j.options.Local = nil
		result = j.grade(ctx, j.source, "", nil)
		d.warnings = []string{d.name + ": a look is the same across the picture; to see what it does, set Local to 0%"}
	}
	if result.Err != nil {
		return nil, result.Err
	}
	if result.Transform == nil {
		return nil, j.source.blame(fmt.Errorf("%w, so there is no look to save", colorxfer.ErrEmpty))
	}
	space := result.Space
	switch name := lut.SpaceName(space); name {
	case "sRGB":
		space = nil
	case "":
		space = nil
		d.warnings = append(d.warnings, d.name+": the look is for sRGB, but the source is not; convert pictures to sRGB first")
	default:
		d.warnings = append(d.warnings, d.name+": the look is for "+name+", as the source is; use it only on pictures in that space")
	}
	look, err := result.Transform.LUT(size, space)
	if err != nil {
		return nil, err
	}
	return d, look.WriteCube(&d.data, stem(d.name))
}

func (j job) maskFile(ctx context.Context) (*download, error) {
	name, ok := j.maskNames()[j.source.id]
	if !ok {
		return nil, j.source.blame(errors.New("it has no mask"))
	}
	d := &download{name: name}
	_, err := imagefile.Encode(ctx, &d.data, &imagefile.File{Image: j.source.mask.weights, Format: imagefile.PNG}, imagefile.WriteOptions{})
	return d, err
}

// archive writes every source's result to a ZIP file as it is made. As in a
// batch, one that fails does not stop the rest; a text file says why it is absent.
func (j job) archive(ctx context.Context, w io.Writer, explain func(error) string) error {
	archive := zip.NewWriter(w)
	add := func(name string, data []byte) error {
		file, err := archive.CreateHeader(&zip.FileHeader{Name: name, Method: zip.Store, Modified: time.Now()})
		if err == nil {
			_, err = file.Write(data)
		}
		return err
	}
	var data bytes.Buffer
	var messages []string
	for i, name := range j.outputNames() {
		data.Reset()
		var result batch.Result
		failure := recovering(func() error {
			result = j.grade(ctx, j.sources[i], name, &data)
			return result.Err
		})
		if err := ctx.Err(); err != nil {
			return err
		}
		for _, warning := range j.sources[i].about(result.Warnings) {
			messages = append(messages, "warning: "+warning+"\n")
		}
		if failure != nil {
			messages = append(messages, "failed: "+explain(failure)+"\n")
		} else if err := add(folder+name, data.Bytes()); err != nil {
			return err
		}
	}
	if len(messages) > 0 {
		if err := add("messages.txt", []byte(strings.Join(messages, ""))); err != nil {
			return err
		}
	}
	return archive.Close()
}
