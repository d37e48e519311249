package tiff

import (
	"cmp"
	"context"
	"encoding/binary"
	"io"
	"math"
	"sync/atomic"

	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/fault"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/raster"
	"github.com/otcolor/otcolor/internal/parallel"
)

// maxRowSamples bounds the row buffers, which the pixel limit alone would let
// grow to many times the picture.
const maxRowSamples = 1 << 24

// Decode returns the page's pixels, and whether floating-point samples brighter
// than white were clipped. inks converts rows of a CMYK page to RGB.
func (p *Page) Decode(ctx context.Context, inks func([]raster.Pixel)) (pixels raster.Raster, clipped bool, err error) {
	if int64(p.tileWidth)*int64(p.samples) > maxRowSamples {
		return pixels, false, fault.TooLarge("a TIFF row of more than %d samples", maxRowSamples)
	}
	if err := fault.CheckClaim(p.Width, p.Height, p.mostPixels()); err != nil {
		return pixels, false, err
	}
	pixels = raster.New(p.Width, p.Height, raster.Layout{Gray: p.Colors == 1 && p.alpha == 0, Deep: p.Deep, Alpha: p.alpha > 0})
	var anyClipped atomic.Bool
	decoders := make([]*decoder, parallel.Workers(p.tiles()))
	err = parallel.For(ctx, p.tiles(), func(worker, tile int) error {
		if decoders[worker] == nil {
			decoders[worker] = p.newDecoder(inks, &anyClipped)
		}
		if err := decoders[worker].tile(ctx, tile, pixels); err != nil {
			return cmp.Or(ctx.Err(), fault.Malformed("the TIFF's pixel data: %v", err))
		}
		return nil
	})
	return pixels.Trimmed(), anyClipped.Load(), err
}

// A decoder takes rows through four stages: bytes, the stored values of one
// plane, the 16-bit samples of all planes, and pixels.
type decoder struct {
	*Page
	inks    func([]raster.Pixel)
	clipped *atomic.Bool
	streams []stream
	bytes   []byte
	values  []uint32
	levels  []uint16
	row     []raster.Pixel
}

func (p *Page) newDecoder(inks func([]raster.Pixel), clipped *atomic.Bool) *decoder {
	perPlane := p.tileWidth * p.samples / p.planes
	return &decoder{
		Page: p, inks: inks, clipped: clipped,
		streams: make([]stream, p.planes),
		bytes:   make([]byte, (perPlane*p.bits+7)/8),
		values:  make([]uint32, perPlane),
		levels:  make([]uint16, p.tileWidth*p.samples),
		row:     make([]raster.Pixel, p.tileWidth),
	}
}

func (d *decoder) tile(ctx context.Context, tile int, pixels raster.Raster) error {
	left, top := tile%d.tilesAcross()*d.tileWidth, tile/d.tilesAcross()*d.tileHeight
	row, rows := d.row[:min(d.tileWidth, d.Width-left)], min(d.tileHeight, d.Height-top)
	for plane := range d.streams {
		coded := rows
		if d.Dir.Find(tagTileHeight) != nil {
			coded = d.tileHeight
		}
		if err := d.streams[plane].open(ctx, d.Page, plane*d.tiles()+tile, coded); err != nil {
			return err
		}
	}
	for y := top; y < top+rows && ctx.Err() == nil; y++ {
		for plane := range d.streams {
			if _, err := io.ReadFull(&d.streams[plane], d.bytes); err != nil {
				return err
			}
			d.unpack()
			d.scale(plane)
		}
		d.assemble(row)
		pixels.Store(left, y, row)
	}
	for plane := range d.streams {
		if err := d.streams[plane].finish(); err != nil {
			return err
		}
	}
	return ctx.Err()
}

// unpack turns bytes into values, undoing the predictor.
func (d *decoder) unpack() {
	src, values, stride := d.bytes, d.values, d.samples/d.planes
	little := d.Dir.Order == binary.LittleEndian
	switch {
	case d.predictor == floatingDifference:
		// The row is split into planes of bytes, the highest first, and then differenced.
		for i := stride; i < len(src); i++ {
			src[i] += src[i-stride]
		}
		n := len(values)
		for i := range values {
			values[i] = uint32(src[i])<<24 | uint32(src[n+i])<<16 | uint32(src[2*n+i])<<8 | uint32(src[3*n+i])
		}
	case d.bits == 8:
		for i, b := range src {
			values[i] = uint32(b)
		}
	case d.bits == 16 && little:
		for i := range values {
			values[i] = uint32(binary.LittleEndian.Uint16(src[2*i:]))
		}
	case d.bits%8 == 0 && little:
		size := d.bits / 8
		for i := range values {
			var word [4]byte
			copy(word[:], src[size*i:][:size])
			values[i] = binary.LittleEndian.Uint32(word[:])
		}
	default:
		unpackBits(values, src, d.bits)
	}
	if d.predictor == differencing {
		mask := uint32(uint64(1)<<d.bits - 1)
		for i := stride; i < len(values); i++ {
			values[i] = (values[i] + values[i-stride]) & mask
		}
	}
}

// unpackBits reads values of any width, highest bit first.
func unpackBits(values []uint32, src []byte, width int) {
	var window uint64
	held, mask := 0, uint64(1)<<width-1
	for i := range values {
		for ; held < width; held += 8 {
			window, src = window<<8|uint64(src[0]), src[1:]
		}
		held -= width
		values[i] = uint32(window >> held & mask)
	}
}

// scale spreads one plane's values over 16 bits, among the other planes' levels.
func (d *decoder) scale(plane int) {
	levels, step := d.levels[plane:], d.planes
	if d.Float {
		for i, v := range d.values {
			f := math.Float32frombits(v)
			if f > 1.001 {
				d.clipped.Store(true)
			}
			if levels[i*step] = 0; f > 0 {
				levels[i*step] = uint16(min(f, 1)*raster.Max + 0.5)
			}
		}
		return
	}
	factor := uint64(raster.Max<<40) / (1<<d.bits - 1)
	for i, v := range d.values {
		levels[i*step] = uint16((uint64(v)*factor + 1<<39) >> 40)
	}
}

// assemble turns levels into pixels.
func (d *decoder) assemble(row []raster.Pixel) {
	for x := range row {
		s, p := d.levels[x*d.samples:], &row[x]
		p[3] = raster.Max
		switch d.photometric {
		case whiteIsZero:
			p[0], p[1], p[2] = ^s[0], ^s[0], ^s[0]
		case blackIsZero:
			p[0], p[1], p[2] = s[0], s[0], s[0]
		case paletted:
			i, n := int(s[0]>>(16-d.bits)), len(d.palette)/3
			p[0], p[1], p[2] = uint16(d.palette[i]), uint16(d.palette[n+i]), uint16(d.palette[2*n+i])
		case separated:
			*p = raster.Pixel(s)
		default:
			p[0], p[1], p[2] = s[0], s[1], s[2]
		}
		if d.premultiplied {
			raster.Unpremultiply(p[:max(3, d.Colors)], s[d.alpha])
		}
	}
	if d.photometric == separated {
		d.inks(row)
	}
	for x := 0; d.alpha > 0 && x < len(row); x++ {
		row[x][3] = d.levels[x*d.samples+d.alpha]
	}
}
