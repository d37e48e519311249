package main

import (
	"context"
	"path/filepath"
	"time"

	"github.com/otcolor/otcolor/colorxfer"
	"github.com/otcolor/otcolor/colorxfer/batch"
	"github.com/otcolor/otcolor/colorxfer/preview"
)

// A target is what the sources are to look like: the colours of the
// references, or a saved look.
type target struct {
	palette *colorxfer.Palette
	saved   *colorxfer.Transform
	shown   []preview.Photo // the references, kept only for --preview
}

func (r *request) readTarget(ctx context.Context) (t target, err error) {
	start := time.Now()
	if r.lookFile != "" {
		if t.saved, err = r.readLook(ctx); err == nil {
			r.verbosef("%s: read the look in %s", inputName(r.lookFile), brief(time.Since(start)))
		}
		return t, err
	}
	// One reference at a time, so that many need no more memory than one.
	var pool colorxfer.Pooler
	var pic colorxfer.Picture
	for i, name := range r.refs {
		if i < len(r.refMasks) {
			if pic.Mask, err = r.readMask(ctx, r.refMasks[i]); err != nil {
				return t, err
			}
		}
		file, err := r.readImage(ctx, name)
		if err != nil {
			return t, err
		}
		r.warnAbout(name, file.Warnings)
		pic = batch.Options{Mask: pic.Mask}.Picture(file)
		palette, err := colorxfer.Analyze(ctx, pic)
		if err != nil {
			return t, blame(name, err)
		}
		if err := pool.Add(i, palette); err != nil {
			return t, err
		}
		if r.preview != "" && i < preview.MaxReferences {
			t.shown = append(t.shown, preview.Photo{Picture: pic, Name: filepath.Base(inputName(name))})
		}
		r.verbosef("%s: read and sampled the reference in %s", inputName(name), brief(time.Since(start)))
		start = time.Now()
	}
	t.palette, err = pool.Palette()
	return t, err
}
