package imagefile

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"image"
	"io"

	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/exif"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/fault"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/raster"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/xmp"
	"github.com/otcolor/otcolor/colorxfer/internal/scanline"
	"github.com/otcolor/otcolor/internal/atomicfile"
)

// DefaultQuality is the quality of lossy output when [WriteOptions] give none.
const DefaultQuality = 92

// WriteOptions are the settings of [Write] and [Encode]. The zero value gives the defaults.
type WriteOptions struct {
	// Format is the format to write. Without one, [Write] goes by the extension
	// of its path and [Encode] by [File.Format].
	Format Format
	// Quality is 1 to 100 for JPEG and WebP, where 100 makes WebP lossless and
	// leaves TIFF uncompressed. Zero means [DefaultQuality], or lossless WebP if
	// [File.Lossless] is set.
	Quality int
	// Strip leaves out all metadata but the profile of a space other than sRGB.
	Strip bool
}

// Write writes f to path, whole or not at all: after an error or a cancellation
// no partial file is left and an existing one is intact. An existing file keeps
// its permissions, and a symbolic link is followed. Errors name the file.
//
// The warnings, one line each, name what the format could not hold.
func Write(ctx context.Context, path string, f *File, o WriteOptions) (warnings []string, err error) {
	if o.Format == 0 {
		var ok bool
		if o.Format, ok = FormatOf(path); !ok {
			return nil, named(path, fault.As(ErrUnsupported, "the name must end in .jpg, .png, .tif or .webp"))
		}
	}
	out, err := prepare(ctx, f, o)
	if err == nil {
		err = atomicfile.Write(ctx, path, func(w io.Writer) error { return out.encode(ctx, w) })
	}
	if err != nil {
		return nil, named(path, err)
	}
	return out.notes, nil
}

// Encode is like [Write] for a stream.
func Encode(ctx context.Context, w io.Writer, f *File, o WriteOptions) (warnings []string, err error) {
	out, err := prepare(ctx, f, o)
	if err == nil {
		err = out.encode(ctx, w)
	}
	if err != nil {
		return nil, err
	}
	return out.notes, nil
}

// An output is a picture and its metadata, made ready for one format.
type output struct {
	notes
	file    File
	options WriteOptions
	pixels  raster.Raster
	stream  image.Image // if set, it is encoded as it is read, and pixels is only its shape
	meta    Metadata    // whose EXIF and XMP are superseded by the next two
	exif    *exif.Block // or nil
	xmp     *xmp.Packet // or nil
	gainMap *gainMap    // or nil
}

// A capacity is what a format can hold.
type capacity struct {
	maxSide           int
	deep, alpha, gray bool
}

var capacities = map[Format]capacity{
	JPEG: {maxSide: 65500, gray: true}, // libjpeg's limit, a little under the format's
	PNG:  {maxSide: 1<<31 - 1, deep: true, alpha: true, gray: true},
	TIFF: {maxSide: 1<<31 - 1, deep: true, alpha: true, gray: true},
	WebP: {maxSide: 16383, alpha: true},
}

func prepare(ctx context.Context, f *File, o WriteOptions) (*output, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if f == nil || f.Image == nil || f.Image.Bounds().Empty() {
		return nil, errors.New("there are no pixels to write")
	}
	if o.Quality < 0 || o.Quality > 100 {
		return nil, fmt.Errorf("the quality must be from 1 to 100, not %d", o.Quality)
	}
	if o.Format = cmp.Or(o.Format, f.Format); !o.Format.Writable() {
		return nil, fault.As(ErrUnsupported, "only JPEG, PNG, TIFF and WebP can be written")
	}
	can := capacities[o.Format]
	size := f.Image.Bounds().Size()
	if max(size.X, size.Y) > can.maxSide {
		return nil, fault.TooLarge("%v holds at most %d pixels a side, not %dx%d; use PNG or TIFF", o.Format, can.maxSide, size.X, size.Y)
	}
	out := &output{file: *f, options: o}
	if stream, ok := f.Image.(scanline.Stream); ok && o.Format == JPEG {
		out.stream, out.pixels = stream, raster.Raster{Width: size.X, Height: size.Y}
	} else {
		out.pixels = raster.Of(f.Image)
	}
	return out, out.adapt(ctx, can)
}

// adapt fits the pixels and the metadata to what the format can hold.
func (out *output) adapt(ctx context.Context, can capacity) (err error) {
	have, format := out.pixels.Layout, out.options.Format
	if have.Deep && !can.deep {
		out.warn("%v holds 8 bits per channel, so precision is lost; PNG and TIFF keep 16", format)
		if err := out.leaveLinearLight(ctx); err != nil {
			return err
		}
	}
	if have.Alpha && !can.alpha {
		out.warn("%v holds no transparency, so the picture is laid on white; PNG, TIFF and WebP keep it", format)
	}
	out.updateMetadata()
	out.carryGainMap()
	out.declareNoData()
	out.pixels, err = out.pixels.Convert(ctx, raster.Layout{
		Gray:  have.Gray && can.gray && out.meta.ICC == nil, // an RGB profile needs RGB samples
		Deep:  have.Deep && can.deep,
		Alpha: have.Alpha && can.alpha,
	})
	return err
}

func (out *output) encode(ctx context.Context, w io.Writer) error {
	switch out.options.Format {
	case JPEG:
		return out.encodeJPEG(ctx, w)
	case PNG:
		return out.encodePNG(ctx, w)
	case TIFF:
		return out.encodeTIFF(ctx, w)
	default:
		return out.encodeWebP(ctx, w)
	}
}
