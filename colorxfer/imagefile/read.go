package imagefile

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/fault"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/icc"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/tiff"
	"github.com/otcolor/otcolor/internal/filemode"
)

// DefaultMaxPixels is the limit that zero [ReadOptions] set.
const DefaultMaxPixels = 500_000_000

// ReadOptions are the settings of [Read] and [Decode]. The zero value gives the defaults.
type ReadOptions struct {
	// MaxPixels refuses a larger picture from its header, before its pixels are
	// allocated. Zero means [DefaultMaxPixels].
	MaxPixels int64
	// Compact lets a colour JPEG stay in the form in which it is stored, which can
	// take less than half the memory. [File.Image] is then of an unexported type,
	// with the same pixels. colorxfer's ApplyInPlace makes of it a picture that is
	// graded as it is read, so that from JPEG to JPEG there is never a whole copy.
	// For other uses it is the slower form.
	Compact bool
	// RawPreview reads a camera's raw file as the JPEG preview within it, if that has
	// at least 512 pixels on its longer side. This suits a reference, since the preview
	// has the camera's look and the developed sensor data does not.
	RawPreview bool
}

func (o ReadOptions) maxPixels() int64 {
	// No machine holds more, and the sizes derived from this cannot overflow.
	return min(cmp.Or(o.MaxPixels, DefaultMaxPixels), 1<<40)
}

// maxFileBytes bounds what is held in memory, so that an endless stream ends in
// an error. It allows raw floating-point pixels, metadata and trailing video.
func (o ReadOptions) maxFileBytes() int64 { return 16*o.maxPixels() + 256<<20 }

// Read reads the image file at path, whatever its name says of its format.
// Errors name the file.
func Read(ctx context.Context, path string, o ReadOptions) (*File, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, named(path, err)
	}
	defer file.Close()
	f, err := decode(ctx, file, regularSize(file), o)
	return f, named(path, err)
}

// Decode is like [Read] for a stream, which it reads to its end.
func Decode(ctx context.Context, r io.Reader, o ReadOptions) (*File, error) {
	return decode(ctx, r, 0, o)
}

// decode reads an image from r. A size above 0 says that r is a whole regular file.
func decode(ctx context.Context, r io.Reader, size int64, o ReadOptions) (_ *File, err error) {
	defer fault.Recover(&err)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if o.MaxPixels < 0 {
		return nil, fmt.Errorf("the pixel limit %d is negative", o.MaxPixels)
	}
	s, head, err := recognise(r)
	if err != nil {
		return nil, err
	}
	s.compact = o.Compact
	if s.Format == TIFF && size > 0 {
		// Such files can be larger than their pixels, so they are read piece by piece.
		err = s.openTIFF(io.NewSectionReader(r.(io.ReaderAt), 0, size))
	}
	if s.Format != TIFF || size == 0 {
		var data []byte
		if data, err = readRest(ctx, r, head, size, o.maxFileBytes()); err != nil {
			return nil, err
		}
		if err = s.open(data); s.Format == Raw {
			return readRaw(ctx, data, o)
		}
	}
	if tooLarge := checkSize(s.width, s.height, o.maxPixels()); tooLarge != nil {
		return nil, tooLarge
	}
	if err != nil {
		return nil, err
	}
	return s.develop(ctx)
}

// recognise starts a source from the first bytes of r, which it also returns.
func recognise(r io.Reader) (*source, []byte, error) {
	head, err := io.ReadAll(io.LimitReader(r, sniffBytes))
	if err != nil {
		return nil, nil, err
	}
	format, err := sniff(head)
	return &source{File: File{Format: format}, depth: 8, model: icc.RGB}, head, err
}

// readRest returns head and the rest of r. size is their length, or 0 if unknown.
func readRest(ctx context.Context, r io.Reader, head []byte, size, limit int64) ([]byte, error) {
	const step = 4 << 20
	var data bytes.Buffer
	if size <= limit {
		data.Grow(int(size) + bytes.MinRead)
	}
	data.Write(head)
	for max(size, int64(data.Len())) <= limit {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if n, err := data.ReadFrom(io.LimitReader(r, step)); err != nil || n < step {
			return data.Bytes(), err
		}
	}
	return nil, fault.TooLarge("the file has more than %d bytes, too many for the pixel limit", limit)
}

// Info is what a file's header says of its picture.
type Info struct {
	Format Format
	// Width and Height are as stored: the upright picture may have them swapped.
	// For [Raw] they are the sensor's, which is a little larger, or 0 if only LibRaw can tell.
	Width, Height int
	// Depth is the bits per sample of the image that [Read] returns: 8 or 16.
	Depth int
}

// Probe reads no more of the file at path than it needs for an [Info]. Success
// does not promise that [Read] will succeed. Errors name the file.
func Probe(path string) (Info, error) {
	s, err := probe(path)
	if err != nil {
		return Info{}, named(path, err)
	}
	return Info{s.Format, s.width, s.height, s.depth}, nil
}

// Footprint estimates the most bytes that reading the file at path and writing it
// again hold at once, with the decoders that are installed. Errors name the file.
func Footprint(path string) (int64, error) {
	s, err := probe(path)
	if err != nil {
		return 0, named(path, err)
	}
	const channels = 4
	copies := 3 // the picture, and twice as much for decoding, turning and encoding it
	switch {
	case s.sandboxed:
		copies = 17 // as measured
	case s.Format == HEIC || s.Format == AVIF || s.Format == Raw:
		copies = 4 // with the outside program's
	}
	pixels := int64(s.width) * int64(s.height)
	if info, err := os.Stat(path); err == nil && s.Format == Raw {
		pixels = max(pixels, info.Size()*2/3) // a pixel seldom takes more than 12 bits
	}
	return min(pixels, 1<<40) * int64(channels*copies*s.depth/8), nil
}

func probe(path string) (_ *source, err error) {
	defer fault.Recover(&err)
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	s, data, err := recognise(file)
	if err != nil {
		return nil, err
	}
	size := regularSize(file)
	if s.Format == TIFF && size > 0 {
		err = s.openTIFF(io.NewSectionReader(file, 0, size))
	} else {
		err = s.openGrowing(file, data)
	}
	if s.Format == Raw {
		sensor := tiff.SurveyRaw(io.NewSectionReader(file, 0, size))
		s.width, s.height, s.depth = sensor.Width, sensor.Height, 16
		return s, nil
	}
	if s.width <= 0 || s.height <= 0 {
		return nil, cmp.Or(err, errNoPixels)
	}
	return s, nil
}

// openGrowing opens ever more of r, after the data already read, until the size is known.
func (s *source) openGrowing(r io.Reader, data []byte) error {
	const maxHeaderBytes = 256 << 20
	for step := int64(32 << 10); ; step *= 4 {
		more, err := io.ReadAll(io.LimitReader(r, step))
		if err != nil {
			return err
		}
		data = append(data, more...)
		err = s.open(data)
		// Which decoder an AVIF gets depends on its coded data too.
		if s.Format == Raw || s.width > 0 && (s.Format != AVIF || err == nil) || int64(len(more)) < step || len(data) > maxHeaderBytes {
			return err
		}
	}
}

// regularSize returns the length of a regular file, and 0 for any other kind.
func regularSize(file *os.File) int64 {
	info, err := file.Stat()
	if err != nil || !filemode.IsFile(info.Mode()) {
		return 0
	}
	return info.Size()
}

// named makes err, which may be nil, name path exactly once.
func named(path string, err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); err == nil || ok && pathErr.Path == path {
		return err
	}
	if errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded) {
		return err
	}
	return fmt.Errorf("%s: %w", path, err)
}
