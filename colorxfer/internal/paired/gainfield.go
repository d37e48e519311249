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

// A gainSpace goes between the linear light of the source's own space, which gains
// multiply, and the values of the space in which the map is fitted.
type gainSpace struct {
	aspect         float64
	toOwn, fromOwn matrix
	// readings is space to work in.
	readings []local.Reading
}

func newGainSpace(aspect float64, own, fitted *colorspace.Space) *gainSpace {
	toOwn := mat3.Matrix(own.Matrix()).Inverse().Mul(fitted.Matrix())
	return &gainSpace{aspect: aspect, toOwn: matrixOf(toOwn), fromOwn: matrixOf(toOwn.Inverse())}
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

// jacobian returns how the mapped colour changes with the logarithm of each gain.
func (r *regression) jacobian(o *observation) matrix {
	slopes, own, from := r.mixer.slopes(o.at), o.light, &r.gainSpace.fromOwn
	// This is the slope of any usual tone curve, nearly enough.
	slope := func(v, linear float64) float64 { return num.Clamp(v, 0.08, 2) / (2.1 * num.Clamp(linear, 0.005, 4)) }
	linear := from.apply(own)
	curve := vec{slope(o.at.x, linear.x), slope(o.at.y, linear.y), slope(o.at.z, linear.z)}
	return matrix{
		slopes.apply(product(curve, times(from.x, own.x))),
		slopes.apply(product(curve, times(from.y, own.y))),
		slopes.apply(product(curve, times(from.z, own.z))),
	}
}

// readings turn the residuals into gains, by a Gauss-Newton step.
func (r *regression) readings() []local.Reading {
	// Where the reference is clipped, more light would not have shown.
	shown := func(to, residual float64) float64 {
		if to > 1-2*level && residual < 2*level {
			return 0
		}
		return 1
	}
	r.gainSpace.readings = slices.Grow(r.gainSpace.readings[:0], len(r.observed))[:len(r.observed)]
	for i := range r.observed {
		o, reading := &r.observed[i], &r.gainSpace.readings[i]
		m, counts := r.jacobian(o), vec{shown(o.to.x, o.residual.x), shown(o.to.y, o.residual.y), shown(o.to.z, o.residual.z)}
		x, y, z := product(m.x, counts), product(m.y, counts), product(m.z, counts)
		weights := vec{dot(x, x), dot(y, y), dot(z, z)}
		damped := plus(times(weights, 1.03), grey(1e-5))
		normal := matrix{vec{damped.x, dot(x, y), dot(x, z)}, vec{dot(x, y), damped.y, dot(y, z)}, vec{dot(x, z), dot(y, z), damped.z}}
		step := normal.solve(vec{dot(x, o.residual), dot(y, o.residual), dot(z, o.residual)})
		step = vec{num.Clamp(step.x, -1, 1), num.Clamp(step.y, -1, 1), num.Clamp(step.z, -1, 1)}
		reading.Place, reading.Colour, reading.Log, reading.Weight = o.Place, o.at.array(), plus(o.gain, step).array(), times(weights, o.weight).array()
	}
	return r.gainSpace.readings
}

// regionalError is the mean, over small squares of the picture, of their mean residual. Noise and
// slight misalignment average out of it.
func regionalError(observed []observation) (mean float64) {
	const squares = 12
	var sums [squares * squares]struct {
		residual      vec
		prior, weight float64
	}
	for i := range observed {
		o := &observed[i]
		s := &sums[square(o.Y, squares)*squares+square(o.X, squares)]
		s.residual, s.prior, s.weight = plus(s.residual, times(o.residual, o.weight)), s.prior+o.prior, s.weight+o.weight
	}
	for _, s := range &sums {
		if s.weight > 0 {
			mean += s.prior * min(length(s.residual)/s.weight, 16*level)
		}
	}
	return mean
}

// crossValidated returns the observations with the residuals of a two-fold cross-validation:
// the gains on each colour of a chessboard come from the other.
func (r *regression) crossValidated(cells int) []observation {
	observed, readings := slices.Clone(r.observed), r.readings()
	halfOf := func(p local.Place) int { return (square(p.X, cells/2+2) + square(p.Y, cells/2+2)) % 2 }
	halves := [2][]local.Reading{make([]local.Reading, 0, len(readings)*5/8), make([]local.Reading, 0, len(readings)*5/8)}
	for _, reading := range readings {
		half := &halves[halfOf(reading.Place)]
		*half = append(*half, reading)
	}
	for k, half := range halves {
		gains, byColour, err := local.FitGains(half, r.gainSpace.aspect, cells, r.gainStiffness(cells))
		if err != nil {
			r.err = cmp.Or(r.err, err)
			break
		}
		for i := range observed {
			if o := &observed[i]; halfOf(o.Place) != k {
				jacobian := r.jacobian(o)
				step := minus(plus(vecOf(gains.At(o.X, o.Y)), vecOf(byColour(&readings[i]))), o.gain)
				o.residual = minus(o.residual, jacobian.apply(step))
			}
		}
	}
	return observed
}

// better reports whether a loss is under a share of another, and by enough to see.
func better(loss, other, share float64) bool { return loss < share*other-0.02*level }

// fitGains moves the gains one step, and the observations with them.
func (r *regression) fitGains(cells int) {
	gains, _, err := local.FitGains(r.readings(), r.gainSpace.aspect, cells, r.gainStiffness(cells))
	if r.err = cmp.Or(r.err, err); err == nil {
		r.setGains(gains)
	}
}

// setGains replaces the gains. It lowers them all alike if they would take a colour past
// white, where the map ends.
func (r *regression) setGains(gains *local.Gains) {
	top := grey(1)
	for i := range r.observed {
		o := &r.observed[i]
		gain := vecOf(gains.At(o.X, o.Y))
		o.light, o.gain = product(o.light, exp(minus(gain, o.gain))), gain
		top = vec{max(top.x, o.light.x), max(top.y, o.light.y), max(top.z, o.light.z)}
	}
	lower := vec{math.Log(top.x), math.Log(top.y), math.Log(top.z)}
	for n, log := range gains.Log {
		gains.Log[n] = minus(vecOf(log), lower).array()
	}
	for i := range r.observed {
		o := &r.observed[i]
		o.light, o.gain = quotient(o.light, top), minus(o.gain, lower)
		o.at = r.valuesOf(o.light)
	}
	r.gains = gains
}

func exp(v vec) vec { return vec{math.Exp(v.x), math.Exp(v.y), math.Exp(v.z)} }

// lightOf and valuesOf go between the map's values and the source's linear light.
func (r *regression) lightOf(v vec) vec {
	return r.gainSpace.toOwn.apply(vecOf(r.space.ToLinear(v.array())))
}
func (r *regression) valuesOf(light vec) vec {
	return vecOf(r.space.FromLinear(r.gainSpace.fromOwn.apply(light).array()))
}

// invisible is a regional error too small to be worth gains.
const invisible = 0.3 * level

// withGainField adds a gain field to the lines, as for vignetting, and returns that fit if it
// predicts the picture better than a single map does. plainError is what a plain map left.
func (r *regression) withGainField(single *regression, plainError float64) *regression {
	for i := range r.observed {
		r.observed[i].light = r.lightOf(r.observed[i].at)
	}
	// Each step of the gains allows for what the map will take, so a few settle both.
	for range 2 {
		r.fitGains(coarseCells)
		r.fitLines()
	}
	r.fitPlain(stiff)
	r.fitGains(coarseCells)
	r.fitPlain(firm)
	if r.err != nil || !better(regionalError(r.observed), plainError, 0.8) {
		return single
	}
	r.fitGains(coarseCells)
	r.fitPlain(firm)
	r.findEdits()
	r.relax()

	fine, cells := r.clone(), coarseCells
	if r.refine(coarseCells); regionalError(r.observed) > invisible {
		fine.refine(fineCells)
		if scale := r.scale(); better(fine.loss(scale), r.loss(scale), 0.75) {
			r, cells = fine, fineCells
			r.refine(fineCells)
		}
	}

	single.refit(1)
	single.anneal()
	left, without := regionalError(r.crossValidated(cells)), regionalError(single.observed)
	kept := num.Ramp(left/without, 0.85, 0.65)
	if r.err != nil || kept < 0.2 || without-left < invisible {
		return single
	}
	for n, log := range r.gains.Log {
		r.gains.Log[n] = times(vecOf(log), kept).array()
	}
	return r
}

// refine moves the gains, and then the whole map.
func (r *regression) refine(cells int) {
	r.fitGains(cells)
	r.stiffness = min(r.stiffness, 4*r.noise())
	r.refit(1)
}

// lit returns the values of a pair's colour in the source, after the gains.
func (r *regression) lit(p *Pair) vec {
	if r.gains == nil {
		return r.values(p.From)
	}
	return r.valuesOf(product(r.lightOf(r.values(p.From)), exp(vecOf(r.gains.At(p.X, p.Y)))))
}
