package scanline

import (
	"context"
	"image"

	"github.com/otcolor/otcolor/colorxfer/internal/pixbuf"
	"github.com/otcolor/otcolor/internal/parallel"
)

// A Stream is an opaque colour picture of 8 bits, with its top left at the
// origin, whose rows are made only when they are asked for. It never changes.
type Stream interface {
	image.RGBA64Image
	// Rows returns a function, for one goroutine, that fills dst with row y as
	// [RGBA8] does. It is quickest when y goes up by one.
	Rows() func(dst []byte, y int)
}

// RGBA8Rows returns [RGBA8] of m, for one goroutine. It is the quick way to read a [Stream].
func RGBA8Rows(m image.Image) func(buf []byte, y int) []byte {
	s, ok := m.(Stream)
	if !ok {
		return func(buf []byte, y int) []byte { return RGBA8(buf, m, y) }
	}
	fill := s.Rows()
	return func(buf []byte, y int) []byte {
		fill(buf, y)
		return buf
	}
}

// Collect makes all the rows of s, on all cores.
func Collect(s Stream) *image.RGBA {
	const stripRows = 64
	size := s.Bounds().Size()
	m := &image.RGBA{Pix: pixbuf.New(4 * size.X * size.Y), Stride: 4 * size.X, Rect: s.Bounds()}
	strips := (size.Y + stripRows - 1) / stripRows
	fills := make([]func([]byte, int), parallel.Workers(strips))
	_ = parallel.For(context.Background(), strips, func(worker, strip int) error { // neither can fail
		if fills[worker] == nil {
			fills[worker] = s.Rows()
		}
		for y := strip * stripRows; y < min((strip+1)*stripRows, size.Y); y++ {
			fills[worker](m.Pix[y*m.Stride:][:m.Stride], y)
		}
		return nil
	})
	return m
}
