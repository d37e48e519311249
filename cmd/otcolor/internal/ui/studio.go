package ui

import (
	"context"
	"image"

	"github.com/otcolor/otcolor/cmd/otcolor/internal/ui/album"
	"github.com/otcolor/otcolor/cmd/otcolor/internal/ui/display"
	"github.com/otcolor/otcolor/colorxfer"
	"github.com/otcolor/otcolor/colorxfer/batch"
	"github.com/otcolor/otcolor/colorxfer/imagefile"
)

// A studio keeps what has been learnt of the pictures, for the view, the strip
// and the downloads alike. Each cache's key is all that its value depends on.
type studio struct {
	read       imagefile.ReadOptions
	weights    cache[*album.Mask, *image.Gray]
	palettes   cache[subject, analysis]
	thumbnails cache[album.Version, reduced]
	surveys    cache[string, *survey] // by the key of the chain
}

// An analysis is a picture's palette, and what reading it gave to say.
type analysis struct {
	palette  *colorxfer.Palette
	warnings []string
}

// A reduced is a picture at the size at which it is shown.
type reduced struct {
	file *imagefile.File
	full image.Point
}

func newStudio(read imagefile.ReadOptions) *studio {
	read.Compact = false // which is slow to reduce and to crop
	s := &studio{read: read}
	// A palette takes a few megabytes. These cover a wide screen's strip, and its references.
	s.weights.limit, s.palettes.limit, s.thumbnails.limit, s.surveys.limit = 4, 40, 200, 2
	return s
}

func (s *studio) forget() {
	s.palettes.keep(0)
	s.thumbnails.keep(0)
}

// An opener gives a picture's pixels, which must not be changed.
type opener func() (*imagefile.File, error)

func (s *studio) opener(ctx context.Context, v album.Version) opener {
	return func() (*imagefile.File, error) { return v.Read(ctx, s.read) }
}

// withMask returns o with the subject's mask.
func (s *studio) withMask(o batch.Options, sub subject) (_ batch.Options, err error) {
	switch {
	case sub.sampleOnly:
		o.SampleMask, err = s.weights.get(sub.mask, sub.mask.Weights)
	case sub.mask != nil:
		o.Mask, err = s.weights.get(sub.mask, sub.mask.Weights)
	}
	return o, err
}

// masked returns a copy of the subject, of any size, as it is analysed and graded.
func (s *studio) masked(sub subject, file *imagefile.File) (colorxfer.Picture, error) {
	o, err := s.withMask(batch.Options{}, sub)
	return o.Picture(file), err
}

// analyze samples the picture at full size, as the command does.
func (s *studio) analyze(ctx context.Context, sub subject, open opener) (analysis, error) {
	if err := sub.Check(); err != nil {
		return analysis{}, err
	}
	return s.palettes.get(sub, func() (analysis, error) {
		file, err := open()
		if err != nil {
			return analysis{}, err
		}
		pic, err := s.masked(sub, file)
		if err != nil {
			return analysis{}, err
		}
		palette, err := colorxfer.Analyze(ctx, pic)
		if err != nil {
			return analysis{}, sub.Blame(err)
		}
		return analysis{palette, sub.About(file.Warnings)}, nil
	})
}

func (s *studio) reference(ctx context.Context, ref subject) (analysis, error) {
	return s.analyze(ctx, ref, s.opener(ctx, ref.Version))
}

const thumbnailSide = 256

func (s *studio) thumbnail(ctx context.Context, v album.Version, open opener) (reduced, error) {
	return s.thumbnails.get(v, func() (reduced, error) { return reduce(ctx, open, thumbnailSide) })
}

// reduce keeps only what it takes to grade and show the picture.
func reduce(ctx context.Context, open opener, side int) (reduced, error) {
	file, err := open()
	if err != nil {
		return reduced{}, err
	}
	img, err := display.Reduce(ctx, file.Image, side)
	small := &imagefile.File{Image: img, Space: file.Space, Format: file.Format, NoData: file.NoData, Warnings: file.Warnings}
	return reduced{small, file.Image.Bounds().Size()}, err
}
