package ui

import (
	"context"
	"errors"
	"image"
	"net/http"
	"strings"
	"sync"

	"github.com/otcolor/otcolor/cmd/otcolor/internal/ui/album"
	"github.com/otcolor/otcolor/cmd/otcolor/internal/ui/display"
	"github.com/otcolor/otcolor/colorxfer"
	"github.com/otcolor/otcolor/colorxfer/imagefile"
	"github.com/otcolor/otcolor/colorxfer/lut"
)

// A viewer draws one picture at a time. It keeps the latest result of each
// stage, so a change redoes only the stages after it, and memory does not grow
// with the number of changes or of photos.
type viewer struct {
	*studio
	turn       turn
	file       cache[album.Version, *imagefile.File]
	small      cache[smallKey, reduced]
	transforms cache[fitKey, *colorxfer.Transform]
	full       cache[*colorxfer.Transform, image.Image]
}

type smallKey struct {
	album.Version
	side int
}

type fitKey struct {
	source, reference subject
	chain             *chain
	flags             string
}

func newViewer(s *studio) *viewer {
	v := &viewer{studio: s, turn: newTurn()}
	v.file.limit, v.small.limit, v.full.limit = 1, 1, 1
	v.transforms.limit = 2 // the one shown, and the one that tells which controls are idle
	return v
}

// A view is what the page asks to see: the whole picture within side pixels
// each way or, if side is 0, a part of it at full size.
type view struct {
	side int
	part image.Rectangle
	// thumbnail says that it is one of many, so its file is not worth keeping.
	thumbnail bool
}

// draw shows the recipe's result or, if it has no reference, its source.
func (v *viewer) draw(ctx context.Context, r recipe, want view) (drawn *display.Image, n notes, err error) {
	if err := r.source.Check(); err != nil {
		return nil, n, err
	}
	var pic colorxfer.Picture
	err = v.turn.take(ctx, func() error {
		pic, n, err = v.pixels(ctx, r, want)
		return err
	})
	switch {
	case err != nil:
	case want.side > 0:
		drawn, err = display.Quickly(ctx, pic.Image, pic.Space)
	case want.part.In(pic.Image.Bounds()):
		drawn, err = display.Exactly(ctx, pic.Image, want.part, pic.Space)
	default:
		err = refuse(http.StatusBadRequest, "%v is not within the picture", want.part)
	}
	return drawn, n, err
}

// pixels returns the whole picture, at the size that the view needs. A part is
// never graded alone, since what a pixel becomes depends on the whole.
func (v *viewer) pixels(ctx context.Context, r recipe, want view) (pic colorxfer.Picture, n notes, err error) {
	base, open, err := v.original(ctx, r.source.Version, want)
	if err != nil {
		return pic, n, err
	}
	n = notes{Width: base.full.X, Height: base.full.Y, Space: lut.SpaceName(base.file.Space), Warnings: r.source.About(base.file.Warnings)}
	if pic, err = v.masked(r.source, base.file); err != nil || r.reference.Picture == nil {
		return pic, n, err
	}
	reference, err := v.reference(ctx, r.reference)
	if err != nil {
		return pic, n, err
	}
	n.Warnings = append(n.Warnings, reference.warnings...)
	source, err := v.analyze(ctx, r.source, open)
	if errors.Is(err, colorxfer.ErrEmpty) {
		n.Findings = "left as it is: " + errors.Unwrap(err).Error()
		return pic, n, nil
	} else if err != nil {
		return pic, n, err
	}

	fit := func(flags []string, o colorxfer.Options) (*colorxfer.Transform, error) {
		return v.transforms.get(fitKey{r.source, r.reference, r.chain, strings.Join(flags, " ")}, func() (*colorxfer.Transform, error) {
			return v.fit(ctx, r, source.palette, reference.palette, o)
		})
	}
	t, err := fit(r.look, r.options)
	if err != nil {
		return pic, n, r.source.Blame(err)
	}
	report := t.Report()
	if n.Findings = report.Findings(); report.Match == colorxfer.MatchLook {
		n.Repaint = &report.Repaint
	}
	if warning := report.Warning(); warning != "" {
		n.Warnings = append(n.Warnings, r.source.About([]string{warning})...)
	}
	if want.side > 0 && !want.thumbnail {
		if n.Idle, err = idleFlags(t, r.options, fit); err != nil {
			return pic, n, err
		}
	}
	apply := func() (image.Image, error) { return t.Apply(ctx, pic) }
	if want.side > 0 {
		pic.Image, err = apply()
	} else {
		pic.Image, err = v.full.get(t, apply)
	}
	return pic, n, err
}

// original returns the picture at the size that the view needs, and the means to have it at full size.
func (v *viewer) original(ctx context.Context, source album.Version, want view) (base reduced, open opener, err error) {
	if want.thumbnail {
		open = sync.OnceValues(v.opener(ctx, source))
		base, err = v.thumbnail(ctx, source, open)
		return base, open, err
	}
	open = func() (*imagefile.File, error) {
		return v.file.get(source, func() (*imagefile.File, error) {
			v.full.keep(0)
			return source.Read(ctx, v.read)
		})
	}
	if want.side == 0 {
		base, err = reduce(ctx, open, colorxfer.MaxSide)
	} else {
		base, err = v.small.get(smallKey{source, want.side}, func() (reduced, error) { return reduce(ctx, open, want.side) })
	}
	return base, open, err
}
