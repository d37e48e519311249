package paired

import (
	"cmp"
	"math"
	"slices"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/local"
	"github.com/otcolor/otcolor/colorxfer/internal/mat3"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
)

// A lighting goes between the linear light of the source's own space, which gains
// multiply, and the values of the space in which the map is fitted.
type lighting struct {
	local.Frame
	toOwn, fromOwn mat3.Matrix
}

func newLighting(frame local.Frame, own, fitted *colorspace.Space) *lighting {
	toOwn := mat3.Matrix(own.Matrix()).Inverse().Mul(fitted.Matrix())
	return &lighting{frame, toOwn, toOwn.Inverse()}
}

// Gains are first fitted on a coarse grid, which can hold no ghost of the reference.
// The fine one is for pictures that it explains almost wholly.
const coarseCells, fineCells = 8, 24

// gainStiffness is the cost of the gains' curvature, at a noise of 1. It stays
// within what a grid can show.
func (r *regression) gainStiffness(cells int) float64 {
	if cells == fineCells {
		return 3e-10 * min(r.noise(), 30)
	}
	return 3e-9 * num.Clamp(r.noise(), 1, 100)
}

// own returns an observation's linear light after the gains.
func (r *regression) own(o *observation) rgb { return r.lighting.toOwn.Apply(r.space.ToLinear(o.at)) }

// response returns how the mapped colour changes with the logarithm of each gain.
func (r *regression) response(o *observation) mat3.Matrix {
	linear := r.space.ToLinear(o.at)
	own, change := r.lighting.toOwn.Apply(linear), r.lighting.fromOwn
	for i, v := range o.at {
		// This is the slope of any usual tone curve, nearly enough.
		slope := max(v, 0.08) / (2.1 * max(linear[i], 0.005))
		for j := range 3 {
			change[i][j] *= slope * own[j]
		}
	}
	return r.mixer.slopes(o.at).Mul(change)
}

// readings turn the misses into gains, by a step of Gauss and Newton's method.
func (r *regression) readings() []local.Reading {
	readings := make([]local.Reading, len(r.seen))
	for i := range r.seen {
		o, reading := &r.seen[i], &readings[i]
		response := r.response(o)
		var normal mat3.Matrix
		var pull rgb
		for out, row := range &response {
			// Where the reference is clipped, more light would not have shown.
			if o.to[out] > 1-2*level && o.miss[out] < 2*level {
				continue
			}
			pull = plus(pull, times(row, o.miss[out]))
			for j := range 3 {
				normal[j] = plus(normal[j], times(row, row[j]))
			}
		}
		for ch := range 3 {
			reading.Weight[ch] = o.weight * normal[ch][ch]
			normal[ch][ch] = 1.03*normal[ch][ch] + 1e-5
		}
		inverse := normal.Inverse()
		reading.Place, reading.Colour, reading.Log = o.Place, o.at, inverse.Apply(pull)
		for ch, step := range reading.Log {
			reading.Log[ch] = num.Clamp(step, -1, 1)
		}
		if r.gains != nil {
			reading.Log = plus(reading.Log, r.gains.At(o.X, o.Y))
		}
	}
	return readings
}

// blotches is the mean, over small squares of the picture, of their mean miss. Noise and
// slight misalignment average out of it.
func blotches(seen []observation) (mean float64) {
	const squares = 12
	var sums [squares * squares]struct {
		miss          rgb
		prior, weight float64
	}
	for i := range seen {
		o := &seen[i]
		s := &sums[square(o.Y, squares)*squares+square(o.X, squares)]
		s.miss, s.prior, s.weight = plus(s.miss, times(o.miss, o.weight)), s.prior+o.prior, s.weight+o.weight
	}
	for _, s := range &sums {
		if s.weight > 0 {
			mean += s.prior * min(length(s.miss)/s.weight, 16*level)
		}
	}
	return mean
}

// heldOut returns the observations as they would miss if the gains on each half of the
// picture, in the pattern of a chessboard, came from the other half.
func (r *regression) heldOut(cells int) []observation {
	seen, readings := slices.Clone(r.seen), r.readings()
	halfOf := func(p local.Place) int { return (square(p.X, cells/2+2) + square(p.Y, cells/2+2)) % 2 }
	var halves [2][]local.Reading
	for _, reading := range readings {
		half := &halves[halfOf(reading.Place)]
		*half = append(*half, reading)
	}
	for k, half := range halves {
		gains, byColour, err := r.lighting.Fit(half, cells, r.gainStiffness(cells))
		if err != nil {
			r.err = cmp.Or(r.err, err)
			break
		}
		for i := range seen {
			if o := &seen[i]; halfOf(o.Place) != k {
				response := r.response(o)
				step := minus(plus(gains.At(o.X, o.Y), byColour(&readings[i])), r.gains.At(o.X, o.Y))
				o.miss = minus(o.miss, response.Apply(step))
			}
		}
	}
	return seen
}

// better reports whether a loss is under a share of another, and by enough to see.
func better(loss, other, share float64) bool { return loss < share*other-0.02*level }

// fitGains moves the gains one step, and the observations with them.
func (r *regression) fitGains(cells int) {
	gains, _, err := r.lighting.Fit(r.readings(), cells, r.gainStiffness(cells))
	if r.err = cmp.Or(r.err, err); err == nil {
		r.relight(gains)
	}
}

// relight replaces the gains. It lowers them all alike if they would take a colour past
// white, where the map ends, unless some are held.
func (r *regression) relight(gains *local.Gains) {
	lit, top := make([]rgb, len(r.seen)), rgb{1, 1, 1}
	for i := range r.seen {
		o := &r.seen[i]
		change := gains.At(o.X, o.Y)
		if r.gains != nil {
			change = minus(change, r.gains.At(o.X, o.Y))
		}
		for ch, v := range r.own(o) {
			if lit[i][ch] = v * math.Exp(change[ch]); lit[i][ch] > top[ch] && len(r.lighting.Held) == 0 {
				top[ch] = lit[i][ch]
			}
		}
	}
	lower := rgb{math.Log(top[0]), math.Log(top[1]), math.Log(top[2])}
	for n := range gains.Log {
		gains.Log[n] = minus(gains.Log[n], lower)
	}
	for i, v := range lit {
		r.seen[i].at = r.space.FromLinear(r.lighting.fromOwn.Apply(rgb{v[0] / top[0], v[1] / top[1], v[2] / top[2]}))
	}
	r.gains = gains
}

// invisible is a mean of blotches that is not worth gains.
const invisible = 0.3 * level

// evened goes on from lines with gains, and returns that fit if it predicts the picture
// better than a single map does. plainBlotches are what a plain single map left.
func (r *regression) evened(single *regression, plainBlotches float64) *regression {
	// Each step of the gains allows for what the map will take, so a few settle both.
	for range 2 {
		r.fitGains(coarseCells)
		r.fitLines()
	}
	r.fitPlain(stiff)
	r.fitGains(coarseCells)
	r.fitPlain(firm)
	if r.err != nil || !better(blotches(r.seen), plainBlotches, 0.8) {
		return single
	}
	r.fitGains(coarseCells)
	r.fitPlain(firm)
	r.findEdits()
	r.loosen()

	fine, cells := r.clone(), coarseCells
	if r.refine(coarseCells); blotches(r.seen) > invisible {
		fine.refine(fineCells)
		if reach := r.reach(); better(fine.loss(reach), r.loss(reach), 0.75) {
			r, cells = fine, fineCells
			r.refine(fineCells)
		}
	}

	single.settle(1)
	single.follow()
	kept := num.Ramp(blotches(r.heldOut(cells))/blotches(single.seen), 0.8, 0.55)
	if kept < 0.2 {
		return single
	}
	for n, log := range r.gains.Log {
		r.gains.Log[n] = times(log, kept)
	}
	return r
}

// refine moves the gains, and then the whole map.
func (r *regression) refine(cells int) {
	r.fitGains(cells)
	r.stiffness = min(r.stiffness, 4*r.noise())
	r.settle(1)
}

// lit returns the values of a pair's colour in the source, after the gains.
func (r *regression) lit(p *Pair) rgb {
	v := r.space.FromLab(p.From)
	if r.gains == nil {
		return v
	}
	own := r.lighting.toOwn.Apply(r.space.ToLinear(v))
	for ch, log := range r.gains.At(p.X, p.Y) {
		own[ch] *= math.Exp(log)
	}
	return r.space.FromLinear(r.lighting.fromOwn.Apply(own))
}
