package grade

import (
	"context"
	"image"
	"path/filepath"
	"time"

	"github.com/otcolor/otcolor/cmd/otcolor/internal/cli"
	"github.com/otcolor/otcolor/cmd/otcolor/internal/clip"
	"github.com/otcolor/otcolor/cmd/otcolor/internal/console"
	"github.com/otcolor/otcolor/cmd/otcolor/internal/request"
	"github.com/otcolor/otcolor/colorxfer"
	"github.com/otcolor/otcolor/colorxfer/batch"
	"github.com/otcolor/otcolor/colorxfer/preview"
)

func (r *command) readTarget(ctx context.Context) (t clip.Target, err error) {
	if r.Deflicker {
		return t, nil
	}
	start := time.Now()
	if r.LookFile != "" {
		if t.Saved, err = r.ReadLook(ctx); err == nil {
			r.Verbosef("%s: read the look in %s", cli.InputName(r.LookFile), console.Brief(time.Since(start)))
		}
		return t, err
	}
	// One reference at a time, so that many need no more memory than one.
	var pool colorxfer.Pooler
	var mask image.Image
	for i, name := range r.Refs {
		if i < len(r.RefMasks) {
			if mask, err = r.ReadMask(ctx, r.RefMasks[i]); err != nil {
				return t, err
			}
		}
		palette, pic, err := r.readReference(ctx, name, mask, &t)
		if err != nil {
			return t, err
		}
		if err := pool.Add(i, palette); err != nil {
			return t, err
		}
		if r.Preview != "" && i < preview.MaxReferences {
			t.Shown = append(t.Shown, preview.Photo{Picture: pic, Name: filepath.Base(cli.InputName(name))})
		}
		r.Verbosef("%s: read and sampled the reference in %s", cli.InputName(name), console.Brief(time.Since(start)))
		start = time.Now()
	}
	t.Palette, err = pool.Palette()
	return t, err
}

// readReference samples an image or a clip, and returns a picture that shows it. It adds a clip to t.
func (r *command) readReference(ctx context.Context, name string, mask image.Image, t *clip.Target) (_ *colorxfer.Palette, shown colorxfer.Picture, _ error) {
	if request.IsClip(name) {
		grader := clip.Grader{Request: r.Request, Masks: batch.Options{Mask: mask}}
		f, read := grader.Sample(ctx, name)
		if r.WarnAbout(name, read.Warnings); read.Err != nil {
			return nil, shown, read.Err
		}
		t.Clips = append(t.Clips, f)
		shown, f.Shown = f.Shown, colorxfer.Picture{}
		return f.Palette, shown, nil
	}
	options := r.PhotoOptions()
	options.RawPreview = true
	file, err := request.ReadImage(ctx, name, options)
	if err != nil {
		return nil, shown, err
	}
	r.WarnAbout(name, file.Warnings)
	shown = batch.Options{Mask: mask}.Picture(file)
	palette, err := colorxfer.Analyze(ctx, shown)
	return palette, shown, cli.Blame(name, err)
}
