package band

import "math"

// Steps are a panel's step sizes. They are stored doubled, because the
// iteration reflects: it goes twice as far as a plain step would.
//
// The paper gives every arc the step σ, and moves the potentials by
// (σAAᵀ)⁻¹(b − Ad). The iteration also converges with a step τ for each arc,
// and any H ⪰ A·diag(τ)·Aᵀ in place of σAAᵀ. Scaled steps make τ proportional
// to the mass that an arc can carry, and take for H the diagonal matrix with
// twice the sum of τ over each node's band. Light and heavy bins then settle
// at the same rate, and nodes are not slowed by arcs outside the bands.
type Steps struct {
	Own, Mid         []Vec // an arc's step is the arcStep of its two ends
	OwnGain, MidGain []Vec // the diagonal of H⁻¹
}

// MinShare is the least part of its own node's step that an arc has, so that
// flow can start through an empty middle node.
const MinShare = 1.0 / 16

// arcStep is min(own, max(mid, MinShare×own)).
func arcStep(own, mid float64) float64 {
	// The bits of positive floats sort as the floats do, and integers compare
	// without branches or checks for NaN.
	bits := math.Float64bits
	return math.Float64frombits(min(bits(own), max(bits(mid), bits(MinShare*own))))
}

// eachPanel calls do for every panel, in parallel. n numbers them all.
func (s *State) eachPanel(do func(n, leg, q int, p *Panel)) {
	s.InBlocks(func(from, to int) {
		for n := from; n < to; n++ {
			leg, q := s.Locate(n)
			do(n, leg, q, &s.Legs[leg].Panels[q])
		}
	})
}

// UseUniformSteps sets the steps of the paper's Algorithm 2.
func (s *State) UseUniformSteps(sigma float64) {
	s.UniformSigma = sigma
	s.eachPanel(func(_, leg, _ int, p *Panel) {
		midGain, ownGain := s.uniformGains(leg)
		fill(p.Steps.Own, 2*sigma)
		fill(p.Steps.Mid, 2*sigma)
		fill(p.Steps.OwnGain, ownGain)
		fill(p.Steps.MidGain, midGain)
	})
}

func fill(vecs []Vec, value float64) {
	for i := range vecs {
		vecs[i] = Vec{value, value, value, value, value, value, value, value}
	}
}

// UseScaledSteps sets each arc's step to σ times the mass at its lighter end,
// for the present bands and flow.
func (s *State) UseScaledSteps(sigma float64) {
	s.UniformSigma = 0
	// Far below any mass that matters, and keeps every gain finite.
	leastMass := 1e-9 / float64(s.Bins())
	// The anchors are about to be replaced, so their Mid holds each leg's sums.
	s.eachPanel(func(_, leg, q int, p *Panel) {
		for k := range p.Steps.Mid {
			other := s.Legs[1-leg].Panels[k/Lanes].Through[q*Lanes:][:Lanes]
			for lane := range Lanes {
				p.Steps.Mid[k][lane] = sigma * (p.Through[k][lane] + other[lane][k%Lanes] + leastMass)
			}
		}
		clear(p.Anchor.Mid)
		for i, span := range p.Spans {
			own := &p.Steps.Own[i]
			for lane, mass := range &p.Mass[i] {
				own[lane] = 2 * sigma * (mass + leastMass)
			}
			var sum Vec
			for k := span.Lo; k < span.Hi; k++ {
				mid, midSum := &p.Steps.Mid[k], &p.Anchor.Mid[k]
				for lane := range Lanes {
					step := arcStep(own[lane], mid[lane])
					sum[lane] += step
					midSum[lane] += step
				}
			}
			for lane := range Lanes {
				p.Steps.OwnGain[i][lane] = gain(sum[lane])
			}
		}
	})
	s.eachPanel(func(_, leg, q int, p *Panel) {
		for k := range p.Steps.MidGain {
			other := s.Legs[1-leg].Panels[k/Lanes].Anchor.Mid[q*Lanes:][:Lanes]
			for lane := range Lanes {
				p.Steps.MidGain[k][lane] = gain(p.Anchor.Mid[k][lane] + other[lane][k%Lanes])
			}
		}
	})
}

// gain returns 2/H for a node whose doubled steps sum to H. A node without
// arcs stays where it is.
func gain(sum float64) float64 {
	if sum == 0 {
		return 0
	}
	return 2 / sum
}

// Movement returns how far the last epoch moved the flow and the potentials,
// each in the norm that its steps define. The best σ makes the two equal.
func (s *State) Movement() (flow, potential float64) {
	parts := make([][2]float64, s.Panels())
	s.eachPanel(func(n, leg, q int, p *Panel) {
		parts[n][0] = p.flowMovement()
		mids := len(s.Legs[leg].MidAt)
		for lane := range min(Lanes, len(s.Legs[leg].LineMass)-q*Lanes) {
			own := change(p.Own, p.Anchor.Own, p.Steps.OwnGain, lane)
			mid := change(p.Mid[:mids], p.Anchor.Mid, p.Steps.MidGain, lane)
			if s.UniformSigma != 0 { // σ‖AᵀΔy‖², over all arcs
				parts[n][1] += s.UniformSigma * (mid.count*own.squares + own.count*mid.squares + 2*own.sum*mid.sum)
			} else { // ΔyᵀHΔy; both legs hold the middle nodes
				parts[n][1] += 2*own.weighted + mid.weighted
			}
		}
	})
	for _, part := range parts {
		flow += part[0]
		potential += part[1]
	}
	return math.Sqrt(flow), math.Sqrt(potential)
}

func (p *Panel) flowMovement() float64 {
	var sum Vec
	arc := 0
	for i, span := range p.Spans {
		for k := span.Lo; k < span.Hi; k++ {
			now, then, own, mid := &p.Flow[arc], &p.Anchor.Flow[arc], &p.Steps.Own[i], &p.Steps.Mid[k]
			for lane := range Lanes {
				d := now[lane] - then[lane]
				sum[lane] += d * d / arcStep(own[lane], mid[lane])
			}
			arc++
		}
	}
	return 2 * total(&sum)
}

func total(v *Vec) float64 { return ((v[0] + v[1]) + (v[2] + v[3])) + ((v[4] + v[5]) + (v[6] + v[7])) }

// moments summarise how the potentials along one line changed.
type moments struct{ count, sum, squares, weighted float64 }

func change(now, then, gains []Vec, lane int) (m moments) {
	for i := range now {
		if y, gain := now[i][lane], gains[i][lane]; y != Closed && gain > 0 {
			d := y - then[i][lane]
			m = moments{m.count + 1, m.sum + d, m.squares + d*d, m.weighted + d*d/gain}
		}
	}
	return m
}
