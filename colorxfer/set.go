package colorxfer

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/analysis"
	"github.com/otcolor/otcolor/colorxfer/internal/colormap"
	"github.com/otcolor/otcolor/colorxfer/internal/pixel"
	"github.com/otcolor/otcolor/colorxfer/internal/register"
	"github.com/otcolor/otcolor/colorxfer/internal/sets"
)

// MaxSet is the most pictures that a [Set] holds.
const MaxSet = 10000

// A Set brings overlapping pictures together, such as those of a panorama, a survey
// or a slide. Add them all, and then call [Set.Balance]. It keeps about 300 kB of
// each, whatever its size, and a few megabytes more while it holds no more than a
// hundred. The zero value is empty and ready, and is safe for concurrent use.
type Set struct {
	mu      sync.Mutex
	members []*member // nil where nothing was added
}

// A member is what a set keeps of a picture.
type member struct {
	sets.Picture
	sketch *register.Sketch // nil for a wholly blank picture
	// whole is kept only in a set of up to [sets.MaxFull] pictures.
	whole *analysis.Image
	shift colormap.RangeShift
	cover pixel.Cover
	// padded says that some of it is pure black, as around a picture that was warped.
	padded bool
}

// Add puts a picture in the set. Give each its own index from 0 up, such as its
// place in a list of files: the result depends on the indexes, and not on the order
// of the calls. An index that is left out stands for a picture that overlaps none.
func (s *Set) Add(ctx context.Context, index int, p *Palette) (err error) {
	if err := p.validate(); err != nil {
		return err
	}
	if index < 0 || index >= MaxSet {
		return fmt.Errorf("%w: a set holds pictures 0 to %d, not %d", ErrInvalid, MaxSet-1, index)
	}
	m := new(member)
	if !p.showsNothing() {
		if m, err = newMember(ctx, p.analysed.Images[0], p.analysed.Shift); err != nil {
			return err
		}
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.members) <= sets.MaxFull && index >= sets.MaxFull {
		for _, earlier := range s.members {
			if earlier != nil {
				earlier.whole = nil
			}
		}
	}
	for len(s.members) <= index {
		s.members = append(s.members, nil)
	}
	if s.members[index] != nil {
		return fmt.Errorf("%w: the set already has a picture %d", ErrInvalid, index)
	}
	if s.members[index] = m; len(s.members) > sets.MaxFull {
		m.whole = nil
	}
	return nil
}

func newMember(ctx context.Context, s *analysis.Image, shift colormap.RangeShift) (_ *member, err error) {
	m, black := &member{whole: s, shift: shift, cover: s.Cover()}, 0
	m.Picture = sets.Picture{Size: s.Area.Size(), Space: s.Space, Samples: sets.SamplesOf(s.Thumbnail)}
	for _, p := range s.Thumbnail.Pix {
		if p == [4]uint16{3: 0xffff} {
			black++
		}
	}
	m.padded = black > len(s.Thumbnail.Pix)/100
	m.sketch, err = register.NewSketch(ctx, s.View, pixelWeights(s))
	return m, err
}

// pixelWeights lets a plain ground count: a slide's bare glass is the best guide to its light.
func pixelWeights(s *analysis.Image) func(pixel int) float64 {
	return func(pixel int) float64 { return s.Weight(pixel, false) }
}

// SetOptions are the settings of [Set.Balance].
type SetOptions struct {
	// Of the Options it uses Strength, Luminance, Chroma, GradeBlank, Regrain,
	// which here defaults to 0, and Local, which is how far to remove the
	// vignetting that the overlaps prove.
	Options
	// Keys are the pictures that keep their colours, and to which the rest of their
	// groups are brought. A group without one keeps its average colour and contrast.
	Keys []int
	// Lenses, if set, name each picture's camera and focal length, by index. Only pictures
	// with one name and about one size are taken to share their vignetting.
	Lenses []string
	// Progress, if set, is told how many pairs of pictures have been compared, by
	// one goroutine at a time. The total grows if the search has to be widened.
	Progress func(done, total int)
}

// Balance finds which pictures overlap, at any rotation, and solves for all of them at once.
func (s *Set) Balance(ctx context.Context, opts SetOptions) (*Balance, error) {
	if err := opts.Validate(); err != nil {
		return nil, err
	}
	s.mu.Lock()
	members := make([]member, len(s.members))
	for i, m := range s.members {
		if m != nil {
			members[i] = *m
		}
		if i < len(opts.Lenses) {
			members[i].Lens = opts.Lenses[i]
		}
	}
	missing := slices.IndexFunc(opts.Keys, func(key int) bool { return key < 0 || key >= len(members) || s.members[key] == nil })
	s.mu.Unlock()
	if missing >= 0 {
		return nil, fmt.Errorf("%w: the set has no picture %d to be a key", ErrInvalid, opts.Keys[missing])
	}
	w, set := workingSpaceOf(members), sets.Set{Count: len(members), Keys: opts.Keys}
	if err := linkAll(ctx, w, &set, members, opts.Progress); err != nil {
		return nil, err
	}
	return newBalance(ctx, w, set, members, opts.Options)
}

// workingSpaceOf returns values that hold every member's colours, with room to brighten dark data.
func workingSpaceOf(members []member) sets.WorkingSpace {
	spaces, least := []*colorspace.Space{}, colormap.MaxRangeShift
	for _, m := range members {
		if m.sketch != nil {
			spaces, least = append(spaces, m.Space), min(least, m.shift)
		}
	}
	if len(spaces) == 0 {
		return sets.WorkingSpace{}
	}
	return sets.WorkingSpace{Space: colormap.Widest(spaces...), Shift: max(least, 1) - 1}
}

func linkAll(ctx context.Context, w sets.WorkingSpace, set *sets.Set, members []member, progress func(done, total int)) error {
	sketches, wholes := make([]*register.Sketch, len(members)), make([]*analysis.Image, len(members))
	for i := range members {
		sketches[i], members[i].sketch = members[i].sketch, nil // a Balance needs none
		wholes[i], members[i].whole = members[i].whole, nil
	}
	ranking, err := register.NewRanking(ctx, sketches)
	if err != nil {
		return err
	}
	if progress == nil {
		progress = func(int, int) {}
	}
	linkWholes := func(a, b int) *sets.Link {
		overlap, _ := register.Find(ctx, wholes[a].View, wholes[b].View) // the search sees ctx end
		if overlap == nil {
			return nil
		}
		return w.LinkStills(overlap, &members[a].Picture, &members[b].Picture, [2]func(int) float64{pixelWeights(wholes[a]), pixelWeights(wholes[b])})
	}
	link := func(a, b int, effort sets.Effort) *sets.Link {
		if effort == sets.Full {
			if link := linkWholes(a, b); link != nil {
				return link
			}
			return linkWholes(b, a).Reversed()
		}
		overlap := sketches[a].Register(sketches[b], effort == sets.Thorough)
		if overlap == nil {
			return nil
		}
		return w.LinkStills(overlap, &members[a].Picture, &members[b].Picture, [2]func(int) float64{sketches[a].Weight, sketches[b].Weight})
	}
	present := func(i int) bool { return sketches[i] != nil }
	return sets.Search{Present: present, MostSimilar: ranking.MostSimilar, Link: link, Progress: progress}.Run(ctx, set)
}
