package register

import (
	"context"
	"math"
	"slices"
)

// FindSmall returns the largest thing that two views are proved to share, however small,
// or nil. It is for when they are known to share something, and takes a logo too.
// inSource and inReference say whether to look at a pixel of either thumbnail.
func FindSmall(ctx context.Context, src, ref *View, inSource, inReference func(i int) bool) (best *Overlap, _ error) {
	within := func(v *View, wanted func(int) bool) []keypoint {
		return slices.DeleteFunc(slices.Clone(v.denseKeypoints()), func(s keypoint) bool {
			i, inside := v.index(s.at)
			return !inside || !wanted(i)
		})
	}
	const hypotheses = 4
	matches, most := matchKeypoints(within(src, inSource), within(ref, inReference)), 0.0
	for range hypotheses {
		h, inliers, outliers := ransac(matches)
		if len(inliers) < minInliers || ctx.Err() != nil {
			break
		}
		if o := overlay(src, ref, h, 0, inliers); o != nil {
			if area := float64(o.keepObject(inliers)) * o.unit.x * o.unit.y; area > most {
				best, most = o, area
			}
		}
		matches = outliers
	}
	return best, ctx.Err()
}

// keepObject drops all but the blocks among the matches, and returns how many of those were
// found, or 0 if that proves nothing.
func (o *Overlap) keepObject(matches []match) int {
	const fewest, leastAgreement, flat = 2, 0.7, 2 // the last in pixels
	var confirmed []point
	for _, m := range matches {
		if i, inside := o.blockAt(m.from); inside && o.blocks[i].state == found && o.blocks[i].fullOffset().squared() < flat*flat {
			confirmed = append(confirmed, m.from)
		}
	}
	var counts [found + 1]int
	for i := range o.blocks {
		if centre, _ := o.place(i, middle, point{}); surround(confirmed, centre) {
			counts[o.blocks[i].state]++
		} else {
			o.blocks[i].state = outside
		}
	}
	if len(confirmed) < max(minInliers+2, len(matches)/2) || counts[found] < fewest ||
		float64(counts[found]) < leastAgreement*float64(counts[found]+counts[differs]) {
		return 0
	}
	o.small = true
	return counts[found]
}

// surround reports whether points lie all round a place, so that it is well within them.
func surround(points []point, p point) bool {
	const sectors, widestGap = 16, 6
	var filled uint32
	for _, q := range points {
		d := q.minus(p)
		filled |= 1 << (int((math.Atan2(d.y, d.x)/(2*math.Pi)+1)*sectors) % sectors)
	}
	empty := ^(filled | filled<<sectors)
	for range widestGap {
		empty &= empty >> 1
	}
	return empty&(1<<sectors-1) == 0
}
