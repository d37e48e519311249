package face

import (
	"cmp"
	"math"
	"slices"
)

// sameOverlap is the intersection over union above which two boxes are about one face.
const sameOverlap = 0.3

// merge makes one face of each cluster of detections, and returns them best first.
// It has the best detection's score, and the mean of their places, weighted by score.
func merge(detections []Face) (faces []Face) {
	sortByScore(detections)
	for len(detections) > 0 {
		best, mean, weight := detections[0], detections[0], detections[0].Score
		detections = slices.DeleteFunc(detections[1:], func(f Face) bool {
			if f.overlap(best) <= sameOverlap {
				return false
			}
			weight += f.Score
			mean.moveTowards(f, f.Score/weight)
			return true
		})
		faces = append(faces, mean)
	}
	return faces
}

func sortByScore(faces []Face) {
	slices.SortStableFunc(faces, func(a, b Face) int { return cmp.Compare(b.Score, a.Score) })
}

// same reports whether two detections are too close to be different faces.
func (f Face) same(g Face) bool {
	const inside = 0.6 // the share of the smaller box that lies in the larger
	smaller := min(f.Size, g.Size)
	return f.overlap(g) > sameOverlap || f.common(g) > inside*smaller*smaller
}

// overlap returns the area in both faces' boxes, over the area in either.
func (f Face) overlap(g Face) float64 {
	common := f.common(g)
	return common / (float64(f.Size*f.Size) + float64(g.Size*g.Size) - common)
}

func (f Face) common(g Face) float64 {
	along := func(apart float64) float64 {
		return max(0, min((f.Size+g.Size)/2-math.Abs(apart), f.Size, g.Size))
	}
	return float64(along(f.Centre.X-g.Centre.X) * along(f.Centre.Y-g.Centre.Y))
}

func (f *Face) moveTowards(g Face, share float64) {
	between := func(a, b float64) float64 { return a + float64((b-a)*share) }
	move := func(p *Point, q Point) { *p = Point{between(p.X, q.X), between(p.Y, q.Y)} }
	f.Size = between(f.Size, g.Size)
	move(&f.Centre, g.Centre)
	move(&f.Eyes[0], g.Eyes[0])
	move(&f.Eyes[1], g.Eyes[1])
	move(&f.Nose, g.Nose)
	move(&f.Mouth, g.Mouth)
}
