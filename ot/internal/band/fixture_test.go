package band

import (
	"math/rand/v2"
	"slices"

	"github.com/otcolor/otcolor/ot/internal/mass"
)

// A shape gives, for each leg, its number of lines and of own nodes in a line.
type shape struct{ lines, nodes [2]int }

func grid(rows, cols int) shape { return shape{[2]int{cols, rows}, [2]int{rows, cols}} }

func unevenAxis(r *rand.Rand, n int) []float64 {
	at := make([]float64, n)
	for i := 1; i < n; i++ {
		at[i] = at[i-1] + 0.1 + r.Float64()
	}
	return at
}

// randomState returns a state with random masses, flows and potentials. width
// gives the length of each band, which is cut to fit.
func randomState(seed uint64, sh shape, width func(*rand.Rand) int) *State {
	r := rand.New(rand.NewPCG(seed, 0))
	s := &State{}
	for n := range s.Legs {
		lines, nodes, mids := sh.lines[n], sh.nodes[n], sh.lines[1-n]
		masses, lineMass := make([]float64, lines*nodes), make([]float64, lines)
		for i := range masses {
			masses[i] = r.Float64()
		}
		masses = mass.Normalized(masses)
		for j := range lineMass {
			lineMass[j] = mass.Sum(masses[j*nodes:][:nodes])
		}
		leg := NewLeg(unevenAxis(r, nodes), unevenAxis(r, mids), masses, lineMass)
		for q := range leg.Panels {
			p, lanes := &leg.Panels[q], min(Lanes, lines-q*Lanes)
			copy(p.Unmet, p.Mass)
			for i := range p.Spans {
				length := min(width(r), mids)
				lo := (mids - length) * i / nodes
				p.Spans[i] = Span{int32(lo), int32(lo + length)}
				p.Own[i] = Vec(slices.Repeat([]float64{Closed}, Lanes))
				for lane := range lanes {
					p.Own[i][lane] = r.NormFloat64()
				}
				for k := lo; k < lo+length; k++ {
					var flow Vec
					for lane := range lanes {
						flow[lane] = r.Float64() * p.Mass[i][lane] / float64(length)
						p.Unmet[i][lane] -= flow[lane]
						p.Through[k][lane] += flow[lane]
					}
					p.Flow = append(p.Flow, flow)
				}
			}
		}
		s.Legs[n] = leg
	}
	for j := range sh.lines[0] {
		for k := range sh.lines[1] {
			y := r.NormFloat64()
			s.Legs[0].Panels[j/Lanes].Mid[k][j%Lanes], s.Legs[1].Panels[k/Lanes].Mid[j][k%Lanes] = y, -y
		}
	}
	return s
}

func fullWidth(*rand.Rand) int  { return 1 << 20 }
func anyWidth(r *rand.Rand) int { return r.IntN(12) }
