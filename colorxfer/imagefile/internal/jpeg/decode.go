package jpeg

import (
	"context"
	"fmt"
	"image"

	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/relay"
	"github.com/otcolor/otcolor/colorxfer/internal/pixbuf"
	"github.com/otcolor/otcolor/internal/parallel"
)

// Config is what a file's header says of its picture.
type Config struct {
	Width, Height int
	// Channels is 1 for grey, 3 for colour and 4 for CMYK.
	Channels int
	// Subsampling is the coarsest setting of [Encode] that keeps all the file's colour detail.
	Subsampling Subsampling
	// CutShort is set by [Decode] if the file ends within its last row of blocks.
	CutShort bool
}

// DecodeConfig reads the header. The start of a file is enough: the error wraps
// [ErrTruncated] when more of it is needed.
func DecodeConfig(data []byte) (Config, error) {
	p, err := parseHeader(data)
	if err != nil {
		return Config{}, err
	}
	return p.frame.config(), nil
}

// Decode returns the picture as an opaque *image.RGBA, an *image.Gray or an
// *image.CMYK (in which 0 is no ink). It refuses one of more than maxPixels
// pixels before allocating it; 0 means no limit.
//
// The pixels are those that libjpeg gives, but for its smoothing of progressive
// files that leave out coarse detail. Beside them Decode needs memory for a copy
// of data and a few rows for each core, for progressive files too.
func Decode(ctx context.Context, data []byte, maxPixels int64) (image.Image, Config, error) {
	return decode(ctx, data, maxPixels, bestKernels(), bandBlocks)
}

// bandBlocks is the size of a band: small enough to stay in a core's cache, and
// large enough that handing over to the next costs little.
const bandBlocks = 4096

func decode(ctx context.Context, data []byte, maxPixels int64, k *kernels, bandBlocks int) (image.Image, Config, error) {
	d, err := newDecoder(data, maxPixels, k, bandBlocks)
	if err != nil {
		return nil, Config{}, err
	}
	f := d.frame
	m := d.newImage()
	if err := d.run(ctx); err != nil {
		return nil, Config{}, err
	}
	config, last := f.config(), d.scans[len(d.scans)-1]
	if config.CutShort = last.lost > 0; config.CutShort && !f.progressive {
		d.fillLost(last)
	}
	return m, config, nil
}

func newDecoder(data []byte, maxPixels int64, k *kernels, bandBlocks int) (*decoder, error) {
	p, err := parseHeader(data)
	if err != nil {
		return nil, err
	}
	f := p.frame
	if pixels := int64(f.width) * int64(f.height); maxPixels > 0 && pixels > maxPixels {
		return nil, fmt.Errorf("%w: %d×%d is more than %d pixels", ErrTooLarge, f.width, f.height, maxPixels)
	}
	if err := p.parseScans(k); err != nil {
		return nil, err
	}
	return &decoder{
		kernels: k, frame: f, scans: p.scans, steps: p.steps, model: p.model(),
		bandRows: min(ceilDiv(bandBlocks, f.rowBlocks), f.mcuRows),
	}, nil
}

// decoder turns scans into pixels, a band of rows at a time.
//
// A worker takes its band through every scan and on to pixels, so coefficients
// never exist for the whole picture. Each scan is a serial stream, whose cursor
// passes from band to band. While one worker reads a scan, the others read
// other scans or make pixels.
type decoder struct {
	*kernels
	frame    *frame
	scans    []*scan
	steps    [maxComponents]*block
	model    colourModel
	bandRows int // rows of MCUs in a band

	// The result is planar if that is set, and otherwise pix.
	planar *Planar
	pix    []byte
	stride int
}

// handover is what a band leaves for the next: a cursor for each scan that does
// not restart there, and then its last row of each component.
type handover struct {
	cursor cursor
	edge   *[maxComponents][]byte
}

func (d *decoder) newImage() image.Image {
	bounds := image.Rect(0, 0, d.frame.width, d.frame.height)
	d.stride = 4 * d.frame.width
	if d.model == modelGray {
		d.stride = d.frame.width
	}
	d.pix = pixbuf.New(d.stride * d.frame.height)
	switch d.model {
	case modelGray:
		return &image.Gray{Pix: d.pix, Stride: d.stride, Rect: bounds}
	case modelCMYK, modelYCCK:
		return &image.CMYK{Pix: d.pix, Stride: d.stride, Rect: bounds}
	}
	return &image.RGBA{Pix: d.pix, Stride: d.stride, Rect: bounds}
}

func (d *decoder) run(ctx context.Context) error {
	n := ceilDiv(d.frame.mcuRows, d.bandRows)
	bands := make([]*band, parallel.Workers(n))
	return relay.For(ctx, n, len(d.scans)+1, func(worker, piece int, link relay.Link[handover]) error {
		if bands[worker] == nil {
			bands[worker] = newBand(d)
		}
		b := bands[worker]
		b.top = piece * d.bandRows
		b.bottom = min(b.top+d.bandRows, d.frame.mcuRows)
		clear(b.nonzero)
		for _, s := range d.scans {
			if err := b.readScan(s, link); err != nil {
				return err
			}
		}
		if d.planar == nil {
			return b.render(link)
		}
		for i, p := range d.planar.planes {
			b.samples(p.Pix[b.top*8*d.frame.components[i].v*p.Stride:], p.Stride, i)
		}
		return nil
	})
}
