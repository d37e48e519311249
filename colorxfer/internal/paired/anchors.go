package paired

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/otcolor/otcolor/colorxfer/internal/num"
)

// lift keeps the ratio of two dark values from being all noise.
const lift = 0.05

// medianGain returns the usual ratio of each channel's values.
func medianGain(seen []observation) (gain rgb) {
	var ratios []float64
	for ch := range gain {
		ratios = ratios[:0]
		for i := 0; i < len(seen); i += 1 + len(seen)/512 {
			ratios = append(ratios, max(seen[i].to[ch]+lift, 0)/max(seen[i].at[ch]+lift, lift))
		}
		gain[ch] = num.Quantile(ratios, 0.5)
	}
	return gain
}

// anchor makes up observations in the directions in which the pairs' colours differ by
// little but noise, as those of a backdrop do. A fit would learn to flatten that noise, and
// every other colour with it. The anchors ask for each channel to go its own way there.
func (r *regression) anchor() {
	const count, step, firmness = 16, 0.15, 1e-3
	var mean rgb
	total := 0.0
	for i := range r.seen {
		mean, total = plus(mean, times(r.seen[i].at, r.seen[i].weight)), total+r.seen[i].weight
	}
	mean = times(mean, 1/total)
	var sums [3]rgb
	for i := range r.seen {
		d := minus(r.seen[i].at, mean)
		for ch := range sums {
			sums[ch] = plus(sums[ch], times(d, d[ch]*r.seen[i].weight/total))
		}
	}
	var eigen mat.EigenSym
	var directions mat.Dense
	if r.anchors = nil; !eigen.Factorize(mat.NewSymDense(3, append(append(sums[0][:], sums[1][:]...), sums[2][:]...)), true) {
		return
	}
	eigen.VectorsTo(&directions)
	// A channel's own slope is known if its values spread well past the noise.
	var lines curveMixer
	lines.fitLines(r.seen)
	gain, slopes := medianGain(r.seen), lines.slopes(mean)
	for ch := range gain {
		gain[ch] = num.Lerp(gain[ch], slopes[ch][ch], num.Ramp(math.Sqrt(sums[ch][ch]), 3*level, 8*level))
	}
	noise := num.Clamp(r.typical/max(min(gain[0], gain[1], gain[2]), 1), 0.2*level, level)
	for k, variance := range eigen.Values(nil) {
		doubt := num.Ramp(math.Sqrt(max(variance, 0))/noise, 2, 1.2)
		if doubt == 0 {
			continue
		}
		if k == 1 { // the colours lie along a line, which says little of the shadows
			r.anchors = append(r.anchors, observation{weight: doubt * firmness})
		}
		direction := rgb(mat.Col(nil, k, &directions))
		for i := range 2 * count {
			o, d := &r.seen[i/2*len(r.seen)/count], times(direction, step*float64(1-i%2*2))
			to := plus(o.to, rgb{gain[0] * d[0], gain[1] * d[1], gain[2] * d[2]})
			r.anchors = append(r.anchors, observation{at: plus(o.at, d), to: to, weight: doubt * firmness * o.weight / o.prior})
		}
	}
}
