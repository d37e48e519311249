// Package face finds where the faces in a picture are, with the BlazeFace models
// embedded from the folder models.
package face

import (
	"context"
	"image"
	"sync"

	"github.com/otcolor/otcolor/colorxfer/internal/face/cnn"
)

// A Point is a place in a picture, in pixels from its top left corner.
type Point struct{ X, Y float64 }

// A Face is a square box from the brows to the chin, and the features in it.
// At the picture's edge, some of them may lie outside.
type Face struct {
	Centre      Point
	Size        float64  // the width of the box
	Eyes        [2]Point // on an upright face, the picture's left one first
	Nose, Mouth Point
	Score       float64 // how sure the find is, up to 1
}

// Find returns the faces in an opaque sRGB picture, the surest first. The picture
// starts at 0, 0, and need be no larger than about 640 pixels a side. The same
// picture always gives the same faces, and Find is safe for concurrent use.
func Find(ctx context.Context, img *image.RGBA) ([]Face, error) {
	nets, err := loadModels()
	if err != nil || img.Rect.Empty() {
		return nil, err
	}
	s := scanners.Get().(*scanner)
	defer scanners.Put(s)
	size := img.Rect.Size()
	finds := s.scan(nets.fullRange, img, wholeView(size, fullRangeSide, nets.fullRange.Step()), 0.6)
	finds = append(finds, s.scan(nets.shortRange, img, wholeView(size, shortRangeSide, nets.shortRange.Step()), 0.7)...)
	return merge(finds), ctx.Err()
}

// A scanner holds the memory that one search needs.
type scanner struct {
	machine *cnn.Machine
	pixels  image.RGBA
}

var scanners = sync.Pool{New: func() any { return &scanner{machine: cnn.NewMachine()} }}

// scan returns what a model finds in a view of img, with a score of at least least.
func (s *scanner) scan(net *cnn.Net, img *image.RGBA, v view, least float64) []Face {
	covered := v.draw(&s.pixels, img)
	return decode(s.machine.Run(net, &s.pixels, stretch(&s.pixels, covered)), v, least)
}
