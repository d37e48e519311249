package timeline

import (
	"cmp"
	"context"
	"maps"
	"math/bits"
	"slices"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/analysis"
	"github.com/otcolor/otcolor/colorxfer/internal/colormap"
	"github.com/otcolor/otcolor/colorxfer/internal/paired"
	"github.com/otcolor/otcolor/colorxfer/internal/register"
	"github.com/otcolor/otcolor/colorxfer/internal/sets"
)

// A Reference is what a clip is matched to. The zero value is none.
type Reference struct {
	// Stills may be a pool, each member of which is a grade to pass through.
	Stills *analysis.Palette
	// Counterpart, if set, returns the same frame in another copy of the clip, or nil.
	Counterpart func(frame int) (*analysis.Image, error)
}

// A target is one grade that a shot may be brought to, and where the shot shows it.
type target struct {
	// images are a still, or the samples of a clip, the latest to be found first.
	// Another copy has none, as each keyframe has its own counterpart.
	images []*analysis.Image
	space  *colorspace.Space
	// anchors are the keyframes that show it, in order.
	anchors []anchor
	// matches are the pairs of up to analysis.MaxImages of those, evenly spread.
	matches []match
	// clipped is what is blown out in both, and grounds are those of the keyframe that shows most.
	clipped   sets.Channels
	grounds   colormap.Grounds
	bestShare float64
	// likeness is the correlation of each frame with layout, where there are several targets.
	layout   signature
	likeness []float64
}

// An anchor ties a keyframe to a target, which a share of it shows.
type anchor struct {
	keyframe, frame int
	link            *sets.Link
	share           float64
}

// A match is the pairs of colours that a frame shares with a target.
type match struct {
	frame int
	pairs []paired.Pair
	share float64
	// Those of the lowest rank are kept.
	rank uint64
}

// targetsOf returns one for each member of a pool, in the order in which they were given.
func targetsOf(stills *analysis.Palette) (targets []*target) {
	if stills == nil {
		return nil
	}
	members := map[int][]*analysis.Image{}
	for i, image := range stills.Images {
		index := 0
		if stills.Indexes != nil {
			index = stills.Indexes[i]
		}
		members[index] = append(members[index], image)
	}
	for _, index := range slices.Sorted(maps.Keys(members)) {
		targets = append(targets, &target{images: members[index], layout: signatureOf(members[index][0].Thumbnail)})
	}
	return targets
}

// ShowsReference reports whether any keyframe so far has, so that the shot will be followed.
func (t *Tracker) ShowsReference() bool {
	return t.copy.anchors != nil || slices.ContainsFunc(t.targets, func(to *target) bool { return to.anchors != nil })
}

// seek looks for the new keyframe in the other copy or, failing that and if it is time to, in the stills.
func (t *Tracker) seek(ctx context.Context) error {
	if t.ref.Counterpart != nil {
		other, err := t.ref.Counterpart(t.keyframe.Index)
		if other != nil && err == nil {
			_, err = t.anchorTo(ctx, &t.copy, other)
		}
		if err != nil || t.copy.anchors != nil {
			return err
		}
	}
	frame := t.timeline.length() - 1
	if t.targets == nil || t.dissolving > 0 || frame < t.nextSearch {
		return nil
	}
	if len(t.ref.Stills.Images) > 1 {
		t.nextSearch = frame + keyframeYouth
	}
	for _, to := range t.targets {
		for range to.images {
			if found, err := t.anchorTo(ctx, to, to.images[0]); err != nil {
				return err
			} else if found {
				break
			}
			to.images = append(to.images[1:], to.images[0])
		}
	}
	return nil
}

// anchorTo ties the keyframe to a target, if it shares enough with that picture of it.
func (t *Tracker) anchorTo(ctx context.Context, to *target, other *analysis.Image) (found bool, err error) {
	own := t.keyframe.Images[0]
	overlap, err := register.Find(ctx, own.View, other.View)
	if overlap == nil || err != nil {
		return false, err
	}
	link := t.LinkFrames(overlap, own, other)
	if link == nil {
		return false, nil
	}
	frame, share := t.timeline.length()-1, shareOf(overlap)
	if to.anchors == nil || share > to.bestShare {
		to.grounds, to.bestShare, to.space = t.keyframe.Grounds, share, other.Space
	}
	pairs := paired.PairsOf(overlap, own, other, paired.SharedPairs/2, colormap.RangeShifts{}, true)
	to.matches = append(to.matches, match{frame, pairs, share, bits.Reverse64(uint64(len(to.anchors)))})
	slices.SortFunc(to.matches, func(a, b match) int { return cmp.Compare(a.rank, b.rank) })
	to.matches = to.matches[:min(len(to.matches), analysis.MaxImages)]
	to.anchors = append(to.anchors, anchor{len(t.timeline.keyframes) - 1, frame, link, share})
	to.clipped |= link.Clipped
	return true, nil
}

// home returns the frame at which a target's grade is met exactly: the one that it
// was taken from, or else the one that shows most of it. Where several are as good,
// as from a tripod, it is the one at a place among them, from 0 to 1.
func (to *target) home(place float64) int {
	const sameFrame, likenessNoise, shareNoise = 0.95, 0.002, 0.03
	var frames []int
	if best := slices.Max(to.likeness); best > sameFrame {
		for frame, likeness := range to.likeness {
			if likeness >= best-likenessNoise {
				frames = append(frames, frame)
			}
		}
	} else {
		for _, a := range to.anchors {
			if a.share >= to.bestShare-shareNoise {
				frames = append(frames, a.frame)
			}
		}
	}
	return frames[int(place*float64(len(frames)-1)+0.5)]
}
