// Package curve fits a piecewise linear tone curve over the range 0 to 100 by
// penalised least squares. Data, smoothness and limits are all quadratic penalties,
// and their sum is minimised by Newton's method with a banded Cholesky factorisation.
package curve

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/otcolor/otcolor/colorxfer/internal/num"
)

// Knots is the number of evenly spaced knots in a [Curve].
const Knots = 51

const spacing = 100.0 / (Knots - 1)

// A Curve maps levels to levels, through knots from 0 to 100.
type Curve [Knots]float64

// At returns what becomes of a level. Past the ends the slope is 1.
func (c *Curve) At(l float64) float64 {
	knot, share := KnotBelow(l)
	return num.Lerp(c[knot], c[knot+1], share) + (l - num.Clamp(l, 0, 100))
}

// Towards returns the curve a share of the way from c to another.
func (c *Curve) Towards(other *Curve, share float64) *Curve {
	var between Curve
	for knot := range between {
		between[knot] = num.Lerp(c[knot], other[knot], share)
	}
	return &between
}

// KnotBelow returns the knot before a level, and how far the level is towards the next.
func KnotBelow(l float64) (knot int, share float64) {
	x := num.Clamp(l, 0, 100) * (1 / spacing)
	knot = min(int(x), Knots-2)
	return knot, x - float64(knot)
}

// A Penalty asks that a weighted sum of neighbouring knots lie
// between low and high. Missing by d costs weight·d².
type Penalty struct {
	first             int
	factors           []float64
	low, high, weight float64
}

var (
	slopeFactors = []float64{-1 / spacing, 1 / spacing}
	bendFactors  = []float64{1 / spacing, -2 / spacing, 1 / spacing}
)

// Firm is the weight of a limit.
const Firm = 1e3

// Near asks for a level to become goal.
func Near(l, goal, weight float64) Penalty { return between(l, goal, goal, weight) }

// Within limits what becomes of a level. It gives way to the limits on slope.
func Within(l, low, high float64) Penalty { return between(l, low, high, Firm/100) }

// AtLeast is a floor that holds against the samples, and gives way only to the limits on slope.
func AtLeast(l, low float64) Penalty { return between(l, low, math.Inf(1), Firm/10) }

func between(l, low, high, weight float64) Penalty {
	knot, share := KnotBelow(l)
	return Penalty{knot, []float64{1 - share, share}, low, high, weight}
}

// AtKnot asks for one knot to lie between low and high.
func AtKnot(knot int, low, high, weight float64) Penalty {
	return Penalty{knot, []float64{1}, low, high, weight}
}

// Slope limits the slope from a knot to the next.
func Slope(knot int, low, high float64) Penalty { return Penalty{knot, slopeFactors, low, high, Firm} }

// Smooth asks for the curve not to bend after a knot, with the weight stiffness,
// and for its slope there to be 1, with the weight slack.
func Smooth(knot int, stiffness, slack float64) []Penalty {
	penalties := []Penalty{{knot, slopeFactors, 1, 1, slack}}
	if knot < Knots-2 {
		penalties = append(penalties, Penalty{knot, bendFactors, 0, 0, stiffness})
	}
	return penalties
}

// residual returns how far the curve's sum is past the penalty's range.
func (p *Penalty) residual(c *Curve) float64 {
	sum := 0.0
	for i, f := range p.factors {
		sum += f * c[p.first+i]
	}
	return sum - num.Clamp(sum, p.low, p.high)
}

func totalCost(penalties []Penalty, c *Curve) (cost float64) {
	for i := range penalties {
		d := penalties[i].residual(c)
		cost += penalties[i].weight * d * d
	}
	return cost
}

// Fit minimises the penalties' cost, which is convex and piecewise
// quadratic, by Newton's method from the identity.
func Fit(penalties []Penalty) (*Curve, error) {
	var c Curve
	for knot := range c {
		c[knot] = float64(knot) * spacing
	}
	cost := totalCost(penalties, &c)
	for range 200 {
		step, err := newtonStep(penalties, &c)
		if err != nil {
			return nil, err
		}
		const settled = 1e-8 // a shorter step is rounding error
		if floats.Norm(step, math.Inf(1)) < settled {
			break
		}
		next, nextCost := c, math.Inf(1)
		for share := 1.0; nextCost >= cost; share /= 2 {
			if share < 1e-6 {
				return &c, nil
			}
			for knot := range next {
				next[knot] = c[knot] - share*step[knot]
			}
			nextCost = totalCost(penalties, &next)
		}
		c, cost = next, nextCost
	}
	return &c, nil
}

func newtonStep(penalties []Penalty, c *Curve) ([]float64, error) {
	const band = 3 // the most knots in one penalty
	hessian, gradient := make([]float64, Knots*band), make([]float64, Knots)
	for k := range penalties {
		p := &penalties[k]
		d := p.residual(c)
		if d == 0 && p.low < p.high {
			continue
		}
		for i, f := range p.factors {
			gradient[p.first+i] += p.weight * f * d
			for j, g := range p.factors[i:] {
				hessian[(p.first+i)*band+j] += p.weight * f * g
			}
		}
	}
	var cholesky mat.BandCholesky
	if !cholesky.Factorize(mat.NewSymBandDense(Knots, band-1, hessian)) {
		return nil, errors.New("the tone curve is not determined")
	}
	step := mat.NewVecDense(Knots, gradient)
	return gradient, cholesky.SolveVecTo(step, step)
}
