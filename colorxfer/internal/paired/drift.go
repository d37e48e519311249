package paired

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// A crossing is the colours on the two sides of a seam at one place, in RGB.
type crossing struct {
	outer, inner vec
	// beside are the differences over the same distance just inside the seam and just outside it.
	beside [2]vec
}

// variance is that of the step, along an axis of colour, if the picture had no seam.
func (c *crossing) variance(axis vec) float64 {
	in, out := dot(c.beside[0], axis), dot(c.beside[1], axis)
	return level*level + (in*in+out*out)/2
}

// A drift is a mild shift of colour, as the amounts of a few terms. A seam shows too few colours,
// and too roughly, for a freer map.
type drift [driftTerms]float64

const driftTerms = 9

// termsAt returns what each term adds to a colour: a gain and an offset for each channel, and a
// common offset, gamma and saturation.
func termsAt(v vec) [driftTerms]vec {
	gamma := func(v float64) float64 { return v * math.Log(max(v, level)) }
	return [...]vec{
		{x: v.x}, {y: v.y}, {z: v.z}, {x: 1}, {y: 1}, {z: 1},
		grey(1), {gamma(v.x), gamma(v.y), gamma(v.z)}, minus(v, grey((v.x+v.y+v.z)/3)),
	}
}

// driftPriors are the standard deviations of the terms in a generated picture.
var driftPriors = drift{0.15, 0.15, 0.15, 0.01, 0.01, 0.01, 0.02, 0.1, 0.15}

// across is the shift between two colours, given the one midway. Both sides of a seam are as
// noisy, so a regression on either alone would be diluted, and flatten the strip.
func (d *drift) across(middle vec) (shift vec) {
	for k, term := range termsAt(middle) {
		shift = plus(shift, times(term, d[k]))
	}
	return shift
}

// apply solves for the shifted colour by fixed-point iteration.
func (d *drift) apply(v vec) vec {
	const rounds = 5
	to := v
	for range rounds {
		to = plus(v, d.across(lerp(v, to, 0.5)))
	}
	return to
}

// mild reports whether no term is far beyond its prior.
func (d *drift) mild() bool {
	const most = 4 // standard deviations
	for k, amount := range d {
		if !(math.Abs(amount) < most*driftPriors[k]) {
			return false
		}
	}
	return true
}

// opponents are orthonormal axes of brightness and colour. Detail is far stronger along the first.
var opponents = [...]vec{grey(1 / math.Sqrt(3)), times(vec{1, 0, -1}, 1/math.Sqrt2), times(vec{1, -2, 1}, 1/math.Sqrt(6))}

// fitDrift finds the drift that takes the outer colours to the inner, by IRLS with Gaussian priors.
// A crossing counts as far as the picture is smooth beside it.
func fitDrift(crossings []crossing) (d drift) {
	const (
		rounds = 6
		// So many crossings in a row show one thing, and share its error.
		correlated = 4
	)
	for round := range rounds {
		normal, rhs := mat.NewSymDense(driftTerms, nil), mat.NewVecDense(driftTerms, nil)
		for k, prior := range driftPriors {
			normal.SetSym(k, k, 1/(prior*prior))
		}
		row := mat.NewVecDense(driftTerms, nil)
		for _, c := range crossings {
			middle, step := lerp(c.outer, c.inner, 0.5), minus(c.inner, c.outer)
			terms, residual := termsAt(middle), minus(step, d.across(middle))
			for _, axis := range opponents {
				variance, left := c.variance(axis), dot(residual, axis)
				if round > 0 {
					variance += left * left / 2 // Cauchy's weight
				}
				for k, term := range terms {
					row.SetVec(k, dot(term, axis))
				}
				normal.SymRankOne(normal, 1/(correlated*variance), row)
				rhs.AddScaledVec(rhs, dot(step, axis)/(correlated*variance), row)
			}
		}
		var cholesky mat.Cholesky
		if !cholesky.Factorize(normal) || cholesky.SolveVecTo(rhs, rhs) != nil {
			return drift{}
		}
		d = drift(rhs.RawVector().Data)
	}
	return d
}

// loss is the mean of Cauchy's loss over the steps that a drift leaves, each against the detail
// beside it. It is about 1 for a line through an untouched picture.
func (d *drift) loss(crossings []crossing) (mean float64) {
	for i := range crossings {
		c := &crossings[i]
		residual := minus(minus(c.inner, c.outer), d.across(lerp(c.outer, c.inner, 0.5)))
		for _, axis := range opponents {
			left := dot(residual, axis)
			mean += math.Log1p(left*left/(2*c.variance(axis))) / float64(len(crossings))
		}
	}
	return mean
}

// gain is how much of the loss a drift takes away. It is negative if that widens the seam.
func (d *drift) gain(crossings []crossing) float64 {
	return new(drift).loss(crossings) - d.loss(crossings)
}

// provenDrift fits a drift, and reports whether it is a mild and visible one that holds all along
// the seam: fitted to either half, it must narrow the other. A picture's own edge fails that.
// It must not narrow a line just inside the seam, as it would on a gradient.
func provenDrift(crossings []crossing) (d drift, proven bool) {
	const (
		fewest              = 12
		leastGain           = 0.3
		faintest, strongest = 4 * level, 64 * level // about 1 and 20 ΔE
	)
	if len(crossings) < fewest {
		return d, false
	}
	first, second := crossings[:len(crossings)/2], crossings[len(crossings)/2:]
	a, b := new(fitDrift(first)).gain(second), new(fitDrift(second)).gain(first)
	d, size := fitDrift(crossings), 0.0
	inside := make([]crossing, len(crossings))
	for i, c := range crossings {
		inside[i] = crossing{outer: c.inner, inner: plus(c.inner, c.beside[0]), beside: c.beside}
		size += length(minus(d.apply(c.outer), c.outer)) / float64(len(crossings))
	}
	return d, min(a, b) > 0 && (a+b)/2 > leastGain && d.gain(inside) < 0 &&
		size > faintest && size < strongest && d.mild()
}
