package ui

import (
	"bytes"
	"context"
	"fmt"
	"image"
	"sync/atomic"

	"github.com/otcolor/otcolor/cmd/otcolor/internal/ui/display"
	"github.com/otcolor/otcolor/colorxfer"
	"github.com/otcolor/otcolor/colorxfer/batch"
	"github.com/otcolor/otcolor/colorxfer/imagefile"
)

// A picture is a file that the command line named or the page sent. It stays
// encoded until it is needed, so that many take little memory.
type picture struct {
	// name is a path only if the picture was not uploaded.
	name      string
	uploaded  bool
	data      []byte
	format    imagefile.Format // set with the thumbnail, which an upload has before it is shared
	thumbnail atomic.Pointer[display.Image]
}

// read decodes the picture afresh. Errors name it.
func (p *picture) read(ctx context.Context, o imagefile.ReadOptions) (*imagefile.File, error) {
	if !p.uploaded {
		return imagefile.Read(ctx, p.name, o)
	}
	file, err := imagefile.Decode(ctx, bytes.NewReader(p.data), o)
	if err != nil {
		return nil, p.blame(err)
	}
	return file, nil
}

// readToShow never leaves a JPEG compact, since that is slow to reduce and to crop.
func (p *picture) readToShow(ctx context.Context, o imagefile.ReadOptions) (*imagefile.File, error) {
	o.Compact = false
	return p.read(ctx, o)
}

func (p *picture) blame(err error) error { return fmt.Errorf("%s: %w", p.name, err) }

// about puts the picture's name before each warning.
func (p *picture) about(warnings []string) []string {
	named := make([]string, len(warnings))
	for i, warning := range warnings {
		named[i] = p.name + ": " + warning
	}
	return named
}

// A source is a picture to grade, as it stood at one moment.
type source struct {
	id int
	*picture
	mask mask
}

// A mask is what the brush painted. The zero value is none.
type mask struct {
	weights *image.Gray
	// sampleOnly makes it a --sample-mask rather than a --mask.
	sampleOnly bool
}

// addTo returns o with the mask.
func (m mask) addTo(o batch.Options) batch.Options {
	switch {
	case m.weights == nil:
	case m.sampleOnly:
		o.SampleMask = m.weights
	default:
		o.Mask = m.weights
	}
	return o
}

// A reference is a picture whose colours have been sampled.
type reference struct {
	id int
	*picture
	palette  *colorxfer.Palette
	warnings []string
}

const thumbnailSide = 560

// inspect decodes a picture, gives it a thumbnail, and hands it to use. It
// does one at a time, which bounds the memory that a strip of large files takes.
func (s *Server) inspect(ctx context.Context, p *picture, use func(*imagefile.File) error) error {
	return s.reading.take(ctx, func() error {
		file, err := p.readToShow(ctx, s.defaults.batch.Read)
		if err != nil {
			return err
		}
		if p.thumbnail.Load() == nil {
			small, err := display.Reduce(ctx, file.Image, thumbnailSide)
			if err != nil {
				return err
			}
			thumbnail, err := display.Quickly(ctx, small, file.Space)
			if err != nil {
				return err
			}
			p.format = file.Format
			p.thumbnail.Store(thumbnail)
		}
		return use(file)
	})
}

func (s *Server) useAsReference(ctx context.Context, p *picture) error {
	return s.inspect(ctx, p, func(file *imagefile.File) error {
		palette, err := colorxfer.Analyze(ctx, s.defaults.batch.Picture(file))
		if err != nil {
			return p.blame(err)
		}
		s.album.setReference(reference{picture: p, palette: palette, warnings: p.about(file.Warnings)})
		return nil
	})
}
