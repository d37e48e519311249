package pixel

import (
	"image"
	"image/color"
	"sync"

	"github.com/otcolor/otcolor/colorxfer/internal/scanline"
)

// Adopt is [Wrap] that also takes a [scanline.Stream]. Applying a grade to such a
// canvas only replaces its Image, by a stream whose rows are graded as they are read.
func Adopt(img image.Image) (*Canvas, bool) {
	stream, ok := img.(scanline.Stream)
	if !ok {
		return Wrap(img)
	}
	size := img.Bounds().Size()
	return &Canvas{Image: img, stream: stream, stride: 4 * size.X, width: size.X, height: size.Y}, true
}

// A window holds a few consecutive rows of a stream.
type window struct {
	fill   func(dst []byte, y int)
	pix    []byte
	stride int
	top    int   // a row that goes in the first place
	held   []int // the row in each place, plus one
}

// own returns c for the use of one goroutine, which needs so many consecutive rows at once.
func (c *Canvas) own(rows int) *Canvas {
	if c.stream == nil {
		return c
	}
	own := *c
	own.window = &window{fill: c.stream.Rows(), pix: make([]byte, rows*c.stride), stride: c.stride, top: c.origin.Y, held: make([]int, rows)}
	return &own
}

func (w *window) place(y int) int {
	n := len(w.held)
	return ((y-w.top)%n + n) % n
}

// from returns the window's bytes from the start of row y.
func (w *window) from(y int) []byte {
	place := w.place(y)
	pix := w.pix[place*w.stride:]
	if w.held[place] != y+1 {
		w.fill(pix[:w.stride], y)
		w.held[place] = y + 1
	}
	return pix
}

// A gradedStream is a stream and the job that is done to it.
type gradedStream struct {
	job *job
	// whole serves those who ask for single pixels.
	whole func() *image.RGBA
}

func (j *job) graded() scanline.Stream {
	s := &gradedStream{job: j}
	s.whole = sync.OnceValue(func() *image.RGBA { return scanline.Collect(s) })
	return s
}

func (s *gradedStream) ColorModel() color.Model        { return color.RGBAModel }
func (s *gradedStream) Bounds() image.Rectangle        { return s.job.canvas.stream.Bounds() }
func (s *gradedStream) At(x, y int) color.Color        { return s.whole().At(x, y) }
func (s *gradedStream) RGBA64At(x, y int) color.RGBA64 { return s.whole().RGBA64At(x, y) }

func (s *gradedStream) Rows() func(dst []byte, y int) {
	w := s.job.newWorker()
	c := w.canvas
	return func(dst []byte, y int) {
		if inArea := y - c.origin.Y; inArea >= 0 && inArea < c.height {
			w.gradeRow(inArea)
		}
		copy(dst, c.window.from(y)[:c.stride])
		c.window.held[c.window.place(y)] = 0 // it is no longer the original
	}
}
