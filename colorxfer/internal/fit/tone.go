package fit

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
	"github.com/otcolor/otcolor/ot"
)

// lightnessLevels is the number of steps of lightness within which colours tie.
const lightnessLevels = 512

// A ranking is a list of colours with a histogram of their lightness.
type ranking struct {
	colors []colorspace.Lab
	// levels holds each level's share of the colours, at their mean lightness.
	levels ot.Line
}

func levelOf(c colorspace.Lab) int { return int(num.Clamp(c.L, 0, 100)*(lightnessLevels-1)/100 + 0.5) }

func rank(colors []colorspace.Lab) ranking {
	at, mass := make([]float64, lightnessLevels), make([]float64, lightnessLevels)
	for _, c := range colors {
		level := levelOf(c)
		at[level] += c.L
		mass[level]++
	}
	for level, count := range mass {
		at[level] /= max(count, 1)
		mass[level] /= float64(len(colors))
	}
	return ranking{colors, ot.Line{At: at, Mass: mass}}
}

const (
	toneKnots = 51
	toneStep  = 100.0 / (toneKnots - 1)
)

// A toneCurve maps lightness to lightness, through knots from 0 to 100.
type toneCurve [toneKnots]float64

func (t *toneCurve) at(l float64) float64 {
	knot, share := knotBelow(l)
	// Only a pre-aligned colour can lie past the ends.
	return num.Lerp(t[knot], t[knot+1], share) + (l - num.Clamp(l, 0, 100))
}

func knotBelow(l float64) (knot int, share float64) {
	x := num.Clamp(l, 0, 100) / toneStep
	knot = min(int(x), toneKnots-2)
	return knot, x - float64(knot)
}

const (
	// A face that is both lifted towards white and flattened is washed out.
	minSkinSlope = 0.7
	// stiffness weighs the curve's bending, and slack its straying from slope
	// 1, against the mean squared error. slack only settles the curve where
	// the source has no colours.
	stiffness, slack = 10.0, 1e-4
	// firm is the weight of a limit.
	firm = 1e3
)

// fitTone returns the smooth curve nearest to a plan between the levels.
func (t *transport) fitTone(src, ref ranking, plan ot.Plan) (*toneCurve, error) {
	var (
		wishes []wish
		wanted [toneKnots]float64 // the highest lightness asked for in each step
	)
	darkest, lightest := toneKnots, 0
	for _, move := range plan {
		from := src.levels.At[move.From]
		to := ref.levels.At[move.To] - (from - num.Clamp(from, 0, 100))
		knot, share := knotBelow(from)
		wishes = append(wishes, wish{knot, []float64{1 - share, share}, to, to, move.Mass})
		wanted[knot] = max(wanted[knot], to)
		darkest, lightest = min(darkest, knot), max(lightest, knot)
	}
	for knot := range toneKnots - 1 {
		least := num.Lerp(t.minSlope, minSkinSlope, t.shadesSkin[knot]*num.Ramp(wanted[knot], 70, 85))
		// Where the source has no detail to lose, the curve may lie flat. That
		// lets a black source reach a white reference.
		if knot < darkest || knot > lightest {
			least = 0
		}
		wishes = append(wishes, wishSlope(knot, least, t.maxSlope), wish{knot, slopeFactors, 1, 1, slack})
		if knot < toneKnots-2 {
			wishes = append(wishes, wish{knot, bendFactors, 0, 0, stiffness})
		}
	}
	wishes = append(wishes, wish{0, []float64{1}, 0, 100, firm}, wish{toneKnots - 1, []float64{1}, 0, 100, firm})
	return bestCurve(append(wishes, t.wishes...))
}

// reachable returns the reference's colours at the lightness that the curve,
// within its limits, gives to the source colours of the same rank.
func (t *toneCurve) reachable(src, ref ranking, plan ot.Plan) []colorspace.Lab {
	var shortfall [lightnessLevels]float64
	for _, move := range plan {
		miss := ref.levels.At[move.To] - t.at(src.levels.At[move.From])
		shortfall[move.To] += miss * move.Mass / ref.levels.Mass[move.To]
	}
	colors := slices.Clone(ref.colors)
	for i, c := range colors {
		colors[i].L -= shortfall[levelOf(c)]
	}
	return colors
}

// A wish is that a weighted sum of neighbouring knots lie between low and
// high. Missing by d costs weight·d².
type wish struct {
	first             int
	factors           []float64
	low, high, weight float64
}

var (
	slopeFactors = []float64{-1 / toneStep, 1 / toneStep}
	bendFactors  = []float64{1 / toneStep, -2 / toneStep, 1 / toneStep}
)

// wishSlope limits the slope from a knot to the next.
func wishSlope(knot int, low, high float64) wish { return wish{knot, slopeFactors, low, high, firm} }

// wishAt limits what becomes of a lightness. It gives way to the limits on slope.
func wishAt(l, low, high float64) wish {
	knot, share := knotBelow(l)
	return wish{knot, []float64{1 - share, share}, low, high, firm / 100}
}

// miss returns how far the curve's sum is past the wish's range.
func (w *wish) miss(t *toneCurve) float64 {
	sum := 0.0
	for i, f := range w.factors {
		sum += f * t[w.first+i]
	}
	return sum - num.Clamp(sum, w.low, w.high)
}

func totalCost(wishes []wish, t *toneCurve) (cost float64) {
	for i := range wishes {
		d := wishes[i].miss(t)
		cost += wishes[i].weight * d * d
	}
	return cost
}

// bestCurve minimises the wishes' cost, which is convex and piecewise
// quadratic, by Newton's method from the identity.
func bestCurve(wishes []wish) (*toneCurve, error) {
	var t toneCurve
	for knot := range t {
		t[knot] = float64(knot) * toneStep
	}
	cost := totalCost(wishes, &t)
	for range 200 {
		step, err := newtonStep(wishes, &t)
		if err != nil {
			return nil, err
		}
		next, nextCost := t, math.Inf(1)
		for share := 1.0; nextCost >= cost; share /= 2 {
			if share < 1e-6 {
				return &t, nil
			}
			for knot := range next {
				next[knot] = t[knot] - share*step[knot]
			}
			nextCost = totalCost(wishes, &next)
		}
		t, cost = next, nextCost
	}
	return &t, nil
}

func newtonStep(wishes []wish, t *toneCurve) ([]float64, error) {
	const band = 3 // the most knots in one wish
	hessian, gradient := make([]float64, toneKnots*band), make([]float64, toneKnots)
	for _, w := range wishes {
		d := w.miss(t)
		if d == 0 && w.low < w.high {
			continue
		}
		for i, f := range w.factors {
			gradient[w.first+i] += w.weight * f * d
			for j, g := range w.factors[i:] {
				hessian[(w.first+i)*band+j] += w.weight * f * g
			}
		}
	}
	var cholesky mat.BandCholesky
	if !cholesky.Factorize(mat.NewSymBandDense(toneKnots, band-1, hessian)) {
		return nil, errors.New("the tone curve is not determined")
	}
	step := mat.NewVecDense(toneKnots, gradient)
	return gradient, cholesky.SolveVecTo(step, step)
}
