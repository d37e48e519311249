package colorxfer

import (
	"context"
	"image"

	"github.com/otcolor/otcolor/colorxfer/internal/timeline"
)

// A FrameIndex recognises the frames of a video in another copy of it, for [Clip.SetCopy].
// It keeps about 100 bytes a frame. The zero value is empty and ready.
type FrameIndex struct{ index timeline.Index }

// Add appends the next frame, for which 64 pixels a side are enough.
func (x *FrameIndex) Add(ctx context.Context, frame image.Image) error {
	if err := (Picture{Image: frame}).validate(); err != nil {
		return err
	}
	return x.index.Add(ctx, frame)
}

// Align returns a function that finds a frame of x in other. The copies may differ in colour,
// size and start, and in which shots they have. ratio is other's frame rate over x's.
//
// The likeness is the correlation of the two frames' layouts of light and dark, up to 1, and
// is 0 if no frame is alike. Unrelated frames can be alike too, so a [Clip] checks each match.
// The function is not safe for concurrent use.
func (x *FrameIndex) Align(other *FrameIndex, ratio float64) func(frame int) (match int, likeness float64) {
	return (&timeline.Aligner{From: &x.index, To: &other.index, Ratio: ratio}).Find
}
