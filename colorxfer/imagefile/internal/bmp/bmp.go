// Package bmp reads Windows bitmaps, including the run-length coded and 16-bit
// ones that editors save and golang.org/x/image/bmp refuses.
package bmp

import (
	"context"
	"encoding/binary"
	"math/bits"
	"slices"

	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/fault"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/raster"
)

// Offsets in the file.
const (
	atPixels      = 10
	atInfo        = 14 // the header's own size, which tells its version
	atWidth       = atInfo + 4
	atHeight      = atInfo + 8
	atDepth       = atInfo + 14
	atCompression = atInfo + 16
	atDensity     = atInfo + 24
	atMasks       = atInfo + 40
	atColorKind   = atInfo + 56
	atProfile     = atInfo + 112
)

// Compressions.
const plain, runs8, runs4, masked, maskedAlpha = 0, 1, 2, 3, 6

var le = binary.LittleEndian

// A Bitmap is a file whose header has been read.
type Bitmap struct {
	Width, Height int
	DotsPerMetre  [2]uint32
	ICC           []byte

	depth, compression int
	topDown            bool
	masks              [4]uint32
	palette            [256]raster.Pixel
	data               []byte
}

// Open reads the header. The start of the file is enough.
func Open(file []byte) (*Bitmap, error) {
	var header [atInfo + 124]byte
	copy(header[:], file)
	field := func(at int) int64 { return int64(le.Uint32(header[at:])) }
	version := field(atInfo)
	if !slices.Contains([]int64{40, 52, 56, 108, 124}, version) {
		return nil, fault.Unsupported("an OS/2 BMP; convert it to PNG first")
	}
	if int64(len(file)) < atInfo+version {
		return nil, fault.ErrTruncated
	}
	height := int(int32(field(atHeight)))
	b := &Bitmap{
		Width: int(int32(field(atWidth))), Height: max(height, -height), topDown: height < 0,
		DotsPerMetre: [2]uint32{uint32(field(atDensity)), uint32(field(atDensity + 4))},
		depth:        int(le.Uint16(header[atDepth:])), compression: int(field(atCompression)),
	}
	depths := map[int][]int{plain: {1, 2, 4, 8, 16, 24, 32}, runs8: {8}, runs4: {4}, masked: {16, 32}, maskedAlpha: {16, 32}}
	if !slices.Contains(depths[b.compression], b.depth) {
		return nil, fault.Unsupported("a BMP of %d bits per pixel with compression %d", b.depth, b.compression)
	}
	part := func(start, length int64) []byte {
		return file[min(start, int64(len(file))):min(start+length, int64(len(file)))]
	}
	b.data = part(field(atPixels), int64(len(file)))
	if version == 124 && string(header[atColorKind:][:4]) == "DEBM" {
		b.ICC = part(atInfo+field(atProfile), field(atProfile+4))
	}
	b.readPalette(part(atInfo+version, 4*int64(len(b.palette))))
	b.readMasks(header[atMasks:], version > 52 || b.compression == maskedAlpha)
	return b, nil
}

func (b *Bitmap) readPalette(entries []byte) {
	for i := range b.palette {
		var bgr [3]byte
		copy(bgr[:], entries[min(4*i, len(entries)):])
		b.palette[i] = raster.Pixel{uint16(bgr[2]) * 257, uint16(bgr[1]) * 257, uint16(bgr[0]) * 257, raster.Max}
	}
}

func (b *Bitmap) readMasks(fields []byte, hasAlpha bool) {
	b.masks = [4]uint32{0xff0000, 0xff00, 0xff}
	if b.depth == 16 {
		b.masks = [4]uint32{0x7c00, 0x3e0, 0x1f}
	}
	for c := 0; c < 3 && b.compression >= masked; c++ {
		b.masks[c] = le.Uint32(fields[4*c:])
	}
	if hasAlpha && (b.depth == 32 || b.compression >= masked) {
		b.masks[3] = le.Uint32(fields[12:])
	}
}

// Decode returns the pixels. The width and height must be positive.
func (b *Bitmap) Decode(ctx context.Context) (raster.Raster, error) {
	data, depth, stride := b.data, b.depth, (b.Width*b.depth+31)/32*4
	const longestRun = 255 // in two bytes
	inRuns, filled := b.compression == runs8 || b.compression == runs4, 8*int64(len(data))/int64(depth)
	if inRuns {
		filled = int64(len(data)) / 2 * longestRun
	}
	if err := fault.CheckClaim(b.Width, b.Height, filled); err != nil {
		return raster.Raster{}, err
	}
	if inRuns {
		data, depth, stride = b.expandRuns(), 8, b.Width
	}
	if len(data)/stride < b.Height {
		return raster.Raster{}, fault.ErrTruncated
	}
	pixels := raster.New(b.Width, b.Height, raster.Layout{Alpha: b.masks[3] != 0})
	err := pixels.Fill(ctx, func(y int, row []raster.Pixel) {
		if !b.topDown {
			y = b.Height - 1 - y
		}
		src := data[y*stride:]
		for x := range row {
			switch bit := x * depth; depth {
			case 16:
				row[x] = b.unmask(uint32(le.Uint16(src[2*x:])))
			case 24:
				row[x] = raster.Pixel{uint16(src[3*x+2]) * 257, uint16(src[3*x+1]) * 257, uint16(src[3*x]) * 257, raster.Max}
			case 32:
				row[x] = b.unmask(le.Uint32(src[4*x:]))
			default:
				row[x] = b.palette[src[bit/8]<<(bit%8)>>(8-depth)]
			}
		}
	})
	return pixels.Trimmed(), err
}

func (b *Bitmap) unmask(v uint32) raster.Pixel {
	p := raster.Pixel{3: raster.Max}
	for c, mask := range b.masks {
		if shift := bits.TrailingZeros32(mask); mask != 0 {
			p[c] = uint16(uint64(v&mask>>shift) * raster.Max / uint64(mask>>shift))
		}
	}
	return p
}

// expandRuns returns a palette index for each pixel, or nil if the data ends too soon.
func (b *Bitmap) expandRuns() []byte {
	const endOfLine, endOfBitmap, skip = 0, 1, 2
	indices := make([]byte, b.Width*b.Height)
	data, x, y := b.data, 0, 0
	// paint sets count pixels from the values in source, which it repeats.
	paint := func(count int, source []byte) {
		for i := 0; i < count && x < b.Width; i, x = i+1, x+1 {
			bit := i * b.depth
			indices[y*b.Width+x] = source[bit/8%len(source)] << (bit % 8) >> (8 - b.depth)
		}
	}
	for len(data) >= 2 && y < b.Height {
		count, code, used := int(data[0]), int(data[1]), 2
		switch {
		case count > 0:
			paint(count, data[1:2])
		case code == endOfLine:
			x, y = 0, y+1
		case code == endOfBitmap:
			return indices
		case code == skip:
			if used = 4; used > len(data) {
				return nil
			}
			x, y = x+int(data[2]), y+int(data[3])
		default: // that many values follow, padded to an even length
			if used += (code*b.depth + 15) / 16 * 2; used > len(data) {
				return nil
			}
			paint(code, data[2:used])
		}
		data = data[used:]
	}
	if y < b.Height {
		return nil
	}
	return indices
}
