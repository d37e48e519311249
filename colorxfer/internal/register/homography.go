package register

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/otcolor/otcolor/colorxfer/internal/mat3"
)

// A homography takes places in the source to places in the reference.
type homography mat3.Matrix

func (h *homography) apply(p point) point {
	scale := 1 / (h[2][0]*p.x + h[2][1]*p.y + h[2][2])
	return point{(h[0][0]*p.x + h[0][1]*p.y + h[0][2]) * scale, (h[1][0]*p.x + h[1][1]*p.y + h[1][2]) * scale}
}

// zoom is the factor by which lengths grow around p. It is NaN for a mirroring.
func (h *homography) zoom(p point) float64 {
	depth := h[2][0]*p.x + h[2][1]*p.y + h[2][2]
	return math.Sqrt(mat3.Matrix(*h).Det() / (depth * depth * depth))
}

// stretch returns the homography that lays one whole picture over another.
func stretch(src, ref *View) homography {
	return homography(mat3.Diagonal([3]float64{float64(ref.Width) / float64(src.Width), float64(ref.Height) / float64(src.Height), 1}))
}

// minInliers is how many matches make a homography worth the dense check.
const minInliers = 6

// ransac returns the homography with the most inliers, and splits the matches by it. This
// RANSAC is deterministic: every pair of the best matches gives a similarity transform,
// and the best of those is refined by least squares at a shrinking tolerance.
func ransac(matches []match) (h homography, inliers, outliers []match) {
	const candidates, loose, tight = 48, 12.0, 4.0 // the last two in pixels
	most := 0
	for i, a := range matches[:min(len(matches), candidates)] {
		for _, b := range matches[:i] {
			hypothesis, ok := similarity(a, b)
			if !ok {
				continue
			}
			count := 0
			for k := range matches {
				if hypothesis.isInlier(&matches[k], loose) {
					count++
				}
			}
			if count > most {
				h, most = hypothesis, count
			}
		}
	}
	if most < minInliers {
		return h, nil, nil
	}
	split := func(tolerance float64) {
		inliers, outliers = nil, nil
		for _, m := range matches {
			if h.isInlier(&m, tolerance) {
				inliers = append(inliers, m)
			} else {
				outliers = append(outliers, m)
			}
		}
	}
	for _, tolerance := range []float64{loose, loose, loose, 2 * tight, tight} {
		split(tolerance)
		if better, ok := fitHomography(inliers); ok {
			h = better
		}
	}
	split(tight)
	return h, inliers, outliers
}

func (h *homography) isInlier(m *match, tolerance float64) bool {
	return h.apply(m.from).minus(m.to).squared() < tolerance*tolerance
}

// similarity returns the similarity transform through two matches, unless that
// contradicts the orientation and scale of their own keypoints.
func similarity(a, b match) (h homography, ok bool) {
	from, to := b.from.minus(a.from), b.to.minus(a.to)
	if from.squared() < 100 || to.squared() < 100 {
		return h, false
	}
	cos, sin := (from.x*to.x+from.y*to.y)/from.squared(), (from.x*to.y-from.y*to.x)/from.squared()
	turn, zoom := math.Atan2(sin, cos)*orientations/(2*math.Pi), math.Log2(cos*cos+sin*sin)*levelsPerOctave/2
	if slices.ContainsFunc([]match{a, b}, func(m match) bool {
		return math.Abs(math.Remainder(turn-float64(m.orientation), orientations)) > orientations/10 || math.Abs(zoom-float64(m.levelShift)) > 1.6
	}) {
		return h, false
	}
	return homography{
		{cos, -sin, a.to.x - cos*a.from.x + sin*a.from.y},
		{sin, cos, a.to.y - sin*a.from.x - cos*a.from.y},
		{0, 0, 1},
	}, true
}

// fitHomography fits a homography to matches by the direct linear transform. A ridge
// towards a similarity transform settles it when they are few or lie along a line.
func fitHomography(matches []match) (h homography, ok bool) {
	const unit, ridge = 256, 3e-3
	if len(matches) < minInliers {
		return h, false
	}
	normal, rhs := mat.NewSymDense(8, nil), mat.NewVecDense(8, nil)
	add := func(row [8]float64, value, weight float64) {
		v := mat.NewVecDense(8, row[:])
		normal.SymRankOne(normal, weight, v)
		rhs.AddScaledVec(rhs, weight*value, v)
	}
	for _, m := range matches {
		p, q := m.from.times(1.0/unit), m.to.times(1.0/unit)
		add([8]float64{p.x, p.y, 1, 0, 0, 0, -p.x * q.x, -p.y * q.x}, q.x, 1)
		add([8]float64{0, 0, 0, p.x, p.y, 1, -p.x * q.y, -p.y * q.y}, q.y, 1)
	}
	for _, row := range [][8]float64{{6: 1}, {7: 1}, {0: 1, 4: -1}, {1: 1, 3: 1}} {
		add(row, 0, ridge)
	}
	var cholesky mat.Cholesky
	if !cholesky.Factorize(normal) || cholesky.SolveVecTo(rhs, rhs) != nil {
		return h, false
	}
	v := rhs.RawVector().Data
	return homography{{v[0], v[1], v[2] * unit}, {v[3], v[4], v[5] * unit}, {v[6] / unit, v[7] / unit, 1}}, true
}

// Frame returns where the reference's edges lie in the source's thumbnail: left and right, and
// then top and bottom. It is false if the reference is turned or tilted.
func (o *Overlap) Frame() (frame [2][2]float64, upright bool) {
	const slack = 1.5 // pixels
	h, ref := homography(mat3.Matrix(o.homography).Inverse()), o.ref
	if o.reversed {
		h, ref = o.homography, o.src
	}
	width, height := float64(ref.Width), float64(ref.Height)
	a, b, c, d := h.apply(point{}), h.apply(point{width, 0}), h.apply(point{0, height}), h.apply(point{width, height})
	frame = [2][2]float64{{(a.x + c.x) / 2, (b.x + d.x) / 2}, {(a.y + b.y) / 2, (c.y + d.y) / 2}}
	return frame, a.x < b.x && a.y < c.y && max(math.Abs(a.x-c.x), math.Abs(b.x-d.x), math.Abs(a.y-b.y), math.Abs(c.y-d.y)) < slack
}
