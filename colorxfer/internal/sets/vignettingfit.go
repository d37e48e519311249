package sets

import (
	"context"
	"image"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/otcolor/otcolor/colorxfer/internal/num"
)

// A lens is the pictures that are taken to share their vignetting, and its fit.
type lens struct {
	pictures []int
	edges    []int // those between two of its pictures
	// turned says that some pictures lie and some stand. Which way each was turned is
	// unknown, so the centre stays in the middle.
	turned bool
	// fit holds the factors of the offsets for grey, and then the extra radial factor of each
	// channel. They are for the pictures as they are after their curves.
	fit      vector
	measured float64
}

// lensesOf groups the pictures that have one lens's name and about one size, either way up.
func lensesOf(edges []Edge, pictures []Picture) (lenses []*lens) {
	const tolerance = 0.05 // for bars, and the ragged edges of warped pictures
	near := func(a, b int) bool { return math.Abs(float64(a-b)) <= tolerance*float64(b) }
	alike := func(a, b image.Point) bool { return near(a.X, b.X) && near(a.Y, b.Y) }
	of := make([]*lens, len(pictures))
	for i, p := range pictures {
		for _, l := range lenses {
			first := &pictures[l.pictures[0]]
			if same := alike(p.Size, first.Size); p.Lens == first.Lens && (same || alike(image.Pt(p.Size.Y, p.Size.X), first.Size)) {
				of[i], l.turned = l, l.turned || !same
				break
			}
		}
		if of[i] == nil {
			of[i] = new(lens)
			lenses = append(lenses, of[i])
		}
		of[i].pictures = append(of[i].pictures, i)
	}
	for i, e := range edges {
		if l := of[e.Pictures[0]]; l == of[e.Pictures[1]] {
			l.edges = append(l.edges, i)
		}
	}
	return slices.DeleteFunc(lenses, func(l *lens) bool { return len(l.edges) < 2 }) // one to fit, and one to test
}

func (l *lens) vignetting() Vignetting {
	v := Vignetting{measured: l.measured}
	for ch := range v.factors {
		v.factors[ch] = Offsets(l.fit[:offsetTerms])
		v.factors[ch][radial] += l.fit[offsetTerms+ch]
	}
	return v
}

// removeVignetting gives a solved set a share of the vignetting that each lens is proved
// to have, and solves it again. It returns how many stops dark the corners were, on average.
func (s *solver) removeVignetting(ctx context.Context, pictures []Picture, share float64) (stops float64, err error) {
	lenses := lensesOf(s.Edges[:len(s.residuals)], pictures)
	solve := func(share float64) error {
		clear(s.vignetting)
		for _, l := range lenses {
			for _, i := range l.pictures {
				s.vignetting[i] = l.vignetting().times(share * contrastOf(&s.curves[i]))
			}
		}
		return s.run(ctx)
	}
	// The second round is a Gauss–Newton step, from curves that vignetting no longer biases.
	for round := range 2 {
		s.measure()
		lenses = slices.DeleteFunc(lenses, func(l *lens) bool { return !l.estimate(s) })
		if len(lenses) == 0 && round == 0 {
			return 0, nil
		}
		if err := solve(1); err != nil {
			return 0, err
		}
	}
	count := 0
	for _, l := range lenses {
		l.decentre(s)
		for _, i := range l.pictures {
			count++
			stops += (s.vignetting[i].stops() - stops) / float64(count)
		}
	}
	return stops, solve(share)
}

// contrastOf returns how much more contrast a picture has than it will after its curves.
// The lens came before the camera's contrast, so more of that means darker corners.
// It is one figure for all channels, or a white sky would take a tint.
func contrastOf(curves *Curves) float64 {
	const dark, light = 0.3, 0.6
	low, high := greyOf(curves.Map(rgb{dark, dark, dark})), greyOf(curves.Map(rgb{light, light, light}))
	if contrast := math.Log((light+toe)/(dark+toe)) / math.Log((high+toe)/(low+toe)); contrast > 0.5 && contrast < 2 {
		return contrast
	}
	return 1
}

// A quadratic is the cost that some links are left with under a lens's fit f:
// cost − 2·f·right + f·normal·f.
type quadratic struct {
	normal block
	right  vector
	cost   float64
}

func (q *quadratic) add(times float64, other *quadratic) {
	q.normal.add(times, &other.normal)
	q.right.add(times, &other.right)
	q.cost += times * other.cost
}

func (q *quadratic) at(f *vector) float64 {
	return max(q.cost-2*f.dot(&q.right)+f.dot(new(q.normal.apply(f))), 0)
}

// minimum returns the best fit under a Gaussian prior with the given standard deviations,
// of which any may be 0.
func (q *quadratic) minimum(usual *vector) vector {
	scale := diagonal(*usual)
	whitened := scale.times(new(q.normal.times(&scale)))
	for k := range whitened {
		whitened[k][k]++
	}
	whitened.invert()
	return scale.apply(new(whitened.apply(new(scale.apply(&q.right)))))
}

// evidence returns an edge's cost as a function of the fit. Any difference of curves is
// eliminated first, by a Schur complement, so all that counts is how the same colour
// differs between places at different radii.
func (l *lens) evidence(s *solver, edge int) (q quadratic) {
	for ch := range 3 {
		curves := prior
		var cross block
		var right vector
		s.eachResidual(edge, ch, func(m *cluster, t *vector, difference, w float64) {
			apart := m.apart()
			var effect vector
			for k := range apart {
				effect[k] = t[exposure] * apart[k]
			}
			effect[offsetTerms+ch] = effect[radial]
			difference += effect.dot(&l.fit) // as it was before the fit so far
			curves.addSquare(w, t)
			right.add(w*difference, t)
			for k := range cross {
				cross[k].add(w*effect[k], t)
			}
			q.normal.addSquare(w, &effect)
			q.right.add(w*difference, &effect)
			q.cost += w * difference * difference
		})
		curves.invert()
		taken := cross.times(&curves)
		q.add(-1, &quadratic{taken.times(new(cross.transposed())), taken.apply(&right), right.dot(new(curves.apply(&right)))})
	}
	return q
}

// These are the standard deviations of a lens's fit. The second and third are added
// to the first only if they predict better.
var (
	greyLens     = vector{radial: 0.3, quartic: 0.1, oval: 0.05}
	offCentre    = vector{rightward: 0.05, downward: 0.05}
	colouredLens = vector{offsetTerms: 0.03, 0.03, 0.03}
)

// estimate fits the lens, as far as cross-validation bears it out, and reports whether
// anything is left. Each fold leaves out all the links of one picture, since its flare or
// its passing cloud is in them all.
func (l *lens) estimate(s *solver) bool {
	const leastStops, outerQuantile = 0.04, 0.75
	links, outermost := make([]quadratic, len(l.edges)), make([]float64, len(l.edges))
	for i, edge := range l.edges {
		links[i], outermost[i] = l.evidence(s, edge), s.Edges[edge].outermost
	}
	l.measured = num.Quantile(outermost, outerQuantile)
	var all quadratic
	folds, weights := make([]quadratic, len(l.pictures)), robustWeights(links)
	for i, edge := range l.edges {
		all.add(weights[i], &links[i])
		for _, picture := range s.Edges[edge].Pictures {
			fold, _ := slices.BinarySearch(l.pictures, picture)
			folds[fold].add(weights[i], &links[i])
		}
	}
	// A picture that is in no link, or in all of them, tests nothing.
	folds = slices.DeleteFunc(folds, func(q quadratic) bool { return q.cost == 0 || q.cost == all.cost })

	var usual vector
	best := crossValidate(&all, folds, &usual)
	for _, extra := range []*vector{&greyLens, &offCentre, &colouredLens} {
		richer := usual
		richer.add(1, extra)
		if trial := crossValidate(&all, folds, &richer); !(extra == &offCentre && l.turned) && trial.beats(best) {
			usual, best = richer, trial
		} else if extra == &greyLens {
			return false
		}
	}
	l.fit = vector{}
	l.fit.add(best.shrinkage, new(all.minimum(&usual)))
	return new(l.vignetting()).stops() > leastStops
}

// robustWeights discounts the links that fit the lens far worse than most, by IRLS
// with Cauchy's weights.
func robustWeights(links []quadratic) []float64 {
	const rounds, scale = 3, 4
	weights, costs := slices.Repeat([]float64{1}, len(links)), make([]float64, len(links))
	for range rounds {
		var all quadratic
		for i := range links {
			all.add(weights[i], &links[i])
		}
		fit := all.minimum(&greyLens)
		for i := range links {
			costs[i] = links[i].at(&fit)
		}
		typical := scale*num.Quantile(slices.Clone(costs), 0.5) + 1
		for i, cost := range costs {
			weights[i] = 1 / (1 + cost/typical)
		}
	}
	return weights
}

// A validation is how well a prior predicted the links that were left out.
type validation struct {
	costs []float64 // of each fold
	// shrinkage is the share of the predictions that would have served best.
	shrinkage float64
}

func crossValidate(all *quadratic, folds []quadratic, usual *vector) (v validation) {
	var agreement, size float64
	for i := range folds {
		rest := *all
		rest.add(-1, &folds[i])
		fit := rest.minimum(usual)
		v.costs = append(v.costs, folds[i].at(&fit))
		agreement, size = agreement+fit.dot(&folds[i].right), size+fit.dot(new(folds[i].normal.apply(&fit)))
	}
	v.shrinkage = num.Clamp(agreement/max(size, 1e-300), 0, 1)
	return v
}

// beats is a paired t-test of whether v's costs are lower than another's, by a tenth or more
// and in fold after fold.
func (v validation) beats(other validation) bool {
	const leastGain, confidence = 0.05, 0.99
	if len(v.costs) < 2 {
		return false
	}
	gains := make([]float64, len(v.costs))
	for i, cost := range v.costs {
		gains[i] = (other.costs[i] - cost) / (other.costs[i] + cost + 1) // a cost of 1 is noise
	}
	mean, deviation := stat.MeanStdDev(gains, nil)
	critical := distuv.StudentsT{Sigma: 1, Nu: float64(len(gains) - 1)}.Quantile(confidence)
	return mean > leastGain && mean > critical*stat.StdErr(deviation, float64(len(gains)))
}

// decentre moves the centre of the vignetting to where it explains the pictures' exposures.
// Between pictures that are only shifted, no overlap can tell a lamp that is off centre from
// exposures that rise steadily across the set. But true exposures do not do that, so an F-test
// of the regression of exposure on shift decides.
func (l *lens) decentre(s *solver) {
	const significance = 0.01
	logGain := func(picture int) float64 { return math.Log(greyOf(s.curves[picture].Map(midGrey)) + toe) }
	var q quadratic
	for _, edge := range l.edges {
		e := s.Edges[edge]
		var shift vector
		for k := range e.clusters {
			apart := e.clusters[k].apart()
			shift.add(1/float64(len(e.clusters)), &vector{rightward: apart[rightward], downward: apart[downward]})
		}
		step := logGain(e.Pictures[0]) - logGain(e.Pictures[1])
		q.normal.addSquare(s.weights[edge], &shift)
		q.right.add(s.weights[edge]*step, &shift)
		q.cost += s.weights[edge] * step * step
	}
	tilt := q.minimum(&vector{rightward: 10, downward: 10})
	chance := math.Pow(q.at(&tilt)/q.cost, float64(len(l.pictures)-3)/2)
	// A tilt as large as the vignetting itself puts the centre a fifth of the picture away.
	plausible := math.Hypot(tilt[rightward], tilt[downward]) < l.fit[radial]+l.fit[quartic]
	if !l.turned && len(l.pictures) > 3 && chance < significance && plausible {
		l.fit.add(1, &tilt)
	}
}
