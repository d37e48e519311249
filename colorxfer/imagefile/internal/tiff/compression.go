package tiff

import (
	"bufio"
	"bytes"
	"context"
	"fmt"
	"image"
	"io"
	"math/bits"
	"slices"

	"github.com/klauspost/compress/zlib"
	"github.com/klauspost/compress/zstd"
	"golang.org/x/image/ccitt"
	"golang.org/x/image/tiff/lzw"

	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/fault"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/jpeg"
)

// Values of tagCompression.
const (
	uncompressed = 1
	fax3         = 3
	fax4         = 4
	lzwCoded     = 5
	jpegCoded    = 7
	deflated     = 8
	packBits     = 32773
	oldDeflated  = 32946
	zstandard    = 50000
)

func (p *Page) checkCompression() error {
	switch p.compression {
	case uncompressed, lzwCoded, deflated, packBits, oldDeflated, zstandard:
		return nil
	case jpegCoded:
		if p.bits == 8 && p.samples/p.planes != 2 {
			return nil
		}
	case fax3, fax4:
		if p.bits == 1 && p.samples == 1 && p.Dir.Uint(tagT4Options, 0) == 0 {
			return nil
		}
	}
	name, known := map[uint64]string{
		2: "CCITT run-length", fax3: "this kind of fax", fax4: "this kind of fax", 6: "old-style JPEG", jpegCoded: "this kind of JPEG",
		32909: "PixarLog", 34676: "LogLuv", 34712: "JPEG 2000", 34887: "LERC", 34925: "LZMA", 50001: "WebP", 50002: "JPEG XL",
	}[p.compression]
	if !known {
		name = fmt.Sprint("type ", p.compression)
	}
	return fault.Unsupported("a TIFF with %s compression; save it with LZW or ZIP", name)
}

// expansion is the most bytes that one byte of each compression can stand for.
var expansion = map[uint64]int64{
	uncompressed: 1,
	packBits:     64,
	deflated:     fault.DeflateExpansion,
	oldDeflated:  fault.DeflateExpansion,
	lzwCoded:     fault.LZWExpansion,
	jpegCoded:    8 * 32 * 32, // a bit for each block, which subsampling can spread over 32×32 pixels
	zstandard:    32 << 10,    // four bytes for a run of 128 KiB
}

// mostPixels returns the most pixels that the data of the page's pieces could fill.
func (p *Page) mostPixels() (pixels int64) {
	width, area := float64(p.tileWidth), float64(p.tileWidth)*float64(p.tileHeight)
	perByte := float64(8*expansion[p.compression]) / float64(p.bits*p.samples/p.planes)
	if p.compression == fax3 || p.compression == fax4 {
		perByte = 8 * width // a blank row takes one bit
	}
	for _, length := range p.lengths[:p.tiles()] {
		pixels += int64(min(area, float64(length)*perByte))
	}
	return pixels
}

// A stream decompresses one piece after another, reusing its buffers.
type stream struct {
	io.Reader
	source *bufio.Reader
	zlib   io.ReadCloser
	zstd   *zstd.Decoder
}

// open starts on piece i, of which the given number of rows will be read.
func (s *stream) open(ctx context.Context, p *Page, i, rows int) (err error) {
	var stored io.Reader
	if stored, err = p.Reader.Section(p.offsets[i], p.lengths[i]); err != nil {
		return err
	}
	if p.Dir.Uint(tagFillOrder, 1) == 2 && p.compression != jpegCoded {
		stored = bitReverser{stored}
	}
	if s.source == nil {
		s.source = bufio.NewReaderSize(nil, 32<<10)
	}
	s.source.Reset(stored)
	switch p.compression {
	case uncompressed:
		s.Reader = s.source
	case packBits:
		s.Reader = &unpacker{source: s.source}
	case lzwCoded:
		s.Reader = lzw.NewReader(s.source, lzw.MSB, 8)
	case fax3:
		s.Reader = ccitt.NewReader(s.source, ccitt.MSB, ccitt.Group3, p.tileWidth, rows, &ccitt.Options{Invert: true})
	case fax4:
		s.Reader = ccitt.NewReader(s.source, ccitt.MSB, ccitt.Group4, p.tileWidth, rows, &ccitt.Options{Invert: true})
	case jpegCoded:
		s.Reader, err = p.decodeJPEG(ctx, s.source)
	case zstandard:
		if s.zstd == nil {
			s.zstd, err = zstd.NewReader(s.source, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(128<<20))
		} else {
			err = s.zstd.Reset(s.source)
		}
		s.Reader = s.zstd
	default:
		if s.zlib == nil {
			s.zlib, err = zlib.NewReader(s.source)
		} else {
			err = s.zlib.(zlib.Resetter).Reset(s.source, nil)
		}
		s.Reader = s.zlib
	}
	return err
}

// finish has a ZIP piece's checksum verified, if its last row has been read.
func (s *stream) finish() error {
	if s.zlib == nil {
		return nil
	}
	if _, err := s.zlib.Read(make([]byte, 1)); err == zlib.ErrChecksum {
		return err
	}
	return nil
}

type bitReverser struct{ io.Reader }

func (r bitReverser) Read(p []byte) (int, error) {
	n, err := r.Reader.Read(p)
	for i, b := range p[:n] {
		p[i] = bits.Reverse8(b)
	}
	return n, err
}

// An unpacker expands PackBits runs.
type unpacker struct {
	source  *bufio.Reader
	run     [128]byte
	pending []byte
}

func (u *unpacker) Read(p []byte) (int, error) {
	for len(u.pending) == 0 {
		code, err := u.source.ReadByte()
		switch {
		case err != nil || code == 128:
		case code < 128:
			u.pending = u.run[:int(code)+1]
			_, err = io.ReadFull(u.source, u.pending)
		default:
			u.pending = u.run[:257-int(code)]
			code, err = u.source.ReadByte()
			for i := range u.pending {
				u.pending[i] = code
			}
		}
		if err != nil {
			return 0, err
		}
	}
	n := copy(p, u.pending)
	u.pending = u.pending[n:]
	return n, nil
}

// decodeJPEG returns the samples of a JPEG-compressed piece.
func (p *Page) decodeJPEG(ctx context.Context, source io.Reader) (io.Reader, error) {
	piece, err := io.ReadAll(source)
	if err != nil {
		return nil, err
	}
	// The TIFF, not the JPEG, says whether the samples are YCbCr; Adobe's segment passes that on.
	const start, end = "\xff\xd8", "\xff\xd9"
	adobe := []byte("\xff\xee\x00\x0eAdobe\x00\x64\x00\x00\x00\x00\x00")
	if p.photometric == yCbCr {
		adobe[len(adobe)-1] = 1
	}
	tables := bytes.TrimSuffix(bytes.TrimPrefix(p.Dir.Bytes(tagJPEGTables), []byte(start)), []byte(end))
	whole := slices.Concat([]byte(start), adobe, tables, bytes.TrimPrefix(piece, []byte(start)))
	m, config, err := jpeg.Decode(ctx, whole, int64(p.tileWidth)*int64(max(p.tileHeight, min(maxOverhang, p.count(tagRowsPerStrip, 0)))))
	if err != nil {
		return nil, err
	}
	if config.CutShort {
		return nil, io.ErrUnexpectedEOF
	}
	if config.Width != p.tileWidth || config.Channels != p.samples/p.planes {
		return nil, fmt.Errorf("a JPEG of %d channels and width %d does not fit", config.Channels, config.Width)
	}
	return bytes.NewReader(packedSamples(m, config)), nil
}

// packedSamples returns the samples of a decoded JPEG, overwriting it.
func packedSamples(m image.Image, config jpeg.Config) []byte {
	var pix []byte
	stride, step, invert := 0, 4, byte(0)
	switch m := m.(type) {
	case *image.Gray:
		pix, stride, step = m.Pix, m.Stride, 1
	case *image.RGBA:
		pix, stride = m.Pix, m.Stride
	case *image.CMYK:
		// The decoder has undone an inversion that only Adobe's own JPEG files have.
		pix, stride, invert = m.Pix, m.Stride, 0xff
	}
	packed := pix[:0]
	for y := range config.Height {
		for pixel := range slices.Chunk(pix[y*stride:][:step*config.Width], step) {
			for _, v := range pixel[:config.Channels] {
				packed = append(packed, v^invert)
			}
		}
	}
	return packed
}
