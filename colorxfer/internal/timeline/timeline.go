// Package timeline follows the colour of a clip's shot through time.
//
// A few of its frames are keyframes. They are linked to each other and to the
// reference, and solved as a set. Every other frame is measured against the keyframe
// before it, so that errors do not pile up from frame to frame.
//
// tracker.go registers the frames, picks the keyframes and finds where the shot ends, and
// target.go ties the keyframes to the references. timeline.go solves those measurements, and
// followed.go turns them into a map for each frame. index.go aligns two copies of a clip.
package timeline

import (
	"context"
	"math"

	"github.com/otcolor/otcolor/colorxfer/internal/sets"
)

// A timeline holds the measurements of one shot. The zero value is empty and ready.
type timeline struct {
	// steps bring each frame to the latest keyframe before it. They are 0 for a
	// frame that is linked to none.
	steps     []sets.Curves
	keyframes []keyframe
}

type keyframe struct {
	frame int
	link  *sets.Link // to the keyframe before, or nil
}

// stepOf returns the curves that bring the first picture of a link to the second.
func stepOf(ctx context.Context, link *sets.Link) (sets.Curves, error) {
	curves, err := sets.Solve(ctx, sets.Set{Count: 2, Edges: []sets.Edge{{Pictures: [2]int{0, 1}, Link: link}}, Keys: []int{1}})
	return curves[0], err
}

// length is the number of frames.
func (t *timeline) length() int { return len(t.steps) }

// sinceKeyframe is the number of frames after the latest keyframe.
func (t *timeline) sinceKeyframe() int {
	return len(t.steps) - 1 - t.keyframes[len(t.keyframes)-1].frame
}

// add appends a frame, with its step to the latest keyframe. The first must then be made a keyframe.
func (t *timeline) add(step sets.Curves) { t.steps = append(t.steps, step) }

// forget takes the frames since the latest keyframe to have kept its colours.
func (t *timeline) forget() { clear(t.steps[len(t.steps)-t.sinceKeyframe():]) }

// addKeyframe makes a keyframe of the latest frame. Its link to the one before may be nil.
func (t *timeline) addKeyframe(link *sets.Link) {
	t.keyframes = append(t.keyframes, keyframe{len(t.steps) - 1, link})
}

// set returns the keyframes and their links. The target is picture 0, and keyframe k is picture k+1.
// If it moves, as another copy does, two anchored keyframes need not agree with each other.
func (t *timeline) set(anchors []anchor, moves bool) sets.Set {
	set := sets.Set{Count: 1 + len(t.keyframes), Keys: []int{0}}
	anchored := false
	for k, keyframe := range t.keyframes {
		before := anchored
		anchored = len(anchors) > 0 && anchors[0].keyframe == k
		if keyframe.link != nil && !(moves && before && anchored) {
			set.Edges = append(set.Edges, sets.Edge{Pictures: [2]int{k + 1, k}, Link: keyframe.link})
		}
		if anchored {
			set.Edges = append(set.Edges, sets.Edge{Pictures: [2]int{k + 1, 0}, Link: anchors[0].link})
			anchors = anchors[1:]
		}
	}
	return set
}

// solve returns the curves that bring each frame to a target, given its anchors.
// Frames that no links lead to carry on from those around.
func (t *timeline) solve(ctx context.Context, anchors []anchor, moves bool) ([]sets.Curves, error) {
	set := t.set(anchors, moves)
	solved, err := sets.Solve(ctx, set)
	if err != nil {
		return nil, err
	}
	groups, _ := set.Groups()
	curves, reached := make([]sets.Curves, len(t.steps)), make([]bool, len(t.steps))
	for k, keyframe := range t.keyframes {
		// What the solve adds to the step to the next keyframe is spread over the frames between.
		own, end, gap := solved[k+1], len(curves), sets.Curves{}
		if k+1 < len(t.keyframes) {
			if end = t.keyframes[k+1].frame; t.keyframes[k+1].link != nil {
				gap = solved[k+2].Plus(-1, own).Plus(-1, t.steps[end])
			}
		}
		for i := keyframe.frame; i < end; i++ {
			if curves[i], reached[i] = own, groups[k+1] == groups[0]; i > keyframe.frame {
				curves[i] = own.Plus(1, t.steps[i]).Plus(float64(i-keyframe.frame)/float64(end-keyframe.frame), gap)
			}
		}
	}
	t.bridge(curves, reached)
	return smooth(curves), nil
}

// bridge moves each stretch of frames that the reference does not reach, so that
// it meets the frames on either side and has no breaks of its own.
func (t *timeline) bridge(curves []sets.Curves, reached []bool) {
	breaks := map[int]bool{}
	for _, keyframe := range t.keyframes {
		breaks[keyframe.frame] = keyframe.link == nil
	}
	for first := 0; first < len(curves); first++ {
		if reached[first] {
			continue
		}
		end, shift := first, sets.Curves{}
		for ; end < len(curves) && !reached[end]; end++ {
			if breaks[end] && end > 0 {
				shift = curves[end-1].Plus(-1, curves[end])
			}
			curves[end] = curves[end].Plus(1, shift)
		}
		if end < len(curves) {
			gap := curves[end].Plus(-1, curves[end-1])
			for i := first; i < end; i++ {
				share := 1.0
				if first > 0 {
					share = float64(i+1-first) / float64(end+1-first)
				}
				curves[i] = curves[i].Plus(share, gap)
			}
		}
		first = end
	}
}

// A mark is what curves make of a dark and a light grey.
type mark [2][3]float64

// markOf returns the mark of curves.
func markOf(c sets.Curves) mark {
	return mark{c.Map([3]float64{0.3, 0.3, 0.3}), c.Map([3]float64{0.7, 0.7, 0.7})}
}

// apart is the largest difference between two marks, in 8-bit levels.
func (m mark) apart(other mark) (levels float64) {
	for i := range 6 {
		levels = max(levels, 255*math.Abs(m[i/3][i%3]-other[i/3][i%3]))
	}
	return levels
}

// smooth takes out the noise of measuring. Each frame is averaged with pairs of
// frames equally far before and after it, which keeps a drift, and only with pairs
// whose mean is near it, which keeps a jump.
func smooth(curves []sets.Curves) []sets.Curves {
	const reach, noise = 6, 1.2
	marks, smoothed := make([]mark, len(curves)), make([]sets.Curves, len(curves))
	for i, c := range curves {
		marks[i] = markOf(c)
	}
	for i, sum := range curves {
		total := 1.0
		for far := 1; far <= min(reach, i, len(curves)-1-i); far++ {
			var mean mark
			for k := range 6 {
				mean[k/3][k%3] = (marks[i-far][k/3][k%3] + marks[i+far][k/3][k%3]) / 2
			}
			weight := math.Exp(-math.Pow(marks[i].apart(mean)/noise, 4) - 2*math.Pow(float64(far)/reach, 2))
			sum, total = sum.Plus(weight, curves[i-far]).Plus(weight, curves[i+far]), total+2*weight
		}
		smoothed[i] = sets.Curves{}.Plus(1/total, sum)
	}
	return smoothed
}
