package paired

import (
	"errors"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/gonum"

	"github.com/otcolor/otcolor/colorxfer/internal/num"
)

// A curveMixer moves a colour by a sum of terms that each depend on one of its
// channels: a straight line, and a curve that levels off where nothing was
// observed. That holds any white balance, curves and channel mixer.
type curveMixer [3]mixerCurve

// A mixerCurve is the moves at the knots, and then the line's slope.
type mixerCurve [mixerTerms]vec

const mixerKnots, mixerTerms = 25, mixerKnots + 1

func (c *mixerCurve) move(level float64) vec {
	knot, share := num.Cell(level, mixerKnots)
	return plus(lerp(c[knot], c[knot+1], share), times(c[mixerKnots], level))
}

func (m *curveMixer) move(v vec) vec {
	return plus(plus(m[0].move(v.x), m[1].move(v.y)), m[2].move(v.z))
}

// slope is taken over a few knots.
func (c *mixerCurve) slope(level float64) vec {
	knot, _ := num.Cell(level, mixerKnots)
	low, high := max(knot-1, 0), min(knot+2, mixerKnots-1)
	return plus(times(minus(c[high], c[low]), (mixerKnots-1)/float64(high-low)), c[mixerKnots])
}

// slopes returns the derivatives of the moved colour.
func (m *curveMixer) slopes(v vec) matrix {
	return matrix{plus(m[0].slope(v.x), vec{x: 1}), plus(m[1].slope(v.y), vec{y: 1}), plus(m[2].slope(v.z), vec{z: 1})}
}

// fitLines makes m a straight line for each channel, and returns what those add to a slope of 1.
func (m *curveMixer) fitLines(observed []observation) (slopes vec) {
	var weight float64
	var x, y, xx, xy vec
	for i := range observed {
		o := &observed[i]
		at, move := times(o.at, o.weight), minus(o.to, o.at)
		weight, x, y, xx, xy = weight+o.weight, plus(x, at), plus(y, times(move, o.weight)), plus(xx, product(at, o.at)), plus(xy, product(at, move))
	}
	x, y = times(x, 1/weight), times(y, 1/weight)
	slopes = quotient(minus(xy, times(product(x, y), weight)), plus(minus(xx, times(product(x, x), weight)), grey(1e-5)))
	*m = curveMixer{{mixerKnots: {x: slopes.x}}, {mixerKnots: {y: slopes.y}}, {mixerKnots: {z: slopes.z}}}
	for knot := range mixerKnots {
		m[0][knot] = minus(y, product(slopes, x))
	}
	return slopes
}

// penalties are the cost of a curve's bending, of its straying from its
// line, and of the line's slope.
type penalties struct{ bend, stray, slope float64 }

var (
	// A channel's own curve is freer than what it adds to the others.
	ownCurve   = penalties{1e-4, 1e-5, 1e-7}
	crossCurve = penalties{3e-2, 1e-3, 1e-6}
)

// mixerEquations are the lower half of the normal equations.
type mixerEquations struct {
	products [3 * mixerTerms][3 * mixerTerms]float64
	rhs      [3 * mixerTerms]vec
}

func (e *mixerEquations) gather(observed []observation) {
	for k := range observed {
		o := &observed[k]
		// A channel has three terms: two knots from first on, and the slope.
		var first [3]int
		var shares [3]vec
		for c, level := range o.at.array() {
			knot, share := num.Cell(level, mixerKnots)
			first[c], shares[c] = c*mixerTerms+knot, vec{1 - share, share, level}
		}
		move := minus(o.to, o.at)
		for c := range 3 {
			i, slope, own := first[c], c*mixerTerms+mixerKnots, times(shares[c], o.weight)
			p, q, r := &e.products[i], &e.products[i+1], &e.products[slope]
			e.rhs[i], e.rhs[i+1], e.rhs[slope] = plus(e.rhs[i], times(move, own.x)), plus(e.rhs[i+1], times(move, own.y)), plus(e.rhs[slope], times(move, own.z))
			for d := range c + 1 {
				j, last, other := first[d], d*mixerTerms+mixerKnots, shares[d]
				p[j], p[j+1], p[last] = p[j]+own.x*other.x, p[j+1]+own.x*other.y, p[last]+own.x*other.z
				q[j], q[j+1], q[last] = q[j]+own.y*other.x, q[j+1]+own.y*other.y, q[last]+own.y*other.z
				r[j], r[j+1], r[last] = r[j]+own.z*other.x, r[j+1]+own.z*other.y, r[last]+own.z*other.z
			}
		}
	}
}

// fit takes a factor for the curves' costs, and a further cost for mixing the channels.
func (m *curveMixer) fit(stiffness, mixing float64, observed ...[]observation) error {
	const n = 3 * mixerTerms
	var e mixerEquations
	for _, some := range observed {
		e.gather(some)
	}
	normal := blas64.Triangular{N: n, Stride: n, Data: make([]float64, n*n), Uplo: blas.Lower, Diag: blas.NonUnit}
	penalise := func(first int, weight float64, factors ...float64) {
		for i, f := range factors {
			for j, g := range factors[:i+1] {
				normal.Data[(first+i)*n+first+j] += weight * f * g
			}
		}
	}
	var solved [3][n]float64
	for out := range solved {
		for term := range n {
			copy(normal.Data[term*n:], e.products[term][:])
			solved[out][term] = e.rhs[term].array()[out]
		}
		for c := range 3 {
			s, first := ownCurve, c*mixerTerms
			if c != out {
				s = crossCurve
				s.slope += mixing
			}
			for knot := range mixerKnots - 1 {
				if penalise(first+knot, stiffness*s.stray, -1, 1); knot > 0 {
					penalise(first+knot-1, stiffness*s.bend, 1, -2, 1)
				}
			}
			penalise(first+mixerKnots, s.slope, 1)
			penalise(first, stiffness*1e-9, 1) // the three curves share one constant
		}
		// At this size the unblocked Cholesky factorisation is much the faster.
		if !(gonum.Implementation{}).Dpotf2(blas.Lower, n, normal.Data, n) {
			return errors.New("the curves between the pictures are not determined")
		}
		x := blas64.Vector{N: n, Inc: 1, Data: solved[out][:]}
		blas64.Trsv(blas.NoTrans, normal, x)
		blas64.Trsv(blas.Trans, normal, x)
	}
	for term := range n {
		m[term/mixerTerms][term%mixerTerms] = vec{solved[0][term], solved[1][term], solved[2][term]}
	}
	return nil
}
