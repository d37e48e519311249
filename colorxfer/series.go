package colorxfer

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/scene"
	"github.com/otcolor/otcolor/colorxfer/internal/sets"
)

// The default and the limits of the window of [Series.Steady], in frames.
const DefaultWindow, MinWindow, MaxWindow = 32, 2, 10000

// A Series takes the flicker out of a time-lapse or other run of frames. Add
// them all in order, and then ask for each one's transform. It keeps about 400
// bytes a frame. The zero value is empty and ready.
type Series struct {
	// places holds each frame's take, or nil, and its place in that.
	places []placeInTake
	// open are the takes that the next frame may continue, the latest first.
	open []*take
}

type placeInTake struct {
	take *take
	at   int
}

// A take is the frames between two cuts.
type take struct {
	frames []sets.Frame
	space  *colorspace.Space
	gain   gain
	last   *shot // while it is open
}

// A take goes on after up to maxOpen − 1 others, as when a lorry hides the view.
const maxOpen, stepPairs = 3, 3000

// Add measures the next frame against the one before, on what they share. Give
// nil for a frame that could not be read. That, or a wholly blank one, is passed
// over. Add must not be called at the same time as any other method.
func (s *Series) Add(ctx context.Context, frame *Palette) error {
	if frame == nil || len(frame.shots) == 0 {
		s.places = append(s.places, placeInTake{})
		return nil
	}
	now := frame.shots[0]
	current, step, err := s.continued(ctx, now)
	if err != nil {
		return err
	}
	if current == nil {
		current = &take{space: widest(now.space), gain: frame.gain}
	}
	s.open = slices.Insert(slices.DeleteFunc(s.open, func(t *take) bool { return t == current }), 0, current)
	if len(s.open) > maxOpen {
		s.open[maxOpen].last, s.open = nil, s.open[:maxOpen]
	}
	current.last, current.frames = now, append(current.frames, sets.Frame{Index: len(s.places), Step: step})
	s.places = append(s.places, placeInTake{current, len(current.frames) - 1})
	return nil
}

// continued returns the take that a frame belongs to, if any, and the step to it.
func (s *Series) continued(ctx context.Context, now *shot) (*take, *sets.Step, error) {
	for i, t := range s.open {
		// A cut back to an earlier view is still a cut.
		const longestHidden = 3
		if i > 0 && len(s.places)-t.frames[len(t.frames)-1].Index > 1+longestHidden {
			break
		}
		overlap, err := scene.Follow(ctx, t.last.view, now.view)
		if err != nil {
			return nil, nil, err
		}
		if overlap == nil {
			continue
		}
		if pairs := pairsOf(overlap, t.last, now, stepPairs, gains{t.gain, t.gain}, true); len(pairs) >= minPairs {
			step, err := sets.NewStep(pairs, t.space)
			return t, step, err
		}
	}
	return nil, nil, nil
}

// Cuts returns the frames, counted from 0, that share nothing with those before
// them. No smoothing reaches across one.
func (s *Series) Cuts() (cuts []int) {
	for i, p := range s.places {
		if p.take != nil && p.at == 0 {
			cuts = append(cuts, i)
		}
	}
	return cuts[min(len(cuts), 1):]
}

// Steady returns the transform that brings a frame, counted from 0, into line
// with those around it. Change that takes window frames or more counts as slow,
// and stays; 0 asks for DefaultWindow. Of the options it uses Strength,
// Luminance, Chroma, GradeBlank and Regrain, which here defaults to 0. It may be
// called from several goroutines at once.
func (s *Series) Steady(frame, window int, opts Options) (*Transform, error) {
	if err := opts.Validate(); err != nil {
		return nil, err
	}
	if window = cmp.Or(window, DefaultWindow); window < MinWindow || window > MaxWindow {
		return nil, fmt.Errorf("%w: the window must be between %d and %d, not %d", ErrInvalid, MinWindow, MaxWindow, window)
	}
	if frame < 0 || frame >= len(s.places) {
		return nil, fmt.Errorf("%w: there is no frame %d among %d", ErrInvalid, frame, len(s.places))
	}
	t, p := &Transform{settings: opts.settings()}, s.places[frame]
	t.regrain = valueOr(opts.Regrain, 0)
	if p.take == nil || len(p.take.frames) == 1 {
		return t.idle(), nil
	}
	t.model, t.gains = sets.Steady(p.take.frames, p.at, window, p.take.space), gains{p.take.gain, p.take.gain}
	return t, nil
}
