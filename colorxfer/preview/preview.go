// Package preview draws one picture that explains a colour transfer: the
// source, the reference and the result, their distributions in the a*b* plane
// of CIE-Lab, and the tone curve. The first two also show what the fit found.
//
// In the source, preview.go lays out the panels and sheet.go draws text and lines.
// photo.go draws the pictures, found.go their marks, chroma.go the distributions, as
// Gaussian kernel density estimates, and tone.go the curve with its histograms.
package preview

import (
	"context"
	"fmt"
	"image"

	"github.com/otcolor/otcolor/colorxfer"
	"github.com/otcolor/otcolor/colorxfer/colorspace"
)

// MaxReferences is how many references are shown.
const MaxReferences = 4

// A Photo is a picture and the name to print above it, which may be empty.
type Photo struct {
	colorxfer.Picture
	Name string
}

// A Scene is a transfer that has been made.
type Scene struct {
	Source, Result Photo
	// References may be empty, as for a saved look.
	References []Photo
	// ReferencePalette is what the transform was fitted to. The default is the
	// pool of References.
	ReferencePalette *colorxfer.Palette
	Transform        *colorxfer.Transform
}

// The layout, in pixels.
const (
	sheetWidth  = 1920
	margin      = 48
	gutter      = 24
	labelHeight = 40
	rowGap      = 28
)

// Draw returns the preview as an opaque sRGB picture, 1920 pixels wide. The
// distributions count only what the photos' masks let through.
func Draw(ctx context.Context, s Scene) (*image.RGBA, error) {
	if s.Transform == nil {
		return nil, fmt.Errorf("%w: the scene has no transform", colorxfer.ErrInvalid)
	}
	columns, err := s.columns(ctx)
	if err != nil {
		return nil, err
	}
	if columns[0].found, columns[1].found = s.Transform.Areas(); len(columns) == 2 {
		columns[1].found = colorxfer.Areas{} // it is the result
	}
	size := s.Source.Image.Bounds().Size()
	photoWidth, plotSide := cellWidth(len(columns)), min(cellWidth(len(columns)+1), 480)
	photoHeight := min(max(photoWidth*size.Y/size.X, 280), 800)
	photoTop := margin - 12 + labelHeight
	plotTop := photoTop + photoHeight + rowGap + labelHeight
	sheet, err := newSheet(sheetWidth, plotTop+plotSide+margin)
	if err != nil {
		return nil, err
	}
	cell := func(i, width, top, height int) image.Rectangle {
		return image.Rect(0, 0, width, height).Add(image.Pt(margin+i*(width+gutter), top))
	}
	plot := func(i int) image.Rectangle { return cell(i, cellWidth(len(columns)+1), plotTop, plotSide) }

	plane := newPlane(columns, plot(0).Size())
	var outline *density
	note := "a*b*"
	if len(columns) == 3 {
		outline, note = plane.density(columns[1].colors), "a*b*, with the reference's outline"
	}
	for i, c := range columns {
		frame := cell(i, photoWidth, photoTop, photoHeight)
		sheet.label(frame, c.title, c.name())
		if err := sheet.photos(ctx, frame, c.photos, c.found); err != nil {
			return nil, err
		}
		if outline != nil && i == 1 {
			sheet.label(plot(i), c.title, "a*b*, 90% outlined")
		} else {
			sheet.label(plot(i), c.title, note)
		}
		plane.draw(sheet, plot(i), plane.density(c.colors), outline)
	}
	sheet.legend(margin, sheet.Rect.Dy()-18, s.Transform.Report().Findings(), columns[0].found, columns[1].found)
	sheet.label(plot(len(columns)), "Tone curve", "L* of greys")
	drawTone(sheet, plot(len(columns)), s.Transform, columns[0].colors, columns[len(columns)-1].colors)
	return sheet.RGBA, nil
}

// cellWidth is that of each of n cells side by side.
func cellWidth(n int) int { return (sheetWidth - 2*margin - (n-1)*gutter) / n }

// A column is the source, the references or the result.
type column struct {
	title  string
	photos []Photo
	colors []colorspace.Lab
	found  colorxfer.Areas // in the first photo
}

func (c column) name() string {
	if len(c.photos) == 1 {
		return c.photos[0].Name
	}
	return "pooled"
}

func (s Scene) columns(ctx context.Context) (columns []column, err error) {
	for _, part := range []struct {
		title   string
		photos  []Photo
		palette *colorxfer.Palette
	}{
		{"Source", []Photo{s.Source}, nil},
		{"Reference", s.References, s.ReferencePalette},
		{"Result", []Photo{s.Result}, nil},
	} {
		// Sampling a photo also checks it, so none is passed over.
		var pool colorxfer.Pooler
		for i, photo := range part.photos {
			palette, err := colorxfer.Analyze(ctx, photo.Picture)
			if err == nil {
				err = pool.Add(i, palette)
			}
			if err != nil {
				return nil, fmt.Errorf("%s of the preview: %w", part.title, err)
			}
		}
		if len(part.photos) == 0 {
			continue
		}
		if part.palette == nil {
			if part.palette, err = pool.Palette(); err != nil {
				return nil, err
			}
		}
		columns = append(columns, column{title: part.title, photos: part.photos[:min(len(part.photos), MaxReferences)], colors: part.palette.Colors()})
	}
	return columns, nil
}
