// Package face finds where the faces in a picture are, with the BlazeFace models
// embedded from the folder models.
//
// Both models scan the whole picture for anything like a face. Each candidate then
// gets a close look, enlarged, turned upright and with its own exposure, which
// decides. That finds smaller, darker and more tilted faces than a threshold on
// the scan does, and fewer false ones.
//
// search.go runs the scans and the close looks. view.go resamples a part of the
// picture for a model, and levels.go stretches its contrast. model.go decodes the
// anchors' boxes, and merge.go joins them by weighted non-maximum suppression.
// Package cnn runs the networks.
package face

import (
	"context"
	"image"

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
	Score       float64 // the confidence of the detection, up to 1
}

// Find returns the faces in an opaque sRGB picture, the surest first: up to 32,
// down to about a twentieth of its longer side. The picture starts at 0, 0, and
// should be no larger than about 640 pixels a side. The same picture always gives
// the same faces, and Find is safe for concurrent use.
func Find(ctx context.Context, img *image.RGBA) ([]Face, error) {
	nets, err := loadModels()
	if err != nil || img.Rect.Empty() {
		return nil, err
	}
	s := search{models: nets, machine: machines.Get().(*cnn.Machine), img: img}
	defer machines.Put(s.machine)
	if err := s.run(ctx); err != nil {
		return nil, err
	}
	sortByScore(s.faces)
	return s.faces, nil
}
