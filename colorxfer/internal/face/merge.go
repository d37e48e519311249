package face

import (
	"cmp"
	"math"
	"slices"
)

// merge makes one face of each cluster of finds, and returns them best first.
// It has the best find's score, and the mean of their places, weighted by score.
func merge(finds []Face) (faces []Face) {
	slices.SortStableFunc(finds, func(a, b Face) int { return cmp.Compare(b.Score, a.Score) })
	for len(finds) > 0 {
		best, mean, weight := finds[0], finds[0], finds[0].Score
		finds = slices.DeleteFunc(finds[1:], func(f Face) bool {
			if f.overlap(best) > 0.3 {
				weight += f.Score
				mean.moveTowards(f, f.Score/weight)
			}
			return f.same(best)
		})
		faces = append(faces, mean)
	}
	return faces
}

// same reports whether two finds are too close to be different faces.
func (f Face) same(g Face) bool {
	smaller := min(f.Size, g.Size)
	return f.overlap(g) > 0.3 || f.common(g) > 0.6*smaller*smaller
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
