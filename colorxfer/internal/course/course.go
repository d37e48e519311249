// Package course finds how the colour of a shot moves through time.
//
// A few of its frames are keys. They are linked to each other and to the
// reference, and solved as a set. Every other frame is measured against the key
// before it, so that errors do not pile up from frame to frame.
package course

import (
	"context"
	"math"

	"github.com/otcolor/otcolor/colorxfer/internal/sets"
)

// A Course holds the measurements of one shot. The zero value is empty and ready.
type Course struct {
	// steps bring each frame to the latest key before it. They are 0 for a
	// frame that is linked to none.
	steps []sets.Curves
	keys  []key
	// In edges, the reference is picture 0 and key k is picture k+1.
	edges []sets.Edge
}

type key struct {
	frame  int
	linked bool // to the key before
}

// Step returns the curves that bring the first picture of a link to the second.
func Step(ctx context.Context, link *sets.Link) (sets.Curves, error) {
	curves, err := sets.Solve(ctx, sets.Set{Count: 2, Edges: []sets.Edge{{Pictures: [2]int{0, 1}, Link: link}}, Held: []int{1}})
	return curves[0], err
}

// Len is the number of frames.
func (c *Course) Len() int { return len(c.steps) }

// SinceKey is the number of frames after the latest key.
func (c *Course) SinceKey() int { return len(c.steps) - 1 - c.keys[len(c.keys)-1].frame }

// Add appends a frame, with its step to the latest key. The first must then be made a key.
func (c *Course) Add(step sets.Curves) { c.steps = append(c.steps, step) }

// Forget takes the frames since the latest key to have kept its colours.
func (c *Course) Forget() { clear(c.steps[len(c.steps)-c.SinceKey():]) }

// Key makes a key of the latest frame. Its links, to the key before and to the
// reference, may be nil.
func (c *Course) Key(before, reference *sets.Link) {
	c.keys = append(c.keys, key{len(c.steps) - 1, before != nil})
	own := len(c.keys)
	if before != nil {
		c.edges = append(c.edges, sets.Edge{Pictures: [2]int{own, own - 1}, Link: before})
	}
	if reference != nil {
		c.edges = append(c.edges, sets.Edge{Pictures: [2]int{own, 0}, Link: reference})
	}
}

// Solve returns the curves that bring each frame to the reference, which some
// key must have a link to. Frames that no links lead to carry on from those around.
func (c *Course) Solve(ctx context.Context) ([]sets.Curves, error) {
	set := sets.Set{Count: 1 + len(c.keys), Edges: c.edges, Held: []int{0}}
	solved, err := sets.Solve(ctx, set)
	if err != nil {
		return nil, err
	}
	groups, _ := set.Groups()
	curves, reached := make([]sets.Curves, len(c.steps)), make([]bool, len(c.steps))
	for k, key := range c.keys {
		// What the solve adds to the step to the next key is spread over the frames between.
		own, end, gap := solved[k+1], len(curves), sets.Curves{}
		if k+1 < len(c.keys) {
			if end = c.keys[k+1].frame; c.keys[k+1].linked {
				gap = solved[k+2].Plus(-1, own).Plus(-1, c.steps[end])
			}
		}
		for i := key.frame; i < end; i++ {
			if curves[i], reached[i] = own, groups[k+1] == groups[0]; i > key.frame {
				curves[i] = own.Plus(1, c.steps[i]).Plus(float64(i-key.frame)/float64(end-key.frame), gap)
			}
		}
	}
	c.bridge(curves, reached)
	return smooth(curves), nil
}

// bridge moves each stretch of frames that the reference does not reach, so that
// it meets the frames on either side and has no breaks of its own.
func (c *Course) bridge(curves []sets.Curves, reached []bool) {
	breaks := map[int]bool{}
	for _, key := range c.keys {
		breaks[key.frame] = !key.linked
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

// A Mark is what curves make of a dark and a light grey.
type Mark [2][3]float64

// MarkOf returns the mark of curves.
func MarkOf(c sets.Curves) Mark {
	return Mark{c.Map([3]float64{0.3, 0.3, 0.3}), c.Map([3]float64{0.7, 0.7, 0.7})}
}

// Apart is the largest difference between two marks, in 8-bit levels.
func (m Mark) Apart(other Mark) (levels float64) {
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
	marks, smoothed := make([]Mark, len(curves)), make([]sets.Curves, len(curves))
	for i, c := range curves {
		marks[i] = MarkOf(c)
	}
	for i, sum := range curves {
		total := 1.0
		for far := 1; far <= min(reach, i, len(curves)-1-i); far++ {
			var mean Mark
			for k := range 6 {
				mean[k/3][k%3] = (marks[i-far][k/3][k%3] + marks[i+far][k/3][k%3]) / 2
			}
			weight := math.Exp(-math.Pow(marks[i].Apart(mean)/noise, 4) - 2*math.Pow(float64(far)/reach, 2))
			sum, total = sum.Plus(weight, curves[i-far]).Plus(weight, curves[i+far]), total+2*weight
		}
		smoothed[i] = sets.Curves{}.Plus(1/total, sum)
	}
	return smoothed
}
