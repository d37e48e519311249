package transport

import (
	"fmt"
	"math"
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

// A part is some of the source, the reference for it, and the plan between their levels.
type part struct {
	from, to ranking
	plan     ot.Plan
}

func (p *Problem) matchLightness() (parts []part, tone *curve.Curve, err error) {
	for _, span := range p.spans() {
		from, to := rank(p.Source[span[0]:span[1]]), rank(p.Reference[span[0]:span[1]])
		lightness, err := ot.Solve1D(from.levels, to.levels)
		if err != nil {
			return nil, nil, fmt.Errorf("matching lightness: %w", err)
		}
		parts = append(parts, part{from, to, lightness.Plan})
	}
	if p.Tone != nil {
		return parts, p.Tone, nil
	}
	if tone, err = p.fitTone(parts); err != nil {
		return nil, nil, fmt.Errorf("matching lightness: %w", err)
	}
	return parts, tone, nil
}

// fitTone returns the smooth curve nearest to the plans.
func (p *Problem) fitTone(parts []part) (*curve.Curve, error) {
	var wanted [curve.Knots]float64 // the highest lightness asked for in each step
	darkest, lightest := curve.Knots, 0
	penalties := make([]curve.Penalty, 0, 2*lightnessLevels*len(parts)+3*curve.Knots+len(p.Penalties))
	for _, part := range parts {
		share := float64(len(part.from.colors)) / float64(len(p.Source))
		for _, move := range part.plan {
			from := part.from.levels.At[move.From]
			to := part.to.levels.At[move.To] - (from - num.Clamp(from, 0, 100))
			knot, _ := curve.KnotBelow(from)
			penalties = append(penalties, curve.Near(from, to, move.Mass*share))
			wanted[knot] = max(wanted[knot], to)
			darkest, lightest = min(darkest, knot), max(lightest, knot)
		}
	}
	for knot := range curve.Knots - 1 {
		least := num.Lerp(p.MinSlope, p.Highlights.Slope, p.Highlights.Hold[knot]*num.Ramp(wanted[knot], 70, 85))
		// Where the source has no detail to lose, the curve may lie flat. That
		// lets a black source reach a white reference.
		if knot < darkest || knot > lightest {
			least = 0
		}
		penalties = append(penalties, curve.Slope(knot, least, p.MaxSlope))
		penalties = append(penalties, curve.Smooth(knot, stiffness, slack)...)
	}
	penalties = append(penalties, curve.AtKnot(0, 0, 100, curve.Firm), curve.AtKnot(curve.Knots-1, 0, 100, curve.Firm))
	return curve.Fit(append(penalties, p.Penalties...))
}

// reachable returns the reference's colours at the lightness that the curve,
// within its limits, gives to the source colours of the same rank. reached is as in [Limits].
func (p part) reachable(tone *curve.Curve, reached float64) []colorspace.Lab {
	var shortfall [lightnessLevels]float64
	for _, move := range p.plan {
		residual := p.to.levels.At[move.To] - tone.At(p.from.levels.At[move.From])
		shortfall[move.To] += residual * move.Mass / p.to.levels.Mass[move.To]
	}
	colors := slices.Clone(p.to.colors)
	for i, c := range colors {
		colors[i].L -= shortfall[levelOf(c)]
	}
	if reached == 0 {
		return colors
	}

	// below[level] colours are darker than a level.
	var below [lightnessLevels + 1]int
	for _, c := range p.to.colors {
		below[levelOf(c)+1]++
	}
	for level := range lightnessLevels {
		below[level+1] += below[level]
	}
	sorted, next := make([]int32, len(colors)), below
	for i, c := range p.to.colors {
		sorted[next[levelOf(c)]] = int32(i)
		next[levelOf(c)]++
	}
	// A lightness that few colours have must not lend those few to many.
	reach := float64(len(sorted)) / 50
	for position, i := range sorted {
		// A small residual is only the curve's smoothness.
		if share := num.Ramp(math.Abs(shortfall[levelOf(p.to.colors[i])]), 1, 4); share > 0 {
			level := levelOf(colors[i])
			_, spread := math.Modf(float64(position) * math.Phi)
			there := num.Clamp(float64(below[level]+below[level+1])/2, reach, float64(len(sorted))-reach) + reach*(2*spread-1)
			lender := p.to.colors[sorted[min(int(num.Lerp(float64(position), there, reached*share)), len(sorted)-1)]]
			colors[i].A, colors[i].B = lender.A, lender.B
		}
	}
	return colors
}
