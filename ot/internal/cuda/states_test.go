//go:build cuda

package cuda

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/otcolor/otcolor/ot/internal/band"
)

// A size gives each leg's lines and the own nodes along them.
type size struct{ lines, nodes [2]int }

func grid(rows, cols int) size { return size{[2]int{cols, rows}, [2]int{rows, cols}} }

func (z size) String() string { return fmt.Sprintf("lines%v,nodes%v", z.lines, z.nodes) }

// randomState returns the same state for the same arguments: on an uneven grid,
// with empty bins, and with bands that are mostly narrow and in order but
// sometimes empty, wide or far away.
func randomState(z size, seed uint64, uniform bool) *band.State {
	r := rand.New(rand.NewPCG(seed, 0))
	axis := func(n int) []float64 {
		at := make([]float64, n)
		for i := range at {
			at[i] = (float64(i) + 0.9*r.Float64()) / float64(n)
		}
		return at
	}
	var s band.State
	for side, lines := range z.lines {
		nodes := z.nodes[side]
		masses, lineMass := make([]float64, lines*nodes), make([]float64, lines)
		for i := range masses {
			if i == 0 || r.IntN(5) > 0 {
				masses[i] = r.ExpFloat64() / float64(len(masses))
				lineMass[i/nodes] += masses[i]
			}
		}
		s.Legs[side] = band.NewLeg(axis(nodes), axis(z.lines[1-side]), masses, lineMass)
	}
	for j := range z.lines[0] {
		for k := range z.lines[1] {
			y := 0.01 * r.NormFloat64()
			s.Legs[0].Panels[j/band.Lanes].Mid[k][j%band.Lanes] = y
			s.Legs[1].Panels[k/band.Lanes].Mid[j][k%band.Lanes] = -y
		}
	}
	restart(&s, seed, uniform)
	return &s
}

// restart gives s new bands, with a flow on them and steps for them.
func restart(s *band.State, seed uint64, uniform bool) {
	r := rand.New(rand.NewPCG(seed, 1))
	for side := range s.Legs {
		for q := range s.Legs[side].Panels {
			fillPanel(r, &s.Legs[side].Panels[q], len(s.Legs[side].MidAt))
		}
	}
	if uniform {
		s.UseUniformSteps(1 / float64(s.Bins()))
	} else {
		s.UseScaledSteps(3)
	}
}

func fillPanel(r *rand.Rand, p *band.Panel, mids int) {
	p.Flow = nil
	clear(p.Through)
	for i, masses := range p.Mass {
		centre, reach := i*mids/len(p.Mass), 1+r.IntN(7)
		if r.IntN(16) == 0 {
			centre, reach = r.IntN(mids), 1+r.IntN(20)
		}
		span := band.Span{Lo: int32(max(0, centre-reach+1)), Hi: int32(min(mids, centre+reach))}
		if masses == (band.Vec{}) || i > 0 && r.IntN(16) == 0 {
			span = band.Span{}
		}
		p.Spans[i], p.Unmet[i] = span, masses
		for lane, m := range masses {
			if p.Own[i][lane] = 0.01 * r.NormFloat64(); m == 0 {
				p.Own[i][lane] = band.Closed
			}
		}
		for k := span.Lo; k < span.Hi; k++ {
			var arc band.Vec
			for lane, m := range masses {
				arc[lane] = m * r.Float64() / float64(reach)
				p.Through[k][lane] += arc[lane]
				p.Unmet[i][lane] -= arc[lane]
			}
			p.Flow = append(p.Flow, arc)
		}
	}
}

// fields returns all that an epoch writes, by name.
func fields(s *band.State) map[string][]band.Vec {
	all := map[string][]band.Vec{}
	for side := range s.Legs {
		for _, p := range s.Legs[side].Panels {
			for name, vecs := range map[string][]band.Vec{
				"Flow": p.Flow, "Own": p.Own, "Mid": p.Mid, "Unmet": p.Unmet, "Through": p.Through,
				"Anchor.Flow": p.Anchor.Flow, "Anchor.Own": p.Anchor.Own, "Anchor.Mid": p.Anchor.Mid,
			} {
				all[name] = append(all[name], vecs...)
			}
		}
	}
	return all
}

// compare fails unless got and want hold exactly the same numbers.
func compare(t *testing.T, got, want *band.State) {
	t.Helper()
	gotFields := fields(got)
	for name, vecs := range fields(want) {
		if len(gotFields[name]) != len(vecs) {
			t.Errorf("%s has %d vectors, want %d", name, len(gotFields[name]), len(vecs))
			continue
		}
		for i, vec := range gotFields[name] {
			if vec != vecs[i] {
				t.Errorf("%s[%d] is %v, want %v", name, i, vec, vecs[i])
				break
			}
		}
	}
}
