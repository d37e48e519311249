package tiff

import (
	"bytes"
	"context"
	"encoding/binary"
	"io"
	"math"
	"slices"

	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/fault"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/ifd"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/raster"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/relay"
	"github.com/otcolor/otcolor/internal/parallel"
)

// stripBytes is about how much goes into one strip, before compression.
const stripBytes = 256 << 10

// Encode writes pixels within TIFF 6.0, which every reader and validator knows:
// 8 bits with LZW and a predictor if compress is set, and 16 bits, which LZW would
// enlarge, always uncompressed. It adds its tags to dir, which holds the metadata
// and sets the byte order, and has marshal lay that out at the start of the file.
func Encode(ctx context.Context, w io.Writer, pixels raster.Raster, compress bool, dir *ifd.Dir, marshal func() []byte) error {
	compress = compress && !pixels.Deep
	e := newEncoder(pixels, compress, dir)
	strip := e.plain8
	if pixels.Deep {
		strip = e.plain16
	}
	lengths := make([]int, e.strips)
	for i := range lengths {
		lengths[i] = e.rowsIn(i) * e.rowBytes
	}
	if compress {
		// The directory comes first and needs the lengths, so all strips are made before any is written.
		packed := make([][]byte, e.strips)
		if err := parallel.For(ctx, e.strips, func(worker, i int) error {
			packed[i] = e.compressed8(worker, i)
			lengths[i] = len(packed[i])
			return nil
		}); err != nil {
			return err
		}
		strip = func(_, i int) []byte { return packed[i] }
	}

	offsets := make([]int, e.strips)
	dir.SetUints(tagStripLengths, ifd.Long, lengths...)
	dir.SetUints(tagStripOffsets, ifd.Long, offsets...)
	end := int64(len(marshal())) // the offsets' values do not change the layout
	for i, length := range lengths {
		offsets[i], end = int(end), end+int64(length)
	}
	if end > math.MaxUint32 {
		return fault.TooLarge("a TIFF holds at most 4 GiB; use PNG")
	}
	dir.SetUints(tagStripOffsets, ifd.Long, offsets...)
	if _, err := w.Write(marshal()); err != nil {
		return err
	}
	return relay.Write(ctx, w, e.strips, strip)
}

type encoder struct {
	pixels                                raster.Raster
	little                                bool
	channels, rowBytes, stripRows, strips int
	scratch                               []struct{ plain, packed []byte } // by worker
}

// newEncoder chooses the layout and describes it in dir.
func newEncoder(pixels raster.Raster, compress bool, dir *ifd.Dir) *encoder {
	e := &encoder{pixels: pixels, little: dir.Order == binary.LittleEndian, channels: 3}
	photometric, bits, compression := rgb, 16, uncompressed
	if pixels.Gray {
		e.channels, photometric = 1, blackIsZero
	} else if pixels.Alpha {
		e.channels = 4
		dir.SetUints(tagExtraSamples, ifd.Short, straightAlpha)
	}
	if !pixels.Deep {
		bits = 8
	}
	if compress {
		compression = lzwCoded
		dir.SetUints(tagPredictor, ifd.Short, differencing)
	}
	e.rowBytes = pixels.Width * e.channels * bits / 8
	e.stripRows = max(1, min(pixels.Height, stripBytes/e.rowBytes))
	e.strips = (pixels.Height-1)/e.stripRows + 1
	e.scratch = make([]struct{ plain, packed []byte }, parallel.Workers(e.strips))

	dir.SetUints(tagWidth, ifd.Long, pixels.Width)
	dir.SetUints(tagHeight, ifd.Long, pixels.Height)
	dir.SetUints(tagBits, ifd.Short, slices.Repeat([]int{bits}, e.channels)...)
	dir.SetUints(tagCompression, ifd.Short, compression)
	dir.SetUints(tagPhotometric, ifd.Short, photometric)
	dir.SetUints(tagSamples, ifd.Short, e.channels)
	dir.SetUints(tagRowsPerStrip, ifd.Long, e.stripRows)
	dir.SetUints(tagPlanar, ifd.Short, 1)
	return e
}

func (e *encoder) rowsIn(strip int) int { return min(e.stripRows, e.pixels.Height-strip*e.stripRows) }

// gather returns a strip whose rows have been made by pack.
func (e *encoder) gather(worker, strip int, pack func(dst, row []byte)) []byte {
	if e.scratch[worker].plain == nil {
		e.scratch[worker].plain = make([]byte, e.stripRows*e.rowBytes)
	}
	plain := e.scratch[worker].plain[:e.rowsIn(strip)*e.rowBytes]
	for y := range e.rowsIn(strip) {
		pack(plain[y*e.rowBytes:], e.pixels.Row(strip*e.stripRows+y))
	}
	return plain
}

func (e *encoder) plain8(worker, strip int) []byte {
	from, to := e.pixels.PixelBytes(), e.channels
	return e.gather(worker, strip, func(dst, row []byte) {
		for c := range to {
			for i, j := c, c; i < len(row); i, j = i+from, j+to {
				dst[j] = row[i]
			}
		}
	})
}

func (e *encoder) plain16(worker, strip int) []byte {
	from, to, high := e.pixels.PixelBytes(), 2*e.channels, 0
	if e.little {
		high = 1
	}
	return e.gather(worker, strip, func(dst, row []byte) {
		for c := 0; c < to; c += 2 {
			for i, j := c, c; i < len(row); i, j = i+from, j+to {
				dst[j+high], dst[j+1-high] = row[i], row[i+1]
			}
		}
	})
}

func (e *encoder) compressed8(worker, strip int) []byte {
	from, to := e.pixels.PixelBytes(), e.channels
	differences := e.gather(worker, strip, func(dst, row []byte) {
		for c := range to {
			var left byte
			for i, j := c, c; i < len(row); i, j = i+from, j+to {
				dst[j], left = row[i]-left, row[i]
			}
		}
	})
	packed := &e.scratch[worker].packed
	*packed = appendLZW((*packed)[:0], differences)
	return bytes.Clone(*packed)
}
