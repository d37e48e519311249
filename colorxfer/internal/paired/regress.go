package paired

import (
	"cmp"
	"math"
	"slices"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/local"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
)

// level is a step of 8 bits.
const level = 1.0 / 255

// An observation is a pair in the RGB in which grades are made.
type observation struct {
	*Pair
	// at is the source's colour after any gains.
	at, to vec
	// While gains are fitted, gain is their logarithms, and light is at in the source's linear light.
	gain, light vec
	// residual is what the fit so far leaves.
	residual vec
	// weight is prior times the robust weight of the residual. The priors sum to 1.
	prior, weight float64
}

// A regression fits a map to pairs. Curves and a mixer, which carry on well into
// colours that the pairs lack, take what they can; a lattice takes the rest, and
// fades away from the pairs. Both are fitted by iteratively reweighted least squares (IRLS).
type regression struct {
	space    *colorspace.Space
	observed []observation
	// anchors are pseudo-observations, which are never reweighted.
	anchors []observation
	mixer   curveMixer
	lattice *lattice // nil until the mixer has settled
	// median is that of the residuals, and stiffness what the mixer's residuals call for. bend
	// is the lattice's latest stiffness.
	median, stiffness, bend float64

	gainSpace *gainSpace
	gains     *local.Gains
	// small says that the pairs are too few things to show an edit.
	small bool
	edits edits

	// err is the first failure of any step. That step changed nothing.
	err error
}

// observe takes every so many pairs, and applies the gains.
func (r *regression) observe(pairs []Pair, every int) {
	r.observed = make([]observation, 0, len(pairs)/every+1)
	for i := 0; i < len(pairs); i += every {
		p := &pairs[i]
		r.observed = append(r.observed, observation{Pair: p, at: r.lit(p), to: r.values(p.To)})
	}
	r.normalizePriors()
}

func (r *regression) values(c colorspace.Lab) vec { return vecOf(r.space.FromLab(c)) }

// normalizePriors makes the priors sum to 1.
func (r *regression) normalizePriors() {
	total := 0.0
	for i := range r.observed {
		total += r.observed[i].Weight
	}
	for i := range r.observed {
		r.observed[i].prior = r.observed[i].Weight / total
	}
}

func (r *regression) clone() *regression {
	c := *r
	c.observed = slices.Clone(r.observed)
	if r.lattice != nil {
		c.lattice = new(*r.lattice)
	}
	return &c
}

func (r *regression) apply(v vec) vec {
	to := plus(v, r.mixer.move(v))
	if r.lattice != nil {
		to = plus(to, r.lattice.move(v))
	}
	return to
}

// mapped is the map, which leaves a channel out of range only if it was before.
func (r *regression) mapped(c colorspace.Lab) colorspace.Lab {
	v := r.values(c)
	to := r.apply(v)
	return r.space.ToLab([3]float64{num.ClipLike(to.x, v.x), num.ClipLike(to.y, v.y), num.ClipLike(to.z, v.z)})
}

// A robustLoss gives the weights of IRLS. Geman and McClure's are Cauchy's squared, so they fall faster.
type robustLoss bool

const cauchy, gemanMcClure robustLoss = false, true

// updateResiduals finds the residuals of the fit so far, and reweights.
func (r *regression) updateResiduals(loss robustLoss) {
	for i := range r.observed {
		o := &r.observed[i]
		o.residual = minus(o.to, r.apply(o.at))
	}
	r.reweight(loss)
}

// reweight discounts the observations whose residuals are far above the median.
func (r *regression) reweight(loss robustLoss) {
	squares := make([]float64, 0, 512)
	for i := 0; i < len(r.observed); i += 1 + len(r.observed)/512 {
		squares = append(squares, dot(r.observed[i].residual, r.observed[i].residual))
	}
	r.median = math.Sqrt(num.Quantile(squares, 0.5))
	scale := r.scale()
	for i := range r.observed {
		o := &r.observed[i]
		weight := 1 / (1 + dot(o.residual, o.residual)/(scale*scale))
		if loss == gemanMcClure {
			weight *= weight
		}
		o.weight = o.prior * weight
	}
}

// scale is that of the robust loss: the residual at which Cauchy's weight is a half.
func (r *regression) scale() float64 { return 3*r.median + 2*level }

// noise is a factor for the smoothing. Residuals of several levels are not noise, which
// averages out, but drifted clouds or moved light. A supple curve would follow them
// and go flat.
func (r *regression) noise() float64 {
	squared := r.median * r.median / (level * level)
	least := 0.5
	if r.small { // a thousand pairs of one patch are still one colour
		least = 100
	}
	return least + squared*(1+squared)
}

// loss is the mean residual, in which none counts for more than scale.
func (r *regression) loss(scale float64) (sum float64) {
	for i := range r.observed {
		sum += r.observed[i].prior * boundedLoss(r.observed[i].residual, scale)
	}
	return sum
}

func boundedLoss(residual vec, scale float64) float64 {
	d := length(residual)
	return d * scale / (d + scale)
}

// fitMixer penalises mixing the channels more as the residuals grow, since a mixer that is
// fitted to noise goes grey. ridge scales that.
func (r *regression) fitMixer(stiffness, ridge float64) {
	r.err = cmp.Or(r.err, r.mixer.fit(stiffness, ridge*r.median*r.median, r.observed, r.anchors))
}

func (r *regression) fitLattice(stiffness float64) {
	const steps = 30
	r.lattice.fit(&r.mixer, stiffness, steps, r.observed, r.anchors)
	r.bend = stiffness
	r.updateResiduals(cauchy)
}

// initialize fits lines, which an object of another colour cannot bend to itself. It discounts
// first the pairs that are far from a guess, and then those far from the median change
// of exposure, and keeps the better.
func (r *regression) initialize(guess func(colorspace.Lab) colorspace.Lab) {
	const rounds = 4
	few := &regression{}
	for i := 0; i < len(r.observed); i += 1 + len(r.observed)/256 {
		few.observed = append(few.observed, r.observed[i])
	}
	few.normalizePriors()
	gain := medianGain(few.observed)
	best := math.Inf(1)
	for _, residual := range []func(o *observation) vec{
		func(o *observation) vec { return vec{x: guess(o.From).Distance(o.To) / 100} },
		func(o *observation) vec { return minus(plus(o.to, grey(lift)), product(gain, plus(o.at, grey(lift)))) },
	} {
		for i := range few.observed {
			few.observed[i].residual = residual(&few.observed[i])
		}
		few.reweight(gemanMcClure)
		for range rounds {
			few.fitLines()
		}
		if few.median < best {
			best, r.mixer = few.median, few.mixer
		}
	}
	r.updateResiduals(gemanMcClure)
}

func (r *regression) fitLines() {
	r.mixer.fitLines(r.observed)
	r.updateResiduals(gemanMcClure)
}

// The mixer starts stiff, and is then firm, or it would bend to a new object whose
// colours nothing else has.
const stiff, firm = 3e4, 1e3

const plainRidge, usualRidge = 2, 0.1

// fitPlain fits a mixer that stays a plain shift of colour.
func (r *regression) fitPlain(stiffness float64) {
	r.fitMixer(stiffness, plainRidge)
	r.updateResiduals(gemanMcClure)
}

// relax lets the mixer and the lattice follow the pairs. What the mixer still misses
// once it is supple is the pairs' own error, and that sets its stiffness in the end.
func (r *regression) relax() {
	r.reweight(cauchy)
	for _, stiffness := range []float64{30, 1} {
		r.fitMixer(stiffness, usualRidge)
		r.updateResiduals(cauchy)
	}
	r.stiffness, r.lattice = r.noise(), new(lattice)
	r.refit(1)
}

// refit fits the mixer again, and then the lattice so many times.
func (r *regression) refit(rounds int) {
	r.anchor()
	r.fitMixer(r.stiffness, usualRidge)
	for range rounds {
		r.fitLattice(min(r.stiffness, r.noise()))
	}
}

// anneal lets the lattice bend further, as long as that explains much more. The residuals
// under a steep grade are large, and yet they go by colour.
func (r *regression) anneal() (bent bool) {
	const slacken, worthwhile = 16, 0.93
	for r.bend > slacken {
		scale, before, bend := 2*r.scale(), *r.lattice, r.bend
		loss := r.loss(scale)
		if r.fitLattice(bend / slacken); r.loss(scale) > worthwhile*loss {
			*r.lattice, r.bend = before, bend
			r.updateResiduals(cauchy)
			break
		}
		bent = true
	}
	return bent
}

// favourRare fits the lattice again, with more weight on the colours that have few pairs.
// A steep mixer carries those far from their pairs, where they would pass for outliers.
func (r *regression) favourRare() {
	const size = 8 // ΔE
	weights, total := map[bin]float64{}, 0.0
	for i := range r.observed {
		weights[binOf(vector(r.observed[i].From), size)] += r.observed[i].prior
	}
	for i := range r.observed {
		o := &r.observed[i]
		o.prior /= math.Sqrt(weights[binOf(vector(o.From), size)] + 1e-4)
		total += o.prior
	}
	for i := range r.observed {
		r.observed[i].prior /= total
		r.observed[i].weight = r.observed[i].prior
	}
	for range 2 {
		r.fitLattice(r.bend)
	}
}
