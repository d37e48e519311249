package paired

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/otcolor/otcolor/colorxfer/internal/num"
)

// lift keeps the ratio of two dark values from being all noise.
const lift = 0.05

// medianGain returns the usual ratio of each channel's values.
func medianGain(observed []observation) vec {
	var gain [3]float64
	var ratios []float64
	for ch := range gain {
		ratios = ratios[:0]
		for i := 0; i < len(observed); i += 1 + len(observed)/256 {
			ratios = append(ratios, max(observed[i].to.array()[ch]+lift, 0)/max(observed[i].at.array()[ch]+lift, lift))
		}
		gain[ch] = num.Quantile(ratios, 0.5)
	}
	return vecOf(gain)
}

// covariance is that of the source's colours.
func covariance(observed []observation) *mat.SymDense {
	var mean, squares, products vec
	total := 0.0
	for i := range observed {
		at, weighted := observed[i].at, times(observed[i].at, observed[i].weight)
		mean, squares, products = plus(mean, weighted), plus(squares, product(weighted, at)), plus(products, product(weighted, vec{at.y, at.z, at.x}))
		total += observed[i].weight
	}
	mean = times(mean, 1/total)
	s, p := minus(times(squares, 1/total), product(mean, mean)), minus(times(products, 1/total), product(mean, vec{mean.y, mean.z, mean.x}))
	return mat.NewSymDense(3, []float64{s.x, p.x, p.z, p.x, s.y, p.y, p.z, p.y, s.z})
}

// anchor adds pseudo-observations in the directions in which the pairs' colours differ by
// little but noise, as those of a backdrop do. A fit would learn to flatten that noise, and
// every other colour with it. The anchors ask for each channel to go its own way there.
func (r *regression) anchor() {
	const count, step, anchorWeight = 16, 0.15, 1e-3
	spread := covariance(r.observed)
	var eigen mat.EigenSym
	var directions mat.Dense
	if r.anchors = nil; !eigen.Factorize(spread, true) || eigen.Values(nil)[0] > 4*level*level {
		return
	}
	eigen.VectorsTo(&directions)
	// A channel's own slope is known if its values spread well past the noise.
	gain := medianGain(r.observed).array()
	for ch, slope := range new(curveMixer).fitLines(r.observed).array() {
		gain[ch] = num.Lerp(gain[ch], 1+slope, num.Ramp(math.Sqrt(spread.At(ch, ch)), 3*level, 8*level))
	}
	noise := num.Clamp(r.median/max(min(gain[0], gain[1], gain[2]), 1), 0.2*level, 0.6*level)
	for k, variance := range eigen.Values(nil) {
		degeneracy := num.Ramp(math.Sqrt(max(variance, 0))/noise, 2, 1.2)
		if degeneracy == 0 {
			continue
		}
		if k == 1 { // the colours lie along a line, which says little of the shadows
			r.anchors = append(r.anchors, observation{weight: degeneracy * anchorWeight})
		}
		direction := vecOf([3]float64(mat.Col(nil, k, &directions)))
		for i := range 2 * count {
			o, d := &r.observed[i/2*len(r.observed)/count], times(direction, step*float64(1-i%2*2))
			to := plus(o.to, product(vecOf(gain), d))
			r.anchors = append(r.anchors, observation{at: plus(o.at, d), to: to, weight: degeneracy * anchorWeight * o.weight / o.prior})
		}
	}
}
