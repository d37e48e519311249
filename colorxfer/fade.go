package colorxfer

import (
	"fmt"
	"image"
	"sync"

	"github.com/otcolor/otcolor/colorxfer/internal/blank"
	"github.com/otcolor/otcolor/colorxfer/internal/pipeline"
)

// A Fade says how far a frame has gone towards a blank one. The zero value is
// for a frame that has not.
type Fade struct {
	// Depth runs from 0 to 1, which is a blank frame.
	Depth float64
	// White says that the blank is white, and not black.
	White bool
}

// A FadeFinder finds the fades in a run of frames: those that lead to or from a
// black or white frame. They are intended, so leave their frames out of a fit,
// and grade them with [Transform.Faded]. It keeps about 100 bytes a frame. The
// zero value is empty and ready, and is safe for concurrent use.
type FadeFinder struct {
	mu     sync.Mutex
	frames []blank.Glance
}

// Add looks at the frame with an index, counted from 0. Frames may come in any
// order, and 64 pixels a side are enough.
func (f *FadeFinder) Add(index int, frame image.Image) error {
	if err := (Picture{Image: frame}).validate(); err != nil {
		return err
	}
	if index < 0 || index > maxFrames {
		return fmt.Errorf("%w: a frame's index must be between 0 and %d, not %d", ErrInvalid, maxFrames, index)
	}
	glance := blank.NewGlance(frame)
	f.mu.Lock()
	defer f.mu.Unlock()
	for len(f.frames) <= index {
		f.frames = append(f.frames, blank.Glance{})
	}
	f.frames[index] = glance
	return nil
}

// maxFrames is three days of video.
const maxFrames = 1 << 24

// Fades returns one for each index up to the highest that was added.
func (f *FadeFinder) Fades() []Fade {
	f.mu.Lock()
	defer f.mu.Unlock()
	fades := make([]Fade, len(f.frames))
	for i, fade := range blank.Fades(f.frames) {
		fades[i] = Fade(fade)
	}
	return fades
}

// Faded returns t for a frame in a fade. It gives what grading first and fading
// afterwards would have, so black stays black whatever t makes of it.
func (t *Transform) Faded(f Fade) *Transform {
	if !(f.Depth > 0) || t.validate() != nil {
		return t
	}
	stages := pipeline.Unchanged()
	if f.Depth < 1 {
		stages = t.stages
		stages.Fade = stages.Fade.Then(f.Depth, f.White)
	}
	return &Transform{stages: stages, report: t.report, areas: t.areas}
}
