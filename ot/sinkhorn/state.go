package sinkhorn

import (
	"math"
	"slices"

	"github.com/otcolor/otcolor/ot/internal/mass"
)

const (
	// negligible is the mass below which a node is left to the rounding step.
	negligible = 1e-30
	// maxDrift is how far a scaling may move from its node's mass before it
	// is absorbed into the potential.
	maxDrift = 1e6
)

// A side is the sources or the targets.
type side struct {
	mass      []float64
	potential []float64 // −Inf where the mass is negligible
	scaling   []float64 // 0 where the mass is negligible
}

func newSide(weights []float64) side {
	s := side{mass: mass.Normalized(weights), scaling: make([]float64, len(weights))}
	s.setPotential(make([]float64, len(weights)))
	return s
}

// setPotential takes over potential and resets the scalings.
func (s *side) setPotential(potential []float64) {
	s.potential = potential
	for i, m := range s.mass {
		s.scaling[i] = m
		if m < negligible {
			s.potential[i], s.scaling[i] = math.Inf(-1), 0
		}
	}
}

// absorbed returns the potentials that give the same plan with reset scalings.
func (s *side) absorbed(epsilon float64) []float64 {
	potential := slices.Clone(s.potential)
	for i, scaling := range s.scaling {
		if scaling > 0 {
			potential[i] += epsilon * math.Log(scaling/s.mass[i])
		}
	}
	return potential
}

// settled reports whether the scalings are still near their reset values.
func (s *side) settled() bool {
	for i, scaling := range s.scaling {
		if m := s.mass[i]; scaling > 0 && (scaling > 2*m || 2*scaling < m) {
			return false
		}
	}
	return true
}

// value returns the side's part of the dual objective. Potentials of −Inf, on
// negligible masses, count as 0.
func (s *side) value(potential []float64) float64 {
	terms := make([]float64, len(potential))
	for i, p := range potential {
		if !math.IsInf(p, -1) {
			terms[i] = s.mass[i] * p
		}
	}
	return mass.Sum(terms)
}

// rescale corrects node i, through which the plan now carries sum, and reports
// whether its scaling has drifted too far.
//
// With x = mass/sum it multiplies by about x^ω. The rational form is cheaper
// than the power, and unlike the power it raises the dual objective for every x
// and every ω in [1, 2), so over-relaxation cannot diverge.
func (s *side) rescale(i int, sum, omega float64) (drifted bool) {
	m := s.mass[i]
	if sum < m {
		s.scaling[i] *= min(1+omega*(m-sum)/sum, maxDrift)
	} else {
		s.scaling[i] *= m / (m + omega*(sum-m))
	}
	return s.scaling[i] > m*maxDrift || s.scaling[i]*maxDrift < m
}

// A state is an iterate: the plan uᵢ Kᵢⱼ vⱼ, where u and v are the scalings,
// Kᵢⱼ = exp((fᵢ + gⱼ − Cᵢⱼ)/ε) is the product of the factors, and f and g are
// the potentials.
type state struct {
	source, target side
	epsilon        float64
	legs           []leg
	factors        []factor
	// pushed[n] is u carried over legs 0 to n, and pulled[n] is v carried
	// back over the legs from the last to n.
	pushed, pulled [][]float64
}

// newState starts from potentials under which every node has a free arc and no
// arc has a negative cost, so that no row or column of the kernel is empty.
func newState(legs []leg, source, target []float64) *state {
	s := &state{source: newSide(source), target: newSide(target), legs: legs, factors: make([]factor, len(legs))}
	for _, l := range legs {
		s.pushed = append(s.pushed, make([]float64, l.heads))
		s.pulled = append(s.pulled, make([]float64, l.tails))
	}
	s.source.setPotential(s.sourcePotential(s.target.potential))
	s.target.setPotential(s.targetPotential(s.source.potential))
	return s
}

// sourcePotential returns the highest f with fᵢ + gⱼ ≤ Cᵢⱼ: the c-transform of g.
func (s *state) sourcePotential(g []float64) []float64 {
	prices := negated(g)
	for _, l := range slices.Backward(s.legs) {
		prices = l.backward(prices)
	}
	return prices
}

// targetPotential is the mirror image of sourcePotential.
func (s *state) targetPotential(f []float64) []float64 {
	prices := negated(f)
	for _, l := range s.legs {
		prices = l.forward(prices)
	}
	return prices
}

// absorb moves the scalings into the potentials. The kernel is then out of date.
func (s *state) absorb() {
	s.source.setPotential(s.source.absorbed(s.epsilon))
	s.target.setPotential(s.target.absorbed(s.epsilon))
}

// buildKernel computes the factors, without the arcs that together carry far
// less mass than accuracy.
func (s *state) buildKernel(accuracy float64) {
	slack := s.epsilon * (5 - math.Log(accuracy))
	reach, leave := negated(s.source.potential), negated(s.target.potential)
	last := len(s.legs) - 1
	if last > 0 {
		// The middle bins get the potential that keeps both factors in range.
		middle := s.legs[0].forward(reach)
		s.factors[0].fill(s.legs[0], reach, s.legs[last].backward(leave), middle, s.epsilon, slack)
		reach = middle
	}
	s.factors[last].fill(s.legs[last], reach, leave, s.target.potential, s.epsilon, slack)
}

// push returns Kᵀu, which holds until the next call.
func (s *state) push(u []float64) []float64 {
	for n := range s.factors {
		s.factors[n].scatter(s.pushed[n], u)
		u = s.pushed[n]
	}
	return u
}

// pull returns Kv, which holds until the next call.
func (s *state) pull(v []float64) []float64 {
	for n := len(s.factors) - 1; n >= 0; n-- {
		s.factors[n].gather(s.pulled[n], v)
		v = s.pulled[n]
	}
	return v
}

// tightTargetPotential returns finite target potentials for a lower bound: the
// c-transform of the source's potentials with its whole scalings taken in.
func (s *state) tightTargetPotential() []float64 {
	f := slices.Clone(s.source.potential)
	for i, scaling := range s.source.scaling {
		f[i] += s.epsilon * math.Log(scaling)
	}
	return s.targetPotential(f)
}
