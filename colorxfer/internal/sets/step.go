// Package sets makes pictures of one scene agree: it takes the flicker out of a
// series of frames.
package sets

import (
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/stat"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/curve"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
	"github.com/otcolor/otcolor/colorxfer/internal/paired"
)

type rgb = [3]float64

// A Step is the change from one frame to the next, as a curve for each channel.
// That holds exposure, white balance and tone, and can be chained and undone.
type Step struct {
	curves [3]levelMap
	// clips says of each channel that what is clipped in one frame is in the other too.
	clips [3]bool
}

// A levelMap is a rising curve, with even knots from 0 to 1, and straight
// beyond them. A long series keeps thousands, so it is small.
type levelMap [levelKnots]float32

const levelKnots = 26

func (c *levelMap) at(level float64) float64 {
	knot, _ := num.Cell(level, levelKnots)
	return num.Lerp(float64(c[knot]), float64(c[knot+1]), level*(levelKnots-1)-float64(knot))
}

func (c *levelMap) undo(level float64) float64 {
	knot := sort.Search(levelKnots-2, func(k int) bool { return float64(c[k+1]) > level })
	return (float64(knot) + (level-float64(c[knot]))/float64(c[knot+1]-c[knot])) / (levelKnots - 1)
}

// NewStep fits a step to pairs, in the values of a space. It matches the
// quantiles of each channel: unlike a regression that treats both frames
// alike, so noise does not drain contrast along a chain.
func NewStep(pairs []paired.Pair, space *colorspace.Space) (*Step, error) {
	var from, to []rgb
	for _, p := range pairs {
		from, to = append(from, space.FromLab(p.From)), append(to, space.FromLab(p.To))
	}
	s, misses, reach := new(Step), make([]float64, len(pairs)), 0.0
	// Each round leaves out the pairs that the last did not explain.
	for range 3 {
		for ch := range s.curves {
			var own, other []float64
			var inEither, inBoth int
			for i, miss := range misses {
				const black, white = 0.004, 0.985
				switch low, high := min(from[i][ch], to[i][ch]), max(from[i][ch], to[i][ch]); {
				case low > white:
					inBoth++
				case high > white:
					inEither++
				case miss <= reach && low > black:
					own, other = append(own, from[i][ch]), append(other, to[i][ch])
				}
			}
			s.clips[ch] = inBoth > len(pairs)/500 && inBoth > inEither/4
			if err := s.curves[ch].match(own, other); err != nil {
				return nil, err
			}
		}
		for i, v := range from {
			for ch := range v {
				v[ch] = num.Clamp(s.curves[ch].at(v[ch]), 0, 1)
			}
			r, g, b := v[0]-to[i][0], v[1]-to[i][1], v[2]-to[i][2]
			misses[i] = math.Sqrt(r*r + g*g + b*b)
		}
		reach = 4*num.Quantile(slices.Clone(misses), 0.5) + 2.0/255
	}
	return s, nil
}

// match makes c the smooth curve that takes the quantiles of from to those of to.
func (c *levelMap) match(from, to []float64) error {
	const groups, stiffness, slack = 64, 3, 1e-5
	slices.Sort(from)
	slices.Sort(to)
	// Where nothing was seen, black stays black and contrast stays as it is.
	wishes := []curve.Wish{curve.AtKnot(0, 0, 0, 1e-4)}
	for g, n := 0, min(groups, len(from)); g < n; g++ {
		first, end := g*len(from)/n, (g+1)*len(from)/n
		level, goal := 100*stat.Mean(from[first:end], nil), 100*stat.Mean(to[first:end], nil)
		wishes = append(wishes, curve.Near(level, goal, 1/float64(n)))
	}
	for knot := range curve.Knots - 1 {
		wishes = append(wishes, curve.Slope(knot, 0.1, 10))
		wishes = append(wishes, curve.Smooth(knot, stiffness, slack)...)
	}
	tone, err := curve.Fit(wishes)
	if err != nil {
		return err
	}
	for knot := range c {
		c[knot] = float32(tone.At(100*float64(knot)/(levelKnots-1)) / 100)
	}
	return nil
}
