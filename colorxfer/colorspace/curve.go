package colorspace

import (
	"errors"
	"fmt"
	"math"
)

const (
	curveSteps = 4096
	// maxDip is how far a curve may fall back and still count as rising.
	maxDip = 1e-3
	// minRise is added along flat stretches so that a curve has an inverse.
	minRise = 1e-13
)

// A curve is a strictly rising tone curve, linear between its samples. encode
// inverts those same line segments, so a round trip loses nothing.
type curve struct {
	linear [curveSteps + 1]float64
	// first[k] is the segment in which the search starts for a value whose
	// share of the curve's range has a square root of k/curveSteps or more.
	first [curveSteps + 1]uint16
	span  float64
}

func newCurve(toLinear func(float64) float64) (*curve, error) {
	if toLinear == nil {
		return nil, errors.New("is missing")
	}
	c := new(curve)
	for i := range c.linear {
		x := float64(i) / curveSteps
		y := toLinear(x)
		if !(math.Abs(y) <= 100) {
			return nil, fmt.Errorf("is %v at %.4g", y, x)
		}
		if i > 0 {
			if y < c.linear[i-1]-maxDip {
				return nil, fmt.Errorf("falls at %.4g", x)
			}
			y = max(y, c.linear[i-1]+minRise)
		}
		c.linear[i] = y
	}
	if c.span = c.linear[curveSteps] - c.linear[0]; c.span < 0.01 {
		return nil, errors.New("is flat")
	}
	segment := 0
	for k := range c.first {
		root := float64(k) / curveSteps
		segment = c.segmentOf(c.linear[0]+root*root*c.span, segment)
		c.first[k] = uint16(segment)
	}
	return c, nil
}

func (c *curve) segmentOf(y float64, from int) int {
	for from < curveSteps-1 && c.linear[from+1] <= y {
		from++
	}
	return from
}

func (c *curve) decode(x float64) float64 {
	if x < 0 {
		return 2*c.linear[0] - c.decode(-x)
	}
	x *= curveSteps
	i := curveSteps - 1
	if x < curveSteps {
		i = int(x)
	}
	return c.linear[i] + (x-float64(i))*(c.linear[i+1]-c.linear[i])
}

func (c *curve) encode(y float64) float64 {
	share := (y - c.linear[0]) / c.span
	if share < 0 {
		return -c.encode(2*c.linear[0] - y)
	}
	i := curveSteps - 1
	if share < 1 {
		i = int(c.first[int(math.Sqrt(share)*curveSteps)])
		// The first step is as likely as not, so it is taken without a branch.
		i += int(math.Float64bits(c.linear[i+1]-y) >> 63)
		i = c.segmentOf(y, min(i, curveSteps-1))
	}
	return (float64(i) + (y-c.linear[i])/(c.linear[i+1]-c.linear[i])) / curveSteps
}
