package grade

import (
	"context"
	"image"
	"path/filepath"
	"time"

	"github.com/otcolor/otcolor/cmd/otcolor/internal/cli"
	"github.com/otcolor/otcolor/cmd/otcolor/internal/console"
	"github.com/otcolor/otcolor/colorxfer"
	"github.com/otcolor/otcolor/colorxfer/batch"
	"github.com/otcolor/otcolor/colorxfer/preview"
)

// A target is what the sources are to look like: the colours of the
// references, or one transform that is saved or shared.
type target struct {
	palette *colorxfer.Palette
	saved   *colorxfer.Transform
	shown   []preview.Photo // the references, kept only for --preview
}

func (r *request) readTarget(ctx context.Context) (t target, err error) {
	if r.steadying {
		return t, nil
	}
	start := time.Now()
	if r.lookFile != "" {
		if t.saved, err = r.readLook(ctx); err == nil {
			r.Verbosef("%s: read the look in %s", cli.InputName(r.lookFile), console.Brief(time.Since(start)))
		}
		return t, err
	}
	// One reference at a time, so that many need no more memory than one.
	var pool colorxfer.Pooler
	var mask image.Image
	for i, name := range r.refs {
		if i < len(r.refMasks) {
			if mask, err = r.readMask(ctx, r.refMasks[i]); err != nil {
				return t, err
			}
		}
		palette, pic, err := r.readReference(ctx, name, mask)
		if err != nil {
			return t, err
		}
		if err := pool.Add(i, palette); err != nil {
			return t, err
		}
		if r.preview != "" && i < preview.MaxReferences {
			t.shown = append(t.shown, preview.Photo{Picture: pic, Name: filepath.Base(cli.InputName(name))})
		}
		r.Verbosef("%s: read and sampled the reference in %s", cli.InputName(name), console.Brief(time.Since(start)))
		start = time.Now()
	}
	t.palette, err = pool.Palette()
	return t, err
}

// readReference samples an image or a clip, and returns a picture that shows it.
func (r *request) readReference(ctx context.Context, name string, mask image.Image) (_ *colorxfer.Palette, shown colorxfer.Picture, _ error) {
	if isClip(name) {
		f, err := r.openClip(ctx, name, colorxfer.Picture{Mask: mask})
		if err != nil {
			return nil, shown, err
		}
		r.WarnAbout(name, f.warnings)
		err = r.survey(ctx, f, false, noGauge{})
		return f.palette, f.shown, err
	}
	file, err := readImage(ctx, name, r.photoOptions())
	if err != nil {
		return nil, shown, err
	}
	r.WarnAbout(name, file.Warnings)
	shown = batch.Options{Mask: mask}.Picture(file)
	palette, err := colorxfer.Analyze(ctx, shown)
	return palette, shown, cli.Blame(name, err)
}
