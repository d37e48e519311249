package paired

import (
	"errors"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"

	"github.com/otcolor/otcolor/colorxfer/internal/mat3"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
)

// A curveMixer moves a colour by a sum of terms that each depend on one of its
// channels: a straight line, and a curve that levels off where nothing was
// observed. That holds any white balance, curves and channel mixer.
type curveMixer [3 * mixerTerms]rgb

const (
	mixerKnots = 25
	mixerTerms = mixerKnots + 1 // the last is the line's slope
)

// mixerTermsAt returns the terms that a colour depends on, and by how much.
func mixerTermsAt(v rgb) (terms [9]int, shares [9]float64) {
	for c, level := range v {
		knot, share := num.Cell(level, mixerKnots)
		terms[3*c], terms[3*c+1], terms[3*c+2] = c*mixerTerms+knot, c*mixerTerms+knot+1, c*mixerTerms+mixerKnots
		shares[3*c], shares[3*c+1], shares[3*c+2] = 1-share, share, level
	}
	return terms, shares
}

func (m *curveMixer) move(v rgb) (sum rgb) {
	for c, level := range v {
		knot, share := num.Cell(level, mixerKnots)
		curve := m[c*mixerTerms:][:mixerTerms]
		for out := range sum {
			sum[out] += num.Lerp(curve[knot][out], curve[knot+1][out], share) + level*curve[mixerKnots][out]
		}
	}
	return sum
}

// fitLines makes m a straight line for each channel.
func (m *curveMixer) fitLines(seen []observation) {
	var weight float64
	var x, y, xx, xy rgb
	for i := range seen {
		o := &seen[i]
		weight += o.weight
		for c, at := range o.at {
			move := o.to[c] - at
			x[c], y[c], xx[c], xy[c] = x[c]+o.weight*at, y[c]+o.weight*move, xx[c]+o.weight*at*at, xy[c]+o.weight*at*move
		}
	}
	*m = curveMixer{}
	for c := range 3 {
		slope := (xy[c] - x[c]*y[c]/weight) / (xx[c] - x[c]*x[c]/weight + 1e-5)
		for knot := range mixerKnots {
			m[c*mixerTerms+knot][c] = (y[c] - slope*x[c]) / weight
		}
		m[c*mixerTerms+mixerKnots][c] = slope
	}
}

// slopes returns the derivatives of the moved colour, each over a few knots.
func (m *curveMixer) slopes(v rgb) mat3.Matrix {
	slopes := mat3.Identity()
	for c, level := range v {
		knot, _ := num.Cell(level, mixerKnots)
		curve, low, high := m[c*mixerTerms:][:mixerTerms], max(knot-1, 0), min(knot+2, mixerKnots-1)
		scale := (mixerKnots - 1) / float64(high-low)
		for out := range slopes {
			slopes[out][c] += (curve[high][out]-curve[low][out])*scale + curve[mixerKnots][out]
		}
	}
	return slopes
}

// A stiffening is the cost of a curve's bending, of its straying from its
// line, and of the line's slope.
type stiffening struct{ bend, stray, slope float64 }

var (
	// A channel's own curve is freer than what it adds to the others.
	ownCurve   = stiffening{1e-4, 1e-5, 1e-7}
	crossCurve = stiffening{3e-2, 1e-3, 1e-6}
)

// fit takes a factor for the curves' costs, and a further cost for mixing the channels.
func (m *curveMixer) fit(seen []observation, stiffness, mixing float64) error {
	const n = len(m)
	data := make([]float64, n*n) // the upper half of the normal equations
	var pull curveMixer
	for k := range seen {
		o := &seen[k]
		move := minus(o.to, o.at)
		terms, shares := mixerTermsAt(o.at)
		for i, term := range terms {
			row, share := data[term*n:][:n], o.weight*shares[i]
			pull[term] = plus(pull[term], times(move, share))
			for j := i; j < len(terms); j++ {
				row[terms[j]] += share * shares[j]
			}
		}
	}
	for out := range 3 {
		normal := slices.Clone(data)
		penalise := func(first int, weight float64, factors ...float64) {
			for i, f := range factors {
				for j := i; j < len(factors); j++ {
					normal[(first+i)*n+first+j] += stiffness * weight * f * factors[j]
				}
			}
		}
		for c := range 3 {
			s, first := crossCurve, c*mixerTerms
			if c == out {
				s = ownCurve
			}
			for knot := range mixerKnots - 1 {
				if penalise(first+knot, s.stray, -1, 1); knot > 0 {
					penalise(first+knot-1, s.bend, 1, -2, 1)
				}
			}
			if penalise(first+mixerKnots, s.slope/stiffness, 1); c != out {
				penalise(first+mixerKnots, mixing/stiffness, 1)
			}
			penalise(first, 1e-9, 1) // the three curves share one constant
		}
		x := make([]float64, n)
		for term := range pull {
			x[term] = pull[term][out]
		}
		factor, ok := lapack64.Potrf(blas64.Symmetric{N: n, Stride: n, Data: normal, Uplo: blas.Upper})
		if !ok {
			return errors.New("the curves between the pictures are not determined")
		}
		lapack64.Potrs(factor, blas64.General{Rows: n, Cols: 1, Stride: 1, Data: x})
		for term := range m {
			m[term][out] = x[term]
		}
	}
	return nil
}
