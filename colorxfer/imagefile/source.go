package imagefile

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"image"
	"io"
	"runtime"

	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/cicp"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/fault"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/icc"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/jpeg"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/raster"
)

// A source is a file that is being read. Each format's open method fills it in
// from the header, setting the size as soon as that is known; develop does the rest.
type source struct {
	File
	notes
	width, height, depth int
	model                icc.Model

	// decode returns the pixels as they are stored, except that it has inks
	// convert CMYK to RGB.
	decode func(ctx context.Context, inks func([]raster.Pixel)) (raster.Raster, error)

	// noData, if decode sets it, is one pixel that stands for those without data.
	noData *raster.Raster

	// orientation, if set, overrules EXIF and XMP.
	orientation *raster.Orientation
	// cicp is the file's colour tags. It ranks below a profile unless cicpFirst is set.
	cicp      *cicp.Tags
	cicpFirst bool
	// gainMap says that the file announces one. It is looked for in jpegFile, which is nil for other formats.
	gainMap  bool
	jpegFile []byte
	// video says that the container holds the video of a motion photo.
	video bool
	// compact is [ReadOptions.Compact].
	compact bool
	// sandboxed says that the decoder runs in WebAssembly, which takes much more memory.
	sandboxed bool
	// framesWarning, if set, replaces the usual warning for MoreFrames.
	framesWarning string
}

var errNoPixels = fault.Malformed("it has no pixels")

func (s *source) open(data []byte) error {
	switch s.Format {
	case JPEG:
		return s.openJPEG(data)
	case PNG:
		return s.openPNG(data)
	case TIFF:
		return s.openTIFF(io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data))))
	case WebP:
		return s.openWebP(data)
	case BMP:
		return s.openBMP(data)
	case GIF:
		return s.openGIF(data)
	case Raw:
		return nil // readRaw does it all
	default:
		return s.openHEIF(data)
	}
}

func checkSize(width, height int, limit int64) error {
	if int64(width)*int64(height) > limit {
		return fault.TooLarge("%dx%d pixels is more than the limit of %d", width, height, limit)
	}
	return nil
}

// develop decodes the pixels, gives them a colour space and turns them upright.
func (s *source) develop(ctx context.Context) (*File, error) {
	if s.width <= 0 || s.height <= 0 {
		return nil, errNoPixels
	}
	block, packet := s.readMetadata()
	convert := s.chooseColor(block)
	turn := raster.FromEXIF(cmp.Or(block.Orientation(), packet.Orientation()))
	if s.orientation != nil {
		turn = *s.orientation
	}
	picture, err := s.upright(ctx, convert, turn)
	if err != nil {
		return nil, cmp.Or(ctx.Err(), err)
	}
	if err := s.readGainMap(ctx, picture, turn); err != nil {
		return nil, err
	}
	if s.MoreFrames {
		s.warn("%s", cmp.Or(s.framesWarning, "the file has several frames or pages; only the first is used"))
	}
	file := s.File
	file.Image, file.Warnings = picture, s.notes
	if turn.Transpose {
		file.Metadata.DPI = [2]float64{s.Metadata.DPI[1], s.Metadata.DPI[0]}
		if int64(s.width)*int64(s.height) > 8<<20 {
			// Otherwise the sideways copy outlives the allocation of the caller's result.
			runtime.GC()
		}
	}
	return &file, nil
}

// upright decodes the pixels, converts them unless convert is nil, and turns them.
func (s *source) upright(ctx context.Context, convert func([]raster.Pixel), turn raster.Orientation) (image.Image, error) {
	const worthCompacting = 1 << 19 // pixels; fewer stay in the cache, and are quicker as they are
	if s.compact && s.Format == JPEG && convert == nil && s.width*s.height > worthCompacting {
		if planes, err := jpeg.DecodePlanar(ctx, s.jpegFile, turn); planes != nil || err != nil {
			return planes, jpegError(err)
		}
	}
	pixels, err := s.decode(ctx, convert)
	if err != nil {
		return nil, err
	}
	if convert != nil && s.model != icc.CMYK {
		if err := pixels.Edit(ctx, convert); err != nil {
			return nil, err
		}
	}
	if s.noData != nil {
		if convert != nil && s.model != icc.CMYK {
			if err := s.noData.Edit(ctx, convert); err != nil {
				return nil, err
			}
		}
		s.NoData = s.noData.Image().At(0, 0)
	}
	pixels, err = pixels.Orient(ctx, turn)
	return pixels.Image(), err
}

// interruptible runs a decoder or encoder that takes no context. If ctx ends
// first it returns at once, and leaves work to finish unobserved.
func interruptible[T any](ctx context.Context, work func() (T, error)) (T, error) {
	var result T
	if err := ctx.Err(); err != nil {
		return result, err
	}
	done := make(chan error, 1)
	go func() {
		var err error
		defer func() { done <- err }()
		defer fault.Recover(&err)
		result, err = work()
	}()
	select {
	case err := <-done:
		return result, err
	case <-ctx.Done():
		var none T
		return none, ctx.Err()
	}
}

// A cancellable stops a library's decoder when its context ends.
type cancellable struct {
	ctx context.Context
	io.Reader
}

func (r cancellable) Read(p []byte) (int, error) {
	if err := r.ctx.Err(); err != nil {
		return 0, err
	}
	return r.Reader.Read(p)
}

// malformed restates a library's complaint about a file.
func malformed(err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return fault.ErrTruncated
	}
	return fault.Malformed("%v", err)
}
