package sets

import (
	"context"
	"math"
	"slices"

	"github.com/otcolor/otcolor/colorxfer/internal/num"
	"github.com/otcolor/otcolor/internal/parallel"
)

// Solve returns the curves that make the pictures agree. Time and memory go with
// the number of links. A link that the others contradict is discounted.
func Solve(ctx context.Context, set Set) ([]Curves, error) {
	s := newSolver(set)
	err := s.run(ctx)
	return s.curves[:set.Count], err
}

// A solver takes Gauss–Newton steps. Each asks what small further change of
// every picture would remove the residuals. Both sides of a cluster are
// taken to lie at their mean colour, so a change that all pictures share removes
// none. Plain least squares would instead reward a set for losing contrast.
type solver struct {
	Set
	curves []Curves
	// vignetting is taken as given, and removed before the curves.
	vignetting []Vignetting
	groups     []int
	// floating counts the pictures of each group, or is 0 if one of them is held.
	floating []int
	// nodes holds each picture's place in the system, or held.
	nodes     []int
	nodeCount int
	// These are for each edge, but the empty ones have only weights.
	residuals [][clusterCount]residual
	rms       []float64
	weights   []float64
}

// A residual is what the curves so far leave of a cluster.
type residual struct{ middle, difference [3]float32 }

func newSolver(set Set) *solver {
	measured := len(set.Edges)
	if set.Alike {
		// The look is one more picture, with an empty link to each of the others.
		set.Edges = slices.Clip(set.Edges)
		for i := range set.Count {
			set.Edges = append(set.Edges, Edge{[2]int{i, set.Count}, new(Link)})
		}
		set.Count++
	}
	s := &solver{
		Set: set, curves: make([]Curves, set.Count), vignetting: make([]Vignetting, set.Count), nodes: make([]int, set.Count),
		residuals: make([][clusterCount]residual, measured), rms: make([]float64, measured), weights: slices.Repeat([]float64{1}, len(set.Edges)),
	}
	var count int
	s.groups, count = set.Groups()
	s.floating = make([]int, count)
	anchored := make([]bool, count)
	for _, i := range set.Keys {
		s.nodes[i], anchored[s.groups[i]] = held, true
	}
	for i, group := range s.groups {
		if !anchored[group] {
			s.floating[group]++
		}
		if s.nodes[i] != held {
			s.nodes[i] = s.nodeCount
			s.nodeCount++
		}
	}
	return s
}

func (s *solver) run(ctx context.Context) error {
	const plainRounds, mostRounds, settled = 2, 16, 4e-4
	share, last := 1.0, math.Inf(1)
	for round := 0; round < mostRounds && len(s.residuals) > 0; round++ {
		s.measure()
		if round >= plainRounds {
			s.reweight()
		}
		largest := 0.0
		for ch := range 3 {
			change, err := s.step(ctx, ch, share)
			if err != nil {
				return err
			}
			largest = max(largest, change)
		}
		if largest < settled && round >= plainRounds {
			break
		}
		// Steps overshoot where pictures are several stops apart.
		if largest > 0.8*last && round > plainRounds {
			share = max(0.7*share, 0.3)
		}
		last = largest
	}
	return ctx.Err()
}

// measure brings the residuals up to date.
func (s *solver) measure() { parallel.Blocks(len(s.residuals), 100*clusterCount, s.measureResiduals) }

func (s *solver) measureResiduals(first, end int) {
	for i := first; i < end; i++ {
		e := s.Edges[i]
		var squares, total float64
		for k := range e.clusters {
			m, g := &e.clusters[k], &s.residuals[i][k]
			a := s.curves[e.Pictures[0]].Map(m.devignetted(0, &s.vignetting[e.Pictures[0]], 1))
			b := s.curves[e.Pictures[1]].Map(m.devignetted(1, &s.vignetting[e.Pictures[1]], 1))
			for ch := range a {
				if g.middle[ch], g.difference[ch] = float32((a[ch]+b[ch])/2), float32(b[ch]-a[ch]); !m.unknown.has(ch) {
					squares, total = squares+float64(m.trust)*(b[ch]-a[ch])*(b[ch]-a[ch]), total+float64(m.trust)
				}
			}
		}
		s.rms[i] = math.Sqrt(squares / total)
	}
}

// reweight is the step of IRLS: it weighs each link by a robust loss of its residual.
func (s *solver) reweight() {
	const least = 1e-4 // still outweighs the ridge
	scale := 3*num.Quantile(slices.Clone(s.rms), 0.5) + 1.0/255
	for i, rms := range s.rms {
		excess := rms / (scale + s.Edges[i].noise)
		s.weights[i] = max(1/(1+excess*excess*excess*excess), least)
	}
}

// eachResidual calls do with the terms, size and weight of the residuals in a channel of an edge.
func (s *solver) eachResidual(edge, ch int, do func(m *cluster, t *vector, difference, weight float64)) {
	e := s.Edges[edge]
	scale := s.weights[edge] / (255 * e.noise * e.noise)
	for k := range e.clusters {
		if m, g := &e.clusters[k], &s.residuals[edge][k]; !m.unknown.has(ch) {
			t := termsAt(&rgb{float64(g.middle[0]), float64(g.middle[1]), float64(g.middle[2])}, ch)
			do(m, &t, float64(g.difference[ch]), scale*float64(m.trust))
		}
	}
}

// scatter adds an edge's part of the right-hand side to its first picture, and takes it from its second.
func (s *solver) scatter(gradients []vector, edge int, gradient *vector) {
	for side, picture := range s.Edges[edge].Pictures {
		if node := s.nodes[picture]; node != held {
			gradients[node].add(float64(1-2*side), gradient)
		}
	}
}

// The ridge draws every picture towards no change, so faintly that it tells only over
// hundreds of links. It keeps what they leave open from wandering without end.
var ridge = diagonal(vector{exposure: 1e-3, gamma: 1e-3, lift: 0.25, shoulder: 1, sCurve: 10, ripple: 40, fromNext: 0.01, fromLast: 0.01})

// bounds holds the most of each term that a picture can get: 8 stops, for one.
var bounds = vector{exposure: 2.3, gamma: 0.8, lift: 0.3, shoulder: 0.4, sCurve: 0.15, ripple: 0.05, fromNext: 0.5, fromLast: 0.5}

// step makes a share of the best change to one channel, and returns about how far
// it moved a level at most.
func (s *solver) step(ctx context.Context, ch int, share float64) (largest float64, err error) {
	matrix, changes := newSystem(s.nodeCount), make([]vector, s.nodeCount)
	for i, node := range s.nodes {
		if node != held {
			matrix.join(node, held, &ridge)
			changes[node].add(-1, new(ridge.apply(&s.curves[i][ch])))
		}
	}
	for i, e := range s.Edges {
		var weight block
		weight.add(s.weights[i], &prior)
		apart := s.curves[e.Pictures[1]][ch]
		apart.add(-1, &s.curves[e.Pictures[0]][ch])
		gradient := weight.apply(&apart)
		s.eachResidual(i, ch, func(_ *cluster, t *vector, difference, w float64) {
			weight.addSquare(w, t)
			gradient.add(w*difference, t)
		})
		matrix.join(s.nodes[e.Pictures[0]], s.nodes[e.Pictures[1]], &weight)
		s.scatter(changes, i, &gradient)
	}
	matrix.factor()
	if err := matrix.solve(ctx, changes); err != nil {
		return 0, err
	}
	changeOf := func(picture int) (change vector) {
		if node := s.nodes[picture]; node != held {
			change = changes[node]
		}
		return change
	}
	means := make([]vector, len(s.floating))
	for i, group := range s.groups {
		if change := changeOf(i); s.floating[group] > 0 {
			means[group].add(1/float64(s.floating[group]), &change)
		}
	}
	for i, group := range s.groups {
		change := changeOf(i)
		change.add(-1, &means[group])
		for k, was := range s.curves[i][ch] {
			s.curves[i][ch][k] = num.Clamp(was+share*change[k], -bounds[k], bounds[k])
			largest = max(largest, math.Abs(s.curves[i][ch][k]-was)/2)
		}
	}
	return largest, nil
}
