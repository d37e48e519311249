// Package pipeline holds what a fit returns, and bakes that into 3D look-up tables
// for the pixel kernel. It fits nothing.
//
// stages.go lists the stages and applies them. fitted.go and saved.go are the two kinds of
// map, spatial.go and margin.go have the stages that vary across a picture, and fade.go a
// clip's fades. bake.go has what all tables share: their size, their range and the cache.
package pipeline

import (
	"context"
	"image"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/analysis"
	"github.com/otcolor/otcolor/colorxfer/internal/blank"
	"github.com/otcolor/otcolor/colorxfer/internal/colormap"
	"github.com/otcolor/otcolor/colorxfer/internal/pixel"
)

// Stages are what is done to each pixel, in the order of the fields. A nil or zero
// stage does nothing, but Map must be set. They are not changed once they are in use.
type Stages struct {
	// Fade is taken off before the rest, and put back after it.
	Fade   Fade
	Shifts colormap.RangeShifts
	Gains  *GainField
	Map    Map
	// There is at most one of Sky and Margin.
	Sky    *SkyMap
	Margin *MarginMap
	// Within is a mask of the whole picture, outside which nothing is changed.
	Within *image.Gray
	Amounts
}

// Amounts say how much of the stages' change to make, as colorxfer.Options do.
type Amounts struct {
	Strength, Luminance, Chroma, Local, Regrain float64
	// KeepBars and KeepNoData leave those parts of a picture as they are.
	KeepBars, KeepNoData bool
}

// A Map takes a colour to a colour. It is either [Fitted] or [Saved].
type Map interface {
	// convert gives values within the space's gamut, under the shifts and amounts of s.
	convert(s *Stages, rgb [3]float64, space *colorspace.Space) [3]float64
	bake(ctx context.Context, s *Stages, space *colorspace.Space) (pixel.Grade, error)
}

// Unchanged returns the stages that change nothing.
func Unchanged() Stages { return Stages{Map: Fitted{colormap.Identity()}} }

// Spatial reports whether the grade varies across the picture.
func (s *Stages) Spatial() bool {
	return s.Gains != nil || s.Sky != nil || s.Margin != nil || s.Within != nil
}

// WithModels returns the stages with each fitted model replaced by what change makes of it.
func (s Stages) WithModels(change func(*colormap.Model) *colormap.Model) Stages {
	if m, ok := s.Map.(Fitted); ok {
		s.Map = Fitted{change(m.Model)}
	}
	if s.Sky != nil {
		s.Sky = &SkyMap{s.Sky.Cover, change(s.Sky.Model), s.Sky.Blend}
	}
	if s.Margin != nil {
		s.Margin = new(*s.Margin)
		s.Margin.Model = change(s.Margin.Model)
	}
	return s
}

// Convert returns what the stages make of one colour, but for the spatial ones.
func (s *Stages) Convert(rgb [3]float64, space *colorspace.Space) [3]float64 {
	whole := func(rgb [3]float64) [3]float64 { return s.Map.convert(s, rgb, space) }
	return colormap.Clip(s.Fade.around(colormap.Clip(rgb), whole))
}

// Apply grades a picture, in place if it is allowed to and can.
func (s *Stages) Apply(ctx context.Context, cache *Cache, pic analysis.Picture, inPlace bool) (_ image.Image, err error) {
	canvas, ok := pixel.Adopt(pic.Image)
	if !ok || !inPlace {
		if canvas, err = pixel.Copy(ctx, pic.Image); err != nil {
			return nil, err
		}
	}
	area := pic.Image.Bounds()
	if s.KeepBars {
		// Each picture of a series is looked at, since bars and fades come and go.
		area = blank.Inside(pic.Image, s.Shifts.Source.Factor())
	}
	if s.Strength == 0 || area.Empty() {
		return canvas.Image, nil
	}
	grade, err := s.grade(ctx, cache, pic.Space)
	if err != nil {
		return nil, err
	}
	if grade.Area = area.Sub(pic.Image.Bounds().Min); pic.Mask != nil {
		grade.Masks = append(grade.Masks, pic.Mask)
	}
	if s.Within != nil {
		grade.Masks = append(grade.Masks, s.Within)
	}
	if s.KeepNoData {
		grade.NoData = pic.NoData
	}
	if err := grade.Apply(ctx, canvas); err != nil {
		return nil, err
	}
	return canvas.Image, nil
}
