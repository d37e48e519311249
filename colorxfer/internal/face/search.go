package face

import (
	"context"
	"image"
	"slices"
	"sync"

	"github.com/otcolor/otcolor/colorxfer/internal/face/cnn"
)

// The scans. The full-range model sees faces down to about 8 pixels of its view;
// the short-range one is for those that fill the picture or lie on their side.
const (
	fullSide, fullArea, fullLeast    = 320, 192 * 192, 0.12
	shortSide, shortArea, shortLeast = 128, 128 * 128, 0.4
)

// The close look. The short-range model takes it; between doubtful and sure, the
// other must agree, since the two are seldom fooled by the same thing.
const (
	closeSide, closeShare = 64, 0.6
	closeBorder           = 12 // pixels around the face, which do not count in its exposure
	doubtful, sure        = 0.55, 0.82
	agreed                = 1.35 // the two scores together
)

// Limits on the close looks, and so on the time.
const maxFaces, maxMissesPerScan = 32, 6

var machines = sync.Pool{New: func() any { return cnn.NewMachine() }}

// A search is the state of one call of Find.
type search struct {
	models
	machine *cnn.Machine
	img     *image.RGBA
	faces   []Face
}

func (s *search) run(ctx context.Context) error {
	size := s.img.Rect.Size()
	whole := wholeView(size, fullSide, fullArea, s.fullRange.Step())
	if err := s.scan(ctx, s.fullRange, whole, fullLeast); err != nil {
		return err
	}
	if band, ok := s.crowd(whole); ok {
		if err := s.scan(ctx, s.fullRange, band, fullLeast); err != nil {
			return err
		}
	}
	return s.scan(ctx, s.shortRange, wholeView(size, shortSide, shortArea, s.shortRange.Step()), shortLeast)
}

// crowd returns a view with twice the detail of whole, across the picture at the
// height of the faces that were barely large enough to find. Where there are
// such faces, there are likely to be more beside them.
func (s *search) crowd(whole view) (band view, ok bool) {
	const barely, height = 14, 128 // pixels of whole, and of the band
	var sum, n float64
	for _, f := range s.faces {
		if f.Size < barely*whole.scale {
			sum, n = sum+f.Centre.Y, n+1
		}
	}
	if n == 0 {
		return view{}, false
	}
	return view{Point{whole.centre.X, sum / n}, level, whole.scale / 2, image.Pt(2*whole.size.X, min(height, 2*whole.size.Y))}, true
}

// scan adds the new faces among the candidates that score at least least in v.
func (s *search) scan(ctx context.Context, net *cnn.Net, v view, least float64) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	misses := 0
	for _, candidate := range s.detect(net, v, 0, least) {
		if misses == maxMissesPerScan || len(s.faces) == maxFaces {
			break
		}
		if slices.ContainsFunc(s.faces, candidate.same) {
			continue
		}
		f, ok := s.confirm(candidate)
		// A scan that saw the face in as much detail also saw more of the head.
		if candidate.Score >= doubtful && candidate.Size/v.scale >= closeShare*closeSide {
			f.Centre, f.Size = candidate.Centre, candidate.Size
		}
		if ok && !slices.ContainsFunc(s.faces, f.same) {
			s.faces = append(s.faces, f)
		} else {
			misses++
		}
	}
	return nil
}

// confirm takes a close look at a candidate, and returns the face that it is.
func (s *search) confirm(candidate Face) (Face, bool) {
	v := closeUp(candidate, closeSide, closeShare)
	look := func(net *cnn.Net, least float64) (Face, bool) {
		for _, f := range s.detect(net, v, closeBorder, least) {
			if f.overlap(candidate) > sameOverlap {
				return f, true
			}
		}
		return Face{}, false
	}
	f, ok := look(s.shortRange, doubtful)
	if ok && f.Score < sure {
		_, ok = look(s.fullRange, agreed-f.Score)
	}
	return f, ok
}

// detect returns what a model finds in v, best first. The exposure is set by what
// lies within a border.
func (s *search) detect(net *cnn.Net, v view, border int, least float64) (faces []Face) {
	s.machine.Run(net, v.size, func(canvas *image.RGBA, levels *cnn.Levels) {
		v.draw(canvas, s.img)
		stretch(levels, canvas, canvas.Rect.Inset(border))
	}, func(outputs [][]cnn.Tensor) {
		faces = decode(outputs, v, least)
	})
	return merge(faces)
}
