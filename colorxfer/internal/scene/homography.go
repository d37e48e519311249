package scene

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

// minAgreeing is how many links make a homography worth the dense check.
const minAgreeing = 6

// consensus returns the homography that most links agree with, those links,
// and the rest. It tries every pair among the best links, which leaves nothing
// to chance, and refines the best of the turns and zooms that they give.
func consensus(links []link) (h homography, agreeing, rest []link) {
	const leaders, loose, tight = 48, 12.0, 4.0 // the last two in pixels
	most := 0
	for i, a := range links[:min(len(links), leaders)] {
		for _, b := range links[:i] {
			guess, ok := similarity(a, b)
			if !ok {
				continue
			}
			count := 0
			for k := range links {
				if guess.fits(&links[k], loose) {
					count++
				}
			}
			if count > most {
				h, most = guess, count
			}
		}
	}
	if most < minAgreeing {
		return h, nil, nil
	}
	split := func(reach float64) {
		agreeing, rest = nil, nil
		for _, l := range links {
			if h.fits(&l, reach) {
				agreeing = append(agreeing, l)
			} else {
				rest = append(rest, l)
			}
		}
	}
	for _, reach := range []float64{loose, loose, loose, 2 * tight, tight} {
		split(reach)
		if better, ok := leastSquares(agreeing); ok {
			h = better
		}
	}
	split(tight)
	return h, agreeing, rest
}

func (h *homography) fits(l *link, reach float64) bool {
	return h.apply(l.from).minus(l.to).squared() < reach*reach
}

// similarity returns the shift, turn and zoom through two links, unless that
// contradicts the turn and zoom of their own spots.
func similarity(a, b link) (h homography, ok bool) {
	from, to := b.from.minus(a.from), b.to.minus(a.to)
	if from.squared() < 100 || to.squared() < 100 {
		return h, false
	}
	cos, sin := (from.x*to.x+from.y*to.y)/from.squared(), (from.x*to.y-from.y*to.x)/from.squared()
	turn, zoom := math.Atan2(sin, cos)*turns/(2*math.Pi), math.Log2(cos*cos+sin*sin)*levelsPerOctave/2
	if slices.ContainsFunc([]link{a, b}, func(l link) bool {
		return math.Abs(math.Remainder(turn-float64(l.turn), turns)) > turns/10 || math.Abs(zoom-float64(l.zoom)) > 1.6
	}) {
		return h, false
	}
	return homography{
		{cos, -sin, a.to.x - cos*a.from.x + sin*a.from.y},
		{sin, cos, a.to.y - sin*a.from.x - cos*a.from.y},
		{0, 0, 1},
	}, true
}

// leastSquares fits a homography to links. It leans a little towards a plain
// turn and zoom, which settles it when they are few or lie along a line.
func leastSquares(links []link) (h homography, ok bool) {
	const unit, leaning = 256, 3e-3
	if len(links) < minAgreeing {
		return h, false
	}
	normal, right := mat.NewSymDense(8, nil), mat.NewVecDense(8, nil)
	add := func(row [8]float64, value, weight float64) {
		v := mat.NewVecDense(8, row[:])
		normal.SymRankOne(normal, weight, v)
		right.AddScaledVec(right, weight*value, v)
	}
	for _, l := range links {
		p, q := l.from.times(1.0/unit), l.to.times(1.0/unit)
		add([8]float64{p.x, p.y, 1, 0, 0, 0, -p.x * q.x, -p.y * q.x}, q.x, 1)
		add([8]float64{0, 0, 0, p.x, p.y, 1, -p.x * q.y, -p.y * q.y}, q.y, 1)
	}
	for _, row := range [][8]float64{{6: 1}, {7: 1}, {0: 1, 4: -1}, {1: 1, 3: 1}} {
		add(row, 0, leaning)
	}
	var cholesky mat.Cholesky
	if !cholesky.Factorize(normal) || cholesky.SolveVecTo(right, right) != nil {
		return h, false
	}
	v := right.RawVector().Data
	return homography{{v[0], v[1], v[2] * unit}, {v[3], v[4], v[5] * unit}, {v[6] / unit, v[7] / unit, 1}}, true
}
