package colorxfer

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/otcolor/otcolor/colorxfer/internal/subject"
)

// MaxShoot is the most pictures that a [Shoot] holds.
const MaxShoot = 2000

// A Shoot matches the light of many frames to one hero shot. A frame that shares
// neither content nor a person with the hero is reached through frames that do. Add them
// all, and then call [Shoot.Match]. It keeps about 300 kB of each. The zero value is
// empty and ready, and is safe for concurrent use.
type Shoot struct {
	mu     sync.Mutex
	frames []subject.Frame
}

// Add puts a picture in the shoot. Give each its own index from 0 up, such as its place in
// a list of files: the result depends on the indexes, and not on the order of the calls.
func (s *Shoot) Add(ctx context.Context, index int, p *Palette) error {
	if err := p.validate(); err != nil {
		return err
	}
	if index < 0 || index >= MaxShoot {
		return fmt.Errorf("%w: a shoot holds pictures 0 to %d, not %d", ErrInvalid, MaxShoot-1, index)
	}
	frames, err := subject.FramesOf(ctx, &p.analysed)
	if err != nil || len(frames) == 0 {
		return err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.frames = append(s.frames, make([]subject.Frame, max(index+1-len(s.frames), 0))...)
	s.frames[index] = frames[0]
	return nil
}

// A ShootFit is [Fit] under [MatchLight], from the picture of a shoot with that index and
// palette to the hero. For an index that was not added it is no more than that.
// It ignores opts.Match, and may be called from several goroutines at once.
type ShootFit func(ctx context.Context, index int, src *Palette, opts Options) (*Transform, error)

// Match finds how each frame leads to the hero.
func (s *Shoot) Match(ctx context.Context, hero *Palette) (ShootFit, error) {
	if err := hero.validate(); err != nil {
		return nil, fmt.Errorf("reference: %w", err)
	}
	heroes, err := subject.FramesOf(ctx, &hero.analysed)
	if err != nil {
		return nil, err
	}
	s.mu.Lock()
	frames := slices.Clone(s.frames)
	s.mu.Unlock()
	routes, err := subject.Routes(ctx, frames, heroes)
	if err != nil {
		return nil, err
	}
	return func(ctx context.Context, index int, src *Palette, opts Options) (*Transform, error) {
		opts.Match = MatchLight
		if err := opts.Validate(); err != nil {
			return nil, err
		}
		if err := src.validate(); err != nil {
			return nil, fmt.Errorf("source: %w", err)
		}
		p := problem{src: &src.analysed, ref: &hero.analysed, settings: opts.settings()}
		if index >= 0 && index < len(routes) {
			p.route = routes[index]
		}
		return p.fit(ctx)
	}, nil
}
