// Package analysis finds what one picture shows, or a pool of them.
//
// palette.go gathers it all. sample.go draws a stratified sample of the colours, image.go
// keeps a thumbnail with its blank areas and masks, and faces.go and sky.go run those
// detectors on it when they are first needed. outline.go tells patches and cut-outs.
// pool.go merges palettes in bounded memory.
package analysis

import (
	"context"
	"errors"
	"image"
	"image/color"
	"slices"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/colormap"
	"github.com/otcolor/otcolor/colorxfer/internal/memo"
	"github.com/otcolor/otcolor/colorxfer/internal/scanline"
)

// ErrEmpty is colorxfer.ErrEmpty.
var ErrEmpty = errors.New("no visible pixels")

// A Picture is a valid colorxfer.Picture.
type Picture struct {
	Image            image.Image
	Space            *colorspace.Space
	Mask, SampleMask image.Image
	NoData           color.Color
}

// sampleMasks returns the masks that weigh the picture's samples.
func (p Picture) sampleMasks() []image.Image {
	return slices.DeleteFunc([]image.Image{p.Mask, p.SampleMask}, func(m image.Image) bool { return m == nil })
}

// A Palette is what a fit knows of one side.
type Palette struct {
	// Colors are of equal weight, in an order that makes every prefix a fair
	// sample too. Content is the same without the blank areas, and nil if
	// nothing else is left.
	Colors, Content []colorspace.Lab
	Shift           colormap.RangeShift
	Blank           Blank
	Grounds         colormap.Grounds
	// Images leave out wholly blank pictures. Shares say how much each counts, and add up to 1.
	Images []*Image
	Shares []float64
	// Indexes are those under which a pool got the images. One picture has none.
	Indexes []int
	// Memo keeps what fits have found out about the palette as a reference.
	Memo *memo.Cache
}

// Analyze returns the palette of one picture.
func Analyze(ctx context.Context, pic Picture) (p Palette, err error) {
	from := &sampler{Picture: pic}
	all, err := from.all(ctx)
	if err != nil {
		return p, err
	}
	p.Memo = new(memo.Cache)
	if p.Colors = all.colors; scanline.IsDeep(pic.Image) {
		p.Shift = colormap.RangeShiftFor(all.colors)
	}
	s, err := newImage(ctx, pic, p.Shift)
	if err != nil {
		return p, err
	}
	if p.Blank = s.blank; s.Area.Empty() {
		return p, nil
	}
	p.Images, p.Shares = []*Image{s}, []float64{1}
	if s.Ground != nil {
		p.Grounds[min(int(s.Ground.Colour.L/50), 1)] = &s.Ground.Colour
	}
	s.sample = all
	if share := s.blank.Bars + s.blank.Ground + s.blank.NoData; share > 0 {
		s.sample, err = from.some(ctx, 1-share, s.shows)
	}
	p.Content = s.sample.colors
	return p, err
}

// Own returns the sampled colours as the pictures have them.
func (p *Palette) Own(withoutBlank bool) []colorspace.Lab {
	if withoutBlank && p.Content != nil {
		return p.Content
	}
	return p.Colors
}

// Sample returns the colours to fit.
func (p *Palette) Sample(withoutBlank bool) []colorspace.Lab {
	return p.Shift.UpAll(p.Own(withoutBlank))
}

// Masked reports whether the first picture has a mask.
func (p *Palette) Masked() bool { return len(p.Images) > 0 && p.Images[0].Masked != nil }
