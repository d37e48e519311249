package imagefile

import (
	"bytes"
	"context"
	"fmt"
	"image"

	"github.com/gen2brain/avif"

	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/external"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/fault"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/heif"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/icc"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/raster"
)

// openHEIF opens an AVIF or HEIC file.
func (s *source) openHEIF(data []byte) error {
	data, err := heif.Expand(data)
	if err != nil {
		return err
	}
	p, err := heif.Parse(data)
	if err != nil {
		return err
	}
	s.width, s.height, s.Chroma = p.Width, p.Height, p.Chroma
	s.cicp, s.gainMap = p.CICP, p.GainMap
	s.Metadata = Metadata{ICC: p.ICC, EXIF: p.EXIF, XMP: p.XMP}
	if p.Bits > 8 {
		s.depth = 16
	}
	if p.Gray {
		s.model = icc.Gray
	}
	s.MoreFrames, s.video = p.More, p.Video
	s.sandboxed = s.Format == AVIF && !external.HasPlanes(p)
	if p.Truncated {
		return fault.ErrTruncated
	}
	// The container alone orients the picture; its EXIF data only repeats that.
	s.orientation = &p.Orientation
	s.decode = func(ctx context.Context, _ func([]raster.Pixel)) (raster.Raster, error) {
		if err := fault.CheckClaim(p.Width, p.Height, p.CodedPixels); err != nil {
			return raster.Raster{}, err
		}
		pixels, err := s.decodeHEIF(ctx, data, p)
		if err != nil || !p.Premultiplied || !pixels.Alpha {
			return pixels, err
		}
		return pixels, pixels.Edit(ctx, func(row []raster.Pixel) {
			for x := range row {
				raster.Unpremultiply(row[x][:3], row[x][3])
			}
		})
	}
	return nil
}

// decodeHEIF tries the quick way, and then the one that reads every kind of picture.
func (s *source) decodeHEIF(ctx context.Context, data []byte, p *heif.Picture) (pixels raster.Raster, err error) {
	var said string
	quick := external.HasPlanes(p)
	if quick {
		pixels, said, err = external.Planes(ctx, p)
	}
	crop := p.Crop
	switch {
	case quick && err == nil:
	case s.Format == HEIC:
		crop, s.orientation = image.Rectangle{}, new(raster.Orientation)
		pixels, said, err = convertHEIC(ctx, data, p)
	default:
		if pixels, err = decodeAVIF(ctx, data, p); err != nil && said != "" {
			err = fmt.Errorf("%w; %s", err, said)
		} else if said != "" {
			said = said + "; the slow built-in decoder is used instead"
		}
	}
	if err != nil {
		return pixels, err
	}
	if said != "" {
		s.warn("%s", said)
	}
	if !crop.Empty() && crop.In(image.Rect(0, 0, p.Width, p.Height)) {
		pixels = pixels.Crop(crop)
	}
	return pixels, nil
}

func decodeAVIF(ctx context.Context, data []byte, p *heif.Picture) (raster.Raster, error) {
	// The decoder multiplies colours by alpha, which cannot be undone exactly. So
	// they are decoded with the alpha hidden, and the alpha in a second pass.
	pixels, err := decodeAV1(ctx, data, p, false)
	if err == nil && p.Alpha {
		var second raster.Raster
		if second, err = decodeAV1(ctx, data, p, true); err == nil {
			pixels = pixels.WithAlphaOf(second)
		}
	}
	return pixels, err
}

func decodeAV1(ctx context.Context, data []byte, p *heif.Picture, alpha bool) (raster.Raster, error) {
	still, err := heif.Still(data, alpha)
	if err != nil {
		return raster.Raster{}, err
	}
	return interruptible(ctx, func() (raster.Raster, error) {
		errUndecodable := fault.Malformed("the AV1 data cannot be decoded")
		// Only the size in the container has been checked against the limit.
		if c, err := avif.DecodeConfig(bytes.NewReader(still)); err != nil || c.Width != p.Width || c.Height != p.Height {
			return raster.Raster{}, errUndecodable
		}
		// When a frame fails, the decoder reports success with unwritten memory.
		// The sign of real success is the duration of a still, which is 1.
		frames, err := avif.DecodeAll(bytes.NewReader(still))
		if err != nil || len(frames.Image) != 1 || frames.Delay[0] != 1 {
			return raster.Raster{}, errUndecodable
		}
		pixels := raster.Raster{Width: p.Width, Height: p.Height}
		switch m := frames.Image[0].(type) {
		case *image.RGBA: // copied, to let go of the decoder's whole memory
			pixels.Pix, pixels.Stride = bytes.Clone(m.Pix), m.Stride
		case *image.RGBA64:
			pixels.Pix, pixels.Stride, pixels.Deep = m.Pix, m.Stride, true
		}
		return pixels, nil
	})
}
