package transport

import (
	"slices"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/curve"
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
	// stiffness weighs the curve's bending, and slack its straying from slope
	// 1, against the mean squared error. slack only settles the curve where
	// the source has no colours.
	stiffness, slack = 10.0, 1e-4
)

// fitTone returns the smooth curve nearest to a plan between the levels.
func (p *Problem) fitTone(src, ref ranking, plan ot.Plan) (*curve.Curve, error) {
	var (
		wishes []curve.Wish
		wanted [curve.Knots]float64 // the highest lightness asked for in each step
	)
	darkest, lightest := curve.Knots, 0
	for _, move := range plan {
		from := src.levels.At[move.From]
		to := ref.levels.At[move.To] - (from - num.Clamp(from, 0, 100))
		knot, _ := curve.KnotBelow(from)
		wishes = append(wishes, curve.Near(from, to, move.Mass))
		wanted[knot] = max(wanted[knot], to)
		darkest, lightest = min(darkest, knot), max(lightest, knot)
	}
	for knot := range curve.Knots - 1 {
		least := num.Lerp(p.MinSlope, p.Highlights.Slope, p.Highlights.Hold[knot]*num.Ramp(wanted[knot], 70, 85))
		// Where the source has no detail to lose, the curve may lie flat. That
		// lets a black source reach a white reference.
		if knot < darkest || knot > lightest {
			least = 0
		}
		wishes = append(wishes, curve.Slope(knot, least, p.MaxSlope))
		wishes = append(wishes, curve.Smooth(knot, stiffness, slack)...)
	}
	wishes = append(wishes, curve.AtKnot(0, 0, 100, curve.Firm), curve.AtKnot(curve.Knots-1, 0, 100, curve.Firm))
	return curve.Fit(append(wishes, p.Wishes...))
}

// reachable returns the reference's colours at the lightness that the curve,
// within its limits, gives to the source colours of the same rank.
func reachable(tone *curve.Curve, src, ref ranking, plan ot.Plan) []colorspace.Lab {
	var shortfall [lightnessLevels]float64
	for _, move := range plan {
		miss := ref.levels.At[move.To] - tone.At(src.levels.At[move.From])
		shortfall[move.To] += miss * move.Mass / ref.levels.Mass[move.To]
	}
	colors := slices.Clone(ref.colors)
	for i, c := range colors {
		colors[i].L -= shortfall[levelOf(c)]
	}
	return colors
}
