package colorxfer

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/otcolor/otcolor/colorxfer/internal/analysis"
	"github.com/otcolor/otcolor/colorxfer/internal/colormap"
	"github.com/otcolor/otcolor/colorxfer/internal/pipeline"
	"github.com/otcolor/otcolor/colorxfer/internal/register"
	"github.com/otcolor/otcolor/colorxfer/internal/sets"
)

// The default and the limits of the window of [Series.Steady], in frames.
const DefaultWindow, MinWindow, MaxWindow = 32, 2, 10000

// A Series takes the flicker out of a time-lapse or other run of frames. Add
// them all in order, and then ask for each one's transform. It keeps about 750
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
	sets.Take
	sets.WorkingSpace
	last *analysis.Image // while it is open
}

// A take goes on after up to maxOpen − 1 others, as when a lorry hides the view.
const maxOpen = 3

// Add measures the next frame against the one before, on what they share. Give
// nil for a frame that could not be read. That, or a wholly blank one, is passed
// over. Add must not be called at the same time as any other method.
func (s *Series) Add(ctx context.Context, frame *Palette) error {
	if frame.showsNothing() {
		s.places = append(s.places, placeInTake{})
		return nil
	}
	now := frame.analysed.Images[0]
	current, link, err := s.continued(ctx, now)
	if err != nil {
		return err
	}
	if current == nil {
		current = &take{WorkingSpace: sets.WorkingSpace{Space: colormap.Widest(now.Space), Shift: frame.analysed.Shift}}
	}
	s.open = slices.Insert(slices.DeleteFunc(s.open, func(t *take) bool { return t == current }), 0, current)
	if len(s.open) > maxOpen {
		s.open[maxOpen].last, s.open = nil, s.open[:maxOpen]
	}
	current.last, current.Frames = now, append(current.Frames, sets.Frame{Index: len(s.places), Link: link})
	s.places = append(s.places, placeInTake{current, len(current.Frames) - 1})
	return nil
}

// continued returns the take that a frame belongs to, if any, and the link to it.
func (s *Series) continued(ctx context.Context, now *analysis.Image) (*take, *sets.Link, error) {
	for i, t := range s.open {
		// A cut back to an earlier view is still a cut.
		const longestHidden = 3
		if i > 0 && len(s.places)-t.Frames[len(t.Frames)-1].Index > 1+longestHidden {
			break
		}
		overlap, err := register.Follow(ctx, t.last.View, now.View)
		if err != nil {
			return nil, nil, err
		}
		if overlap == nil {
			continue
		}
		if link := t.LinkFrames(overlap, t.last, now); link != nil {
			return t, link, nil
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
// and stays; 0 asks for DefaultWindow. In a series of under twice that many frames
// it asks for less, as far as that keeps a smooth rise and fall, such as a year's.
//
// Of the options it uses Strength, Luminance, Chroma, GradeBlank and Regrain, which
// here defaults to 0. It may be called from several goroutines at once.
func (s *Series) Steady(frame, window int, opts Options) (*Transform, error) {
	if err := opts.Validate(); err != nil {
		return nil, err
	}
	if window != 0 && (window < MinWindow || window > MaxWindow) {
		return nil, fmt.Errorf("%w: the window must be between %d and %d, not %d", ErrInvalid, MinWindow, MaxWindow, window)
	}
	if frame < 0 || frame >= len(s.places) {
		return nil, fmt.Errorf("%w: there is no frame %d among %d", ErrInvalid, frame, len(s.places))
	}
	p := s.places[frame]
	if p.take == nil || len(p.take.Frames) == 1 {
		return &Transform{stages: pipeline.Unchanged()}, nil
	}
	if window == 0 && len(s.places) < 2*DefaultWindow {
		window = p.take.Window(DefaultWindow)
	}
	model := p.take.Steady(p.at, cmp.Or(window, DefaultWindow), p.take.Space)
	return &Transform{stages: stagesIn(p.take.WorkingSpace, model, opts.smoothAmounts())}, nil
}
