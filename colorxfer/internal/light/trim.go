package light

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/otcolor/otcolor/colorxfer/internal/num"
)

// A trim is the part of a change of light that is no slide.
type trim struct {
	// tilt is added to the slide for each unit of level above the pivot. Its
	// level is contrast, and its hue tints highlights against shadows.
	tilt       point
	pivot      float64
	saturation float64
}

// trimBetween takes colours that the slide brings near each other for one
// material, and regresses what still parts them on their level and hue. That
// counts only for as much as the pictures then overlap.
func trimBetween(from, to *survey, slide point) trim {
	// These are weighted sums over the pairs.
	var (
		at, gap, gapByLevel                point
		levelSquares, hueSquares, gapByHue float64
	)
	total := eachNearPair(from.coarse, to.coarse, slide, func(w float64, p, d point) {
		at, gap, gapByLevel = at.moved(p, w), gap.moved(d, w), gapByLevel.moved(d, w*p.level)
		levelSquares, hueSquares, gapByHue = levelSquares+w*square(p.level), hueSquares+w*p.dot(p.hue), gapByHue+w*p.dot(d.hue)
	})
	var t trim
	richer := fading(from, to)
	if total > 0 {
		trust := min(from.variety, to.variety) * total / math.Sqrt(from.selfOverlap()*to.selfOverlap())
		mean := point{}.moved(at, 1/total)
		t.pivot = mean.level
		// The constants in the divisors keep a narrow range from giving a steep slope.
		t.tilt.hue = gapByLevel.minus(gap.times(mean.level)).times(1.3 * trust / (levelSquares - total*(square(mean.level)-0.1)))
		richer += 0.4 * trust * (gapByHue - mean.dot(gap.hue)) / (hueSquares - total*(mean.dot(mean.hue)-0.02))
		// Light and shade differ more with the view than colours do, so they need more trust.
		t.tilt.level = 0.6 * square(trust) * num.Clamp(math.Log((to.depth()+0.1)/(from.depth()+0.1)), -0.4, 0.4)
	}
	t.saturation = math.Exp(num.Clamp(richer, -0.4, 0.4))
	return t
}

func (s *survey) selfOverlap() float64 {
	return eachNearPair(s.coarse, s.coarse, point{}, func(float64, point, point) {})
}

// fading returns the logarithm of the saturation that goes with a change of
// blacks. Only then is a duller picture more likely faded than of duller things.
func fading(from, to *survey) float64 {
	richer := num.Clamp(math.Log((to.spread+0.02)/(from.spread+0.02)), -0.7, 0.7)
	return 0.3*(from.veil-to.veil) + 2*(from.veil+to.veil)*richer
}

// eachNearPair visits the pairs of bins that a slide brings near each other,
// with their weight, their middle and what parts them. It returns the total weight.
func eachNearPair(from, to []bin, slide point, visit func(weight float64, middle, gap point)) (total float64) {
	const levelRadius, hueRadius = 0.6, 0.6
	for _, p := range from {
		slid := p.moved(slide, 1)
		for len(to) > 0 && to[0].level < slid.level-levelRadius {
			to = to[1:]
		}
		for i := 0; i < len(to) && to[i].level < slid.level+levelRadius; i++ {
			gap := to[i].moved(slid, -1)
			if near := 1 - square(gap.level)*(1/(levelRadius*levelRadius)) - gap.dot(gap.hue)*(1/(hueRadius*hueRadius)); near > 0 {
				weight := p.weight * to[i].weight * near * near
				visit(weight, slid.moved(gap, 0.5), gap)
				total += weight
			}
		}
	}
	return total
}

// depth is the standard deviation of a picture's levels.
func (s *survey) depth() float64 {
	levels, weights := make([]float64, len(s.coarse)), make([]float64, len(s.coarse))
	for i, b := range s.coarse {
		levels[i], weights[i] = b.level, b.weight
	}
	return stat.PopStdDev(levels, weights)
}
