package light

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/otcolor/otcolor/colorxfer/internal/num"
)

// A trim is the part of a change of light that is no shift.
type trim struct {
	// tilt is added to the shift for each unit of level above the pivot. Its
	// level is contrast, and its hue tints highlights against shadows.
	tilt       logColor
	pivot      float64
	saturation float64
}

// trimBetween takes colours that the shift brings near each other for one
// material, and regresses what still parts them on their level and hue. That
// counts only for as much as the pictures then overlap.
func trimBetween(from, to *survey, shift logColor) trim {
	const (
		// The shares of each slope that are followed. Pairing by nearness flattens that of the tints.
		tintShare, saturationShare, contrastShare = 1.3, 0.4, 0.6
		// Ridge terms keep a narrow range from giving a steep slope.
		levelRidge, hueRidge, depthRidge = 0.1, 0.02, 0.1
		limit                            = 0.4 // on the logarithms of contrast and saturation
	)
	// These are weighted sums over the pairs.
	var (
		at, gap, gapByLevel                logColor
		levelSquares, hueSquares, gapByHue float64
	)
	total := eachNearPair(from.coarse, to.coarse, shift, func(w float64, p, d logColor) {
		at, gap, gapByLevel = at.moved(p, w), gap.moved(d, w), gapByLevel.moved(d, w*p.level)
		levelSquares, hueSquares, gapByHue = levelSquares+w*square(p.level), hueSquares+w*p.dot(p.hue), gapByHue+w*p.dot(d.hue)
	})
	var t trim
	richer := fading(from, to)
	if total > 0 {
		trust := min(from.variety, to.variety) * total / math.Sqrt(from.selfOverlap*to.selfOverlap)
		mean := logColor{}.moved(at, 1/total)
		t.pivot = mean.level
		t.tilt.hue = gapByLevel.minus(gap.times(mean.level)).times(tintShare * trust / (levelSquares - total*(square(mean.level)-levelRidge)))
		richer += saturationShare * trust * (gapByHue - mean.dot(gap.hue)) / (hueSquares - total*(mean.dot(mean.hue)-hueRidge))
		// Light and shade differ more with the view than colours do, so they need more trust.
		t.tilt.level = contrastShare * square(trust) * num.Clamp(math.Log((to.depth()+depthRidge)/(from.depth()+depthRidge)), -limit, limit)
	}
	t.saturation = math.Exp(num.Clamp(richer, -limit, limit))
	return t
}

// fading returns the logarithm of the saturation that goes with a change of
// blacks. Only then is a duller picture more likely faded than of duller things.
func fading(from, to *survey) float64 {
	// A fade dulls colours a little by itself, and the deeper it is, the more the spreads of hue are believed.
	const byVeil, bySpread, spreadRidge, limit = 0.3, 2, 0.02, 0.7
	richer := num.Clamp(math.Log((to.spread+spreadRidge)/(from.spread+spreadRidge)), -limit, limit)
	return byVeil*(from.veil-to.veil) + bySpread*(from.veil+to.veil)*richer
}

// eachNearPair visits the pairs of bins that a shift brings near each other,
// with their weight, their middle and what parts them. It returns the total weight.
// visit may be nil.
func eachNearPair(from, to []bin, shift logColor, visit func(weight float64, middle, gap logColor)) (total float64) {
	const levelWidth, hueWidth = 0.6, 0.6 // of a biweight kernel, about two coarse bins
	for _, p := range from {
		shifted := p.moved(shift, 1)
		for len(to) > 0 && to[0].level < shifted.level-levelWidth {
			to = to[1:]
		}
		for i := 0; i < len(to) && to[i].level < shifted.level+levelWidth; i++ {
			gap := to[i].moved(shifted, -1)
			if near := 1 - square(gap.level)*(1/(levelWidth*levelWidth)) - gap.dot(gap.hue)*(1/(hueWidth*hueWidth)); near > 0 {
				weight := p.weight * to[i].weight * near * near
				if total += weight; visit != nil {
					visit(weight, shifted.moved(gap, 0.5), gap)
				}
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
