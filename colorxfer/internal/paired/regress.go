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
	// miss is what the fit so far leaves.
	miss vec
	// weight is prior, less what the fit so far has doubted. The priors sum to 1.
	prior, weight float64
}

// A regression fits a map to pairs. Curves and a mixer, which carry on well into
// colours that the pairs lack, take what they can; a lattice takes the rest, and
// fades away from the pairs. Both are reweighted against outliers.
type regression struct {
	space *colorspace.Space
	seen  []observation
	// anchors are made up, and never doubted.
	anchors []observation
	mixer   curveMixer
	rest    *lattice // nil until the mixer has settled
	// typical is the median miss, and stiffness what the mixer's misses call for. bend
	// is the lattice's latest stiffness.
	typical, stiffness, bend float64

	lighting *lighting
	gains    *local.Gains
	// small says that the pairs are too few things to show an edit.
	small bool
	edits edits

	// err is the first failure of any step. That step changed nothing.
	err error
}

// observe takes every so many pairs, and applies the gains.
func (r *regression) observe(pairs []Pair, every int) {
	r.seen = make([]observation, 0, len(pairs)/every+1)
	for i := 0; i < len(pairs); i += every {
		p := &pairs[i]
		r.seen = append(r.seen, observation{Pair: p, at: r.lit(p), to: r.values(p.To)})
	}
	r.share()
}

func (r *regression) values(c colorspace.Lab) vec { return vecOf(r.space.FromLab(c)) }

// share makes the priors sum to 1.
func (r *regression) share() {
	total := 0.0
	for i := range r.seen {
		total += r.seen[i].Weight
	}
	for i := range r.seen {
		r.seen[i].prior = r.seen[i].Weight / total
	}
}

func (r *regression) clone() *regression {
	c := *r
	c.seen = slices.Clone(r.seen)
	if r.rest != nil {
		c.rest = new(*r.rest)
	}
	return &c
}

func (r *regression) apply(v vec) vec {
	to := plus(v, r.mixer.move(v))
	if r.rest != nil {
		to = plus(to, r.rest.move(v))
	}
	return to
}

// mapped is the map, which leaves a channel out of range only if it was before.
func (r *regression) mapped(c colorspace.Lab) colorspace.Lab {
	v := r.values(c)
	to := r.apply(v)
	return r.space.ToLab([3]float64{num.ClipLike(to.x, v.x), num.ClipLike(to.y, v.y), num.ClipLike(to.z, v.z)})
}

// A doubt is how fast an outlier's weight falls.
type doubt bool

const gentle, severe doubt = false, true

// measure finds the misses of the fit so far, and reweighs.
func (r *regression) measure(d doubt) {
	for i := range r.seen {
		o := &r.seen[i]
		o.miss = minus(o.to, r.apply(o.at))
	}
	r.reweigh(d)
}

// reweigh discounts the observations that miss by much more than most do.
func (r *regression) reweigh(d doubt) {
	squares := make([]float64, 0, 512)
	for i := 0; i < len(r.seen); i += 1 + len(r.seen)/512 {
		squares = append(squares, dot(r.seen[i].miss, r.seen[i].miss))
	}
	r.typical = math.Sqrt(num.Quantile(squares, 0.5))
	reach := r.reach()
	for i := range r.seen {
		o := &r.seen[i]
		trust := 1 / (1 + dot(o.miss, o.miss)/(reach*reach))
		if d == severe {
			trust *= trust
		}
		o.weight = o.prior * trust
	}
}

// reach is the miss past which a pair is doubted.
func (r *regression) reach() float64 { return 3*r.typical + 2*level }

// noise is a factor for the smoothing. Misses of several levels are not noise, which
// averages out, but drifted clouds or moved light. A supple curve would follow them
// and go flat.
func (r *regression) noise() float64 {
	squared := r.typical * r.typical / (level * level)
	least := 0.5
	if r.small { // a thousand pairs of one patch are still one colour
		least = 100
	}
	return least + squared*(1+squared)
}

// loss is the mean miss, in which none counts for much more than reach.
func (r *regression) loss(reach float64) (sum float64) {
	for i := range r.seen {
		sum += r.seen[i].prior * bounded(r.seen[i].miss, reach)
	}
	return sum
}

func bounded(miss vec, reach float64) float64 {
	d := length(miss)
	return d * reach / (d + reach)
}

// fitMixer mixes the channels the less, the larger the misses, since a mixer that is
// fitted to noise goes grey. caution scales that.
func (r *regression) fitMixer(stiffness, caution float64) {
	r.err = cmp.Or(r.err, r.mixer.fit(stiffness, caution*r.typical*r.typical, r.seen, r.anchors))
}

func (r *regression) fitLattice(stiffness float64) {
	const steps = 30
	r.rest.fit(&r.mixer, stiffness, steps, r.seen, r.anchors)
	r.bend = stiffness
	r.measure(gentle)
}

// start fits lines, which an object of another colour cannot bend to itself. It doubts
// first the pairs that are far from a guess, and then those far from the median change
// of exposure, and keeps the better.
func (r *regression) start(guess func(colorspace.Lab) colorspace.Lab) {
	const rounds = 4
	few := &regression{}
	for i := 0; i < len(r.seen); i += 1 + len(r.seen)/256 {
		few.seen = append(few.seen, r.seen[i])
	}
	few.share()
	gain := medianGain(few.seen)
	best := math.Inf(1)
	for _, miss := range []func(o *observation) vec{
		func(o *observation) vec { return vec{x: guess(o.From).Distance(o.To) / 100} },
		func(o *observation) vec { return minus(plus(o.to, grey(lift)), product(gain, plus(o.at, grey(lift)))) },
	} {
		for i := range few.seen {
			few.seen[i].miss = miss(&few.seen[i])
		}
		few.reweigh(severe)
		for range rounds {
			few.fitLines()
		}
		if few.typical < best {
			best, r.mixer = few.typical, few.mixer
		}
	}
	r.measure(severe)
}

func (r *regression) fitLines() {
	r.mixer.fitLines(r.seen)
	r.measure(severe)
}

// The mixer starts stiff, and is then firm, or it would bend to a new object whose
// colours nothing else has.
const stiff, firm = 3e4, 1e3

const plainCaution, usualCaution = 2, 0.1

// fitPlain fits a mixer that stays a plain shift of colour.
func (r *regression) fitPlain(stiffness float64) {
	r.fitMixer(stiffness, plainCaution)
	r.measure(severe)
}

// loosen lets the mixer and the lattice follow the pairs. What the mixer still misses
// once it is supple is the pairs' own error, and that sets its stiffness in the end.
func (r *regression) loosen() {
	r.reweigh(gentle)
	for _, stiffness := range []float64{30, 1} {
		r.fitMixer(stiffness, usualCaution)
		r.measure(gentle)
	}
	r.stiffness, r.rest = r.noise(), new(lattice)
	r.settle(1)
}

// settle fits the mixer again, and then the lattice so many times.
func (r *regression) settle(rounds int) {
	r.anchor()
	r.fitMixer(r.stiffness, usualCaution)
	for range rounds {
		r.fitLattice(min(r.stiffness, r.noise()))
	}
}

// follow lets the lattice bend further, as long as that explains much more. The misses
// under a steep grade are large, and yet they go by colour.
func (r *regression) follow() (bent bool) {
	const slacken, worthwhile = 16, 0.93
	for r.bend > slacken {
		reach, before, bend := 2*r.reach(), *r.rest, r.bend
		loss := r.loss(reach)
		if r.fitLattice(bend / slacken); r.loss(reach) > worthwhile*loss {
			*r.rest, r.bend = before, bend
			r.measure(gentle)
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
	for i := range r.seen {
		weights[binOf(vector(r.seen[i].From), size)] += r.seen[i].prior
	}
	for i := range r.seen {
		o := &r.seen[i]
		o.prior /= math.Sqrt(weights[binOf(vector(o.From), size)] + 1e-4)
		total += o.prior
	}
	for i := range r.seen {
		r.seen[i].prior /= total
		r.seen[i].weight = r.seen[i].prior
	}
	for range 2 {
		r.fitLattice(r.bend)
	}
}
