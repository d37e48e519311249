package jpeg

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"image"
	"io"

	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/relay"
	"github.com/otcolor/otcolor/colorxfer/internal/scanline"
	"github.com/otcolor/otcolor/internal/parallel"
)

// maxSide is the most pixels across or down that the format can hold.
const maxSide = 65535

const jfifName = "JFIF\x00"

// DefaultQuality is the quality that zero [Options] give.
const DefaultQuality = 92

// Subsampling says at what resolution colour is stored.
type Subsampling int

const (
	Subsample444 Subsampling = iota // full resolution
	Subsample422                    // half the width
	Subsample420                    // half the width and half the height
)

// Options are the settings of [Encode].
type Options struct {
	// Quality is 1 to 100 on libjpeg's scale; 0 means [DefaultQuality].
	Quality     int
	Subsampling Subsampling
	// Segments are APPn and COM segments, written verbatim and in order. A JFIF
	// segment goes before them unless the first is itself an APP0.
	Segments []Segment
}

// Encode writes m as a baseline JPEG: grey if its colour model is, and YCbCr
// otherwise. Alpha is dropped and the straight colour kept, so a caller that
// wants a background blends it in first. The same picture and options give the
// same bytes on any machine.
func Encode(ctx context.Context, w io.Writer, m image.Image, o Options) error {
	return encode(ctx, w, m, o, bestKernels())
}

func encode(ctx context.Context, w io.Writer, m image.Image, o Options, k *kernels) error {
	o.Quality = cmp.Or(o.Quality, DefaultQuality)
	if err := check(m.Bounds().Size(), o); err != nil {
		return err
	}
	e := newEncoder(m, o, k)
	if err := e.chooseCodes(ctx); err != nil {
		return err
	}
	if _, err := w.Write(e.header(o.Segments)); err != nil {
		return err
	}
	err := relay.Write(ctx, w, e.strips(), func(worker, n int) []byte { return e.coder(worker).strip(n) })
	if err != nil {
		return err
	}
	_, err = w.Write([]byte{0xff, markerEOI})
	return err
}

func check(size image.Point, o Options) error {
	switch {
	case size.X <= 0 || size.Y <= 0:
		return errors.New("a JPEG cannot hold an empty picture")
	case size.X > maxSide || size.Y > maxSide:
		return fmt.Errorf("%w: %d×%d, and a JPEG holds at most %d pixels each way", ErrTooLarge, size.X, size.Y, maxSide)
	case o.Quality < 1 || o.Quality > 100:
		return fmt.Errorf("JPEG quality %d is not in 1..100", o.Quality)
	case o.Subsampling < Subsample444 || o.Subsampling > Subsample420:
		return fmt.Errorf("unknown JPEG subsampling %d", o.Subsampling)
	}
	for _, s := range o.Segments {
		if !s.isMetadata() {
			return fmt.Errorf("JPEG marker %#x is not for metadata", s.Marker)
		}
		if len(s.Data) > MaxSegmentData {
			return fmt.Errorf("%w: %d bytes, and a JPEG segment holds at most %d", ErrTooLarge, len(s.Data), MaxSegmentData)
		}
	}
	return nil
}

// stripBlocks is about the size of a restart interval. Those are coded side by
// side, and their size depends on the picture alone, so the file does too.
const stripBlocks = 8192

// encoder is what the workers share. Its tables come in twos, for luma and chroma.
type encoder struct {
	*kernels
	image     image.Image
	frame     *frame
	slots     []slot
	stripRows int // rows of MCUs in a restart interval

	steps  [2][64]uint8 // in zigzag order
	scales [2][64]float32
	codes  [2][2]huffmanSpec // by table, then class
	books  [3][2]codeBook    // by component, then class

	sampled []coefficients // by row of MCUs; empty but for those that chose the codes
	coders  []*rowCoder    // by worker
}

func tableOf(component int) int { return min(component, 1) }

func newEncoder(m image.Image, o Options, k *kernels) *encoder {
	f := &frame{width: m.Bounds().Dx(), height: m.Bounds().Dy()}
	f.components = []component{{id: 1, h: 1, v: 1}, {id: 2, quantiser: 1, h: 1, v: 1}, {id: 3, quantiser: 1, h: 1, v: 1}}
	switch luma := &f.components[0]; {
	case scanline.IsGray(m):
		f.components = f.components[:1]
	case o.Subsampling == Subsample422:
		luma.h = 2
	case o.Subsampling == Subsample420:
		luma.h, luma.v = 2, 2
	}
	f.layOut()
	e := &encoder{
		kernels: k, image: m, frame: f,
		stripRows: min(ceilDiv(stripBlocks, f.rowBlocks), f.mcuRows),
		sampled:   make([]coefficients, f.mcuRows),
		coders:    make([]*rowCoder, parallel.Workers(f.mcuRows)),
	}
	for i := range f.components {
		e.slots = f.appendSlots(e.slots, i)
	}
	percent := 200 - 2*o.Quality // libjpeg's scale
	if o.Quality < 50 {
		percent = 5000 / o.Quality
	}
	for table, standard := range standardQuantisers {
		for k, step := range standard {
			e.steps[table][k] = uint8(min(max((int(step)*percent+50)/100, 1), 255))
			e.scales[table][columnZigzag[k]] = 1 / (forwardGain * float32(e.steps[table][k]))
		}
	}
	return e
}

func (e *encoder) strips() int { return ceilDiv(e.frame.mcuRows, e.stripRows) }

func (e *encoder) coder(worker int) *rowCoder {
	if e.coders[worker] == nil {
		e.coders[worker] = newRowCoder(e)
	}
	return e.coders[worker]
}

// chooseCodes fits the Huffman codes to a sample of rows. That gains nearly all
// that a whole second pass would.
func (e *encoder) chooseCodes(ctx context.Context) error {
	const enoughBlocks, widestGap = 8192, 16
	f := e.frame
	rows := min(max(ceilDiv(enoughBlocks, f.rowBlocks), f.mcuRows/widestGap), f.mcuRows)
	counts := make([][2][2]symbolCounts, parallel.Workers(rows))
	err := parallel.For(ctx, rows, func(worker, n int) error {
		e.coder(worker).sample(&counts[worker], (2*n+1)*f.mcuRows/(2*rows))
		return nil
	})
	if err != nil {
		return err
	}
	for table := range e.codes {
		for class := range e.codes[table] {
			var total symbolCounts
			for worker := range counts {
				for symbol, n := range &counts[worker][table][class] {
					total[symbol] += n
				}
			}
			e.codes[table][class] = bestCode(standardCodes[class][table].symbols, &total)
			e.books[table][class] = newCodeBook(e.codes[table][class])
		}
	}
	e.books[2] = e.books[1]
	return nil
}

// header returns all that comes before the coded data.
func (e *encoder) header(segments []Segment) []byte {
	out := []byte{0xff, markerSOI}
	if len(segments) == 0 || segments[0].Marker != APP0 {
		// Version 1.01, square pixels, no thumbnail.
		out = appendSegment(out, APP0, append([]byte(jfifName), 1, 1, 0, 0, 1, 0, 1, 0, 0))
	}
	for _, s := range segments {
		out = appendSegment(out, s.Marker, s.Data)
	}
	components := e.frame.components
	tables := min(len(components), 2)
	for table := range tables {
		out = appendSegment(out, markerDQT, append([]byte{byte(table)}, e.steps[table][:]...))
	}
	out = e.frame.appendHeader(out)
	for table := range tables {
		for class, spec := range e.codes[table] {
			p := append([]byte{byte(class<<4 | table)}, spec.counts[:]...)
			out = appendSegment(out, markerDHT, append(p, spec.symbols...))
		}
	}
	if e.strips() > 1 {
		out = appendSegment(out, markerDRI, binary.BigEndian.AppendUint16(nil, uint16(e.stripRows*e.frame.mcuCols)))
	}
	scan := []byte{byte(len(components))}
	for i, c := range components {
		scan = append(scan, c.id, byte(tableOf(i)<<4|tableOf(i)))
	}
	return appendSegment(out, markerSOS, append(scan, 0, 63, 0))
}
