package register

import (
	"cmp"
	"math"
	"slices"
)

// A patch is a compact area of one colour.
type patch struct {
	centre point
	area   float64
	// These are twelve times its variances and covariance: for an upright rectangle, the
	// squares of its sides, and 0.
	xx, yy, xy float64
}

// dot is the inner product under which the patch is a square of side 1, however it is tilted.
func (p *patch) dot(a, b point) float64 {
	return (a.x*b.x*p.yy + a.y*b.y*p.xx - (a.x*b.y+a.y*b.x)*p.xy) / (p.xx*p.yy - p.xy*p.xy)
}

// A run is flat pixels in a row, from left to before right.
type run struct{ left, right, y, parent int32 }

// findPatches returns the compact connected components between the edges, from the top down.
// An edge is a step of so much of the range of brightness.
func (v *View) findPatches(edge float64) (patches []patch) {
	runs := v.flatRuns(edge)
	root := func(i int32) int32 {
		for runs[i].parent != i {
			runs[i].parent = runs[runs[i].parent].parent
			i = runs[i].parent
		}
		return i
	}
	above := 0
	for i, r := range runs {
		for runs[above].y < r.y-1 || runs[above].y < r.y && runs[above].right <= r.left {
			above++
		}
		for j := above; runs[j].y < r.y && runs[j].left < r.right; j++ {
			a, b := root(int32(i)), root(int32(j))
			runs[max(a, b)].parent = min(a, b)
		}
	}
	// A root comes before the rest of its runs.
	type moments struct{ n, x, y, xx, yy, xy float64 }
	var sums []moments
	for i := range runs {
		r := &runs[i]
		if int(r.parent) == i {
			r.parent, sums = int32(len(sums)), append(sums, moments{})
		} else {
			r.parent = runs[r.parent].parent
		}
		// A flat pixel is like those right of it and below, so it lies at their corner.
		n, x, y := float64(r.right-r.left), float64(r.left+r.right+1)/2, float64(r.y+1)
		m := &sums[r.parent]
		*m = moments{m.n + n, m.x + n*x, m.y + n*y, m.xx + n*(x*x+n*n/12), m.yy + n*(y*y+1.0/12), m.xy + n*x*y}
	}
	const fewest, leastFill, longest = 2, 0.8, 3.0
	for _, m := range sums {
		if m.n < fewest || m.n > float64(len(v.Pix))/minPatches {
			continue
		}
		p := patch{centre: point{m.x / m.n, m.y / m.n}}
		p.xx, p.yy, p.xy = 12*(m.xx/m.n-p.centre.x*p.centre.x), 12*(m.yy/m.n-p.centre.y*p.centre.y), 12*(m.xy/m.n-p.centre.x*p.centre.y)
		fill := m.n / math.Sqrt(p.xx*p.yy-p.xy*p.xy)
		// The edges took a rim of it.
		const rim = 2
		p.xx, p.yy = p.xx+rim*(2*math.Sqrt(p.xx)+rim), p.yy+rim*(2*math.Sqrt(p.yy)+rim)
		if p.area = math.Sqrt(p.xx*p.yy - p.xy*p.xy); fill > leastFill && (p.xx+p.yy)/p.area < longest+1/longest {
			patches = append(patches, p)
		}
	}
	slices.SortFunc(patches, func(a, b patch) int { return cmp.Compare(a.centre.y, b.centre.y) })
	return patches
}

// flatRuns returns the runs of pixels that are like those right of them and below.
func (v *View) flatRuns(edge float64) (runs []run) {
	limit := int32(edge * v.span() * 0xffff)
	apart := func(a, b uint16) bool { return uint32(int32(a)-int32(b)+limit) > uint32(2*limit) }
	for y := range v.Height - 1 {
		row, below, start := v.Pix[y*v.Width:][:v.Width], v.Pix[(y+1)*v.Width:][:v.Width], 0
		for x := range row {
			if p := &row[x]; x+1 < len(row) {
				if q, r := &row[x+1], &below[x]; !(apart(p[1], q[1]) || apart(p[1], r[1]) || apart(p[0], q[0]) || apart(p[0], r[0]) || apart(p[2], q[2]) || apart(p[2], r[2])) {
					continue
				}
			}
			if x > start {
				runs = append(runs, run{int32(start), int32(x), int32(y), int32(len(runs))})
			}
			start = x + 1
		}
	}
	return runs
}
