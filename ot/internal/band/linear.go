package band

// lineSolve holds one leg's share of the linear solve AAᵀv = b − Ad, which is
// the paper's Proposition 4 with the redundant row kept. Apart from terms that
// are constant along a line, the solution is the right-hand side rescaled:
//
//	v(middle k of line j) = midGain × imbalance + mid[j] − the other leg's mid[k]
//	v(own i of line j)    = ownGain × unmet − own[j]
//
// so only those terms, one for each line, need a sum over the grid.
type lineSolve struct {
	total    []float64 // this leg's flow in each line
	arriving []float64 // the other leg's flow through each line's middle nodes

	mid, own []float64
}

func newLineSolve(lines int) lineSolve {
	vector := func() []float64 { return make([]float64, Padded(lines)) }
	return lineSolve{total: vector(), arriving: vector(), mid: vector(), own: vector()}
}

// uniformGains returns the factors of the linear solve for one leg, times 2/σ:
// of a middle node's imbalance and of an own node's unmet mass.
func (s *State) uniformGains(leg int) (mid, own float64) {
	scale := 2 / s.UniformSigma
	return scale / float64(len(s.Legs[0].OwnAt)+len(s.Legs[1].OwnAt)), scale / float64(len(s.Legs[leg].MidAt))
}

// LineGains returns the factors of a leg's line terms under uniform steps.
// With excess[j] the other leg's flow through line j less the line's mass,
// taken relative to its mean, and total[j] this leg's flow in the line,
//
//	own[j] = ownGain × excess[j]
//	mid[j] = own[j] − midGain × (mass[j] − total[j] + excess[j])
func (s *State) LineGains(leg int) (midGain, ownGain float64) {
	mid, own := s.uniformGains(leg)
	return mid / float64(len(s.Legs[leg].MidAt)), own / float64(len(s.Legs[1-leg].OwnAt))
}

// solve derives the line terms from the flow sums.
func (l *lineSolve) solve(s *State, leg int) {
	lineMass := s.Legs[leg].LineMass
	var mean float64
	for j, mass := range lineMass {
		mean += l.arriving[j] - mass
	}
	mean /= float64(len(lineMass))
	midGain, ownGain := s.LineGains(leg)
	for j, mass := range lineMass {
		excess := l.arriving[j] - mass - mean
		l.own[j] = float64(ownGain * excess)
		l.mid[j] = l.own[j] - float64(midGain*(mass-l.total[j]+excess))
	}
}
