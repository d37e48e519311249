package subject

import (
	"cmp"
	"context"
	"slices"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/analysis"
	"github.com/otcolor/otcolor/colorxfer/internal/colormap"
	"github.com/otcolor/otcolor/colorxfer/internal/light"
	"github.com/otcolor/otcolor/colorxfer/internal/register"
	"github.com/otcolor/otcolor/internal/parallel"
)

// A Frame is what is kept of one picture of a shoot. The zero value shows nothing.
type Frame struct {
	group
	sketch *register.Sketch
	space  *colorspace.Space
	shift  colormap.RangeShift
}

// FramesOf returns a frame for each of a palette's pictures.
func FramesOf(ctx context.Context, p *analysis.Palette) ([]Frame, error) {
	groups, err := groupsOf(ctx, p)
	if err != nil {
		return nil, err
	}
	frames := make([]Frame, len(groups))
	for i, s := range p.Images {
		frames[i] = Frame{group: groups[i], space: s.Space, shift: p.Shift}
		if frames[i].sketch, err = register.NewSketch(ctx, s.View, func(i int) float64 { return s.Weight(i, true) }); err != nil {
			return nil, err
		}
	}
	return frames, nil
}

// firm is the trust that a link needs to be passed on. A wrong one would spoil every frame behind it.
const firm = 0.8

// link returns the change of light from f to other, by their people or, if content is set, by what else they share.
func (f *Frame) link(other *Frame, content bool) light.Anchor {
	const pairs, black, clipped = 1000, 0.03, 0.97
	if m := f.match(other.group); m.Trust >= firm {
		return m.Anchor
	}
	if !content {
		return light.Anchor{}
	}
	overlap := f.sketch.Register(other.sketch, false)
	if overlap == nil {
		return light.Anchor{}
	}
	var from, to []colorspace.Lab
	for _, p := range overlap.Pairs(pairs, func(own, theirs int) float64 { return f.sketch.Weight(own) * other.sketch.Weight(theirs) }) {
		a, b := f.shift.Up(f.space.ToLab(p.Source)), other.shift.Up(other.space.ToLab(p.Reference))
		if min(a.L, b.L) > 100*black && max(slices.Max(p.Source[:]), slices.Max(p.Reference[:])) < clipped {
			from, to = append(from, a), append(to, b)
		}
	}
	if len(from) < register.MinPairs {
		return light.Anchor{}
	}
	return light.Between(from, to)
}

// A Route is the change of light from a frame to the heroes. It is zero if none was found.
type Route struct {
	light.Anchor
	// Through is how many frames lie between.
	Through int
}

// Routes finds the shortest route from each frame to the heroes, by a breadth-first search. Where
// there are several it takes their mean, so that no frame's place in the list decides.
func Routes(ctx context.Context, frames, heroes []Frame) ([]Route, error) {
	const (
		maxThrough = 6 // each link adds its error
		// A frame is tried against so many of those last reached: by content the likest,
		// and by people the nearest in the list, which were shot at about the same time.
		byContent, byPeople = 4, 32
	)
	all := slices.Concat(frames, heroes)
	sketches, routes := make([]*register.Sketch, len(all)), make([]Route, len(all))
	var reached []int
	for i := range all {
		if sketches[i] = all[i].sketch; i >= len(frames) {
			routes[i].Anchor, reached = light.Anchor{From: rgb{1, 1, 1}, To: rgb{1, 1, 1}, Trust: 1}, append(reached, i)
		}
	}
	ranking, err := register.NewRanking(ctx, sketches)
	for through := 0; err == nil && through <= maxThrough && len(reached) > 0; through++ {
		found := make([]light.Anchor, len(frames))
		err = parallel.For(ctx, len(frames), func(_, i int) error {
			if routes[i].Trust > 0 || sketches[i] == nil {
				return nil
			}
			likest := reached
			if len(reached) > byContent {
				likest = ranking.MostSimilar(i, byContent, func(j int) bool { _, ok := slices.BinarySearch(reached, j); return ok })
			}
			nearest := slices.SortedStableFunc(slices.Values(reached), func(a, b int) int { return cmp.Compare(max(a-i, i-a), max(b-i, i-b)) })
			var mean light.Mean
			for rank, j := range nearest {
				if content := slices.Contains(likest, j); content || rank < byPeople {
					a := all[i].link(&all[j], content).Then(routes[j].Anchor)
					mean.Add(a, a.Trust)
				}
			}
			found[i] = mean.Anchor()
			return nil
		})
		reached = nil
		for i, a := range found {
			if a.Trust > 0 {
				routes[i], reached = Route{a, through}, append(reached, i)
			}
		}
	}
	return routes[:len(frames)], err
}
