package ui

import (
	"context"
	"errors"
	"image"
	"net/http"
	"strings"

	"github.com/otcolor/otcolor/cmd/otcolor/internal/ui/display"
	"github.com/otcolor/otcolor/colorxfer"
	"github.com/otcolor/otcolor/colorxfer/imagefile"
)

// A viewer draws the source that is on show. It keeps the latest result of each
// stage and no more, so a change redoes only the stages after it, and memory
// does not grow with the number of changes or of sources.
type viewer struct {
	turn      turn // guards the rest
	file      memo[*picture, *imagefile.File]
	small     memo[smallKey, image.Image]
	palette   memo[source, *colorxfer.Palette]
	transform memo[fitKey, *colorxfer.Transform]
	full      memo[*colorxfer.Transform, image.Image]
}

type smallKey struct {
	picture *picture
	side    int
}

type fitKey struct {
	source, reference *colorxfer.Palette
	flags             string
}

// A memo remembers one value, and what it was made from.
type memo[K comparable, V any] struct {
	key   K
	value V
	valid bool
}

func (m *memo[K, V]) get(key K, compute func() (V, error)) (V, error) {
	if m.valid && m.key == key {
		return m.value, nil
	}
	*m = memo[K, V]{} // first, so that the old value's memory can serve the new
	value, err := compute()
	if err == nil {
		*m = memo[K, V]{key, value, true}
	}
	return value, err
}

// A view is what the page asks to see: the whole picture within side pixels
// each way or, if side is 0, a part of it at full size.
type view struct {
	side   int
	part   image.Rectangle
	graded bool
}

// open returns the source's pixels, which must not be changed.
func (v *viewer) open(ctx context.Context, j job) (file *imagefile.File, err error) {
	err = v.turn.take(ctx, func() error {
		file, err = v.file.get(j.source.picture, func() (*imagefile.File, error) {
			v.full = memo[*colorxfer.Transform, image.Image]{}
			return j.source.readToShow(ctx, j.batch.Read)
		})
		return err
	})
	return file, err
}

// draw also returns a line on what the fit found.
func (v *viewer) draw(ctx context.Context, j job, want view) (_ *display.Image, findings string, err error) {
	file, err := v.open(ctx, j)
	if err != nil {
		return nil, "", err
	}
	var img image.Image
	err = v.turn.take(ctx, func() error {
		img, findings, err = v.pixels(ctx, j, file, want)
		return err
	})
	if err != nil {
		return nil, "", j.source.blame(err)
	}
	if want.side > 0 {
		whole, err := display.Quickly(ctx, img, file.Space)
		return whole, findings, err
	}
	if !want.part.In(img.Bounds()) {
		return nil, "", refuse(http.StatusBadRequest, "%v is not within the picture", want.part)
	}
	part, err := display.Exactly(ctx, img, want.part, file.Space)
	return part, findings, err
}

// pixels returns the whole picture, at the size that the view needs. A part is
// never graded alone, since what a pixel becomes depends on the whole.
func (v *viewer) pixels(ctx context.Context, j job, file *imagefile.File, want view) (_ image.Image, findings string, err error) {
	whole := j.source.mask.addTo(j.batch).Picture(file)
	pic := whole
	if want.side > 0 {
		pic.Image, err = v.small.get(smallKey{j.source.picture, want.side}, func() (image.Image, error) {
			return display.Reduce(ctx, file.Image, want.side)
		})
	}
	if err != nil || !want.graded {
		return pic.Image, "", err
	}
	t, err := v.fit(ctx, j, whole)
	if errors.Is(err, colorxfer.ErrEmpty) {
		return pic.Image, "left as it is: " + err.Error(), nil
	} else if err != nil {
		return nil, "", err
	}
	apply := func() (image.Image, error) { return t.Apply(ctx, pic) }
	var graded image.Image
	if want.side > 0 {
		graded, err = apply()
	} else {
		graded, err = v.full.get(t, apply)
	}
	return graded, t.Report().Findings(), err
}

// fit samples the picture at full size, as the command does.
func (v *viewer) fit(ctx context.Context, j job, pic colorxfer.Picture) (*colorxfer.Transform, error) {
	palette, err := v.palette.get(j.source, func() (*colorxfer.Palette, error) { return colorxfer.Analyze(ctx, pic) })
	if err != nil {
		return nil, err
	}
	return v.transform.get(fitKey{palette, j.reference.palette, strings.Join(j.look, " ")}, func() (*colorxfer.Transform, error) {
		return colorxfer.Fit(ctx, palette, j.reference.palette, j.options)
	})
}
