package local

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"

	"github.com/otcolor/otcolor/colorxfer/internal/num"
)

// A Place is a point of the picture.
type Place struct{ X, Y float64 }

// A Reading is the gain that one thing in the picture asks for.
type Reading struct {
	Place
	// Colour is the thing's, from 0 to 1.
	Colour      [3]float64
	Log, Weight [3]float64
}

// These are in lengths of the long side. A slope carries on past the readings for
// about slopeLength, and the gains themselves fade over fadeLength.
const slopeLength, fadeLength = 0.15, 0.6

// FitGains returns the smooth gains nearest to the readings, for a picture aspect times as
// wide as high, with so many cells along the long side. stiffness weighs the bending energy against
// the squared residuals. What a function of colour can explain is left for the map: rest returns it.
func FitGains(readings []Reading, aspect float64, cells int, stiffness float64) (g *Gains, rest func(*Reading) [3]float64, err error) {
	along := func(share float64) int { return max(int(math.Round(float64(cells)*min(share, 1))), 1) + 1 }
	g = NewGains(along(aspect), along(1/aspect))
	blank := newSystem(g, stiffness)
	var byColour [3][colourTerms]float64
	systems := [...]*system{blank.clone(), blank.clone(), blank.clone()}
	for i := range readings {
		nodes, shares := blank.corners(readings[i].Place)
		for ch, s := range systems {
			s.add(&readings[i], ch, nodes[0], nodes[2]-nodes[0], &shares)
		}
	}
	for ch, s := range systems {
		var nodes []float64
		if nodes, byColour[ch], err = s.solve(); err != nil {
			return nil, nil, err
		}
		for i := range g.Log {
			g.Log[i][ch] = nodes[s.node(i%g.Cols, i/g.Cols)]
		}
	}
	return g, func(r *Reading) (log [3]float64) {
		for ch := range log {
			terms, shares := termsOf(&r.Colour, ch)
			for i, term := range terms {
				log[ch] += shares[i] * byColour[ch][term]
			}
		}
		return log
	}, nil
}

// A channel's function of colour is a curve, and a share of each other channel.
const colourKnots, colourTerms = 7, colourKnots + 2

func termsOf(colour *[3]float64, ch int) (terms [4]int, shares [4]float64) {
	own := num.Clamp(colour[ch], 0, 2)
	knot, share := num.Cell(math.Sqrt(own), colourKnots)
	scale := 1 / (own + 0.05)
	return [4]int{knot, knot + 1, colourKnots, colourKnots + 1},
		[4]float64{1 - share, share, (colour[(ch+1)%3] - own) * scale, (colour[(ch+2)%3] - own) * scale}
}

// A system is the normal equations of one channel, for the nodes and the terms of colour.
type system struct {
	cols, rows int
	// Nodes are numbered along the short side first, which keeps the band narrow.
	across, down int
	nodes        blas64.SymmetricBand
	// coupling has a row over the nodes for each term, and then the right-hand side.
	coupling [colourTerms + 1][]float64
	terms    [colourTerms][colourTerms + 1]float64
}

func (s *system) node(col, row int) int { return col*s.across + row*s.down }

func (s *system) corners(p Place) (nodes [4]int, shares [4]float64) {
	col, x := num.Cell(p.X, s.cols)
	row, y := num.Cell(p.Y, s.rows)
	if s.across > s.down {
		x, y = y, x
	}
	first, far := s.node(col, row), max(s.across, s.down)
	return [4]int{first, first + 1, first + far, first + far + 1}, [4]float64{(1 - x) * (1 - y), x * (1 - y), (1 - x) * y, x * y}
}

// addPenalty adds the cost of a sum over nodes, which are in rising order.
func (s *system) addPenalty(weight float64, nodes []int, shares []float64) {
	for i, n := range nodes {
		row, share := s.nodes.Data[n*s.nodes.Stride-n:], weight*shares[i]
		for j := i; j < len(nodes); j++ {
			row[nodes[j]] += share * shares[j]
		}
	}
}

func newSystem(g *Gains, stiffness float64) *system {
	s := &system{cols: g.Cols, rows: g.Rows, across: 1, down: g.Cols}
	short, long := min(g.Cols, g.Rows), max(g.Cols, g.Rows)
	if g.Cols > g.Rows {
		s.across, s.down = g.Rows, 1
	}
	s.nodes = blas64.SymmetricBand{Uplo: blas.Upper, N: len(g.Log), K: 2 * short, Stride: 2*short + 1, Data: make([]float64, len(g.Log)*(2*short+1))}
	step := 1 / float64(long-1)
	bend := stiffness / (step * step * step * step * float64(len(g.Log)))
	slope := bend * step * step / (slopeLength * slopeLength)
	for n := range g.Log {
		s.addPenalty(slope*step*step/(fadeLength*fadeLength), []int{n}, []float64{1})
		room := [2]int{short - 1 - n%short, long - 1 - n/short}
		for axis, next := range [2]int{1, short} {
			if room[axis] >= 1 {
				s.addPenalty(slope, []int{n, n + next}, []float64{1, -1})
			}
			if room[axis] >= 2 {
				s.addPenalty(bend, []int{n, n + next, n + 2*next}, []float64{1, -2, 1})
			}
		}
		if min(room[0], room[1]) >= 1 {
			s.addPenalty(2*bend, []int{n, n + 1, n + short, n + short + 1}, []float64{1, -1, -1, 1})
		}
	}
	return s
}

func (s *system) clone() *system {
	c := *s
	c.nodes.Data = append([]float64(nil), s.nodes.Data...)
	for term := range c.coupling {
		c.coupling[term] = make([]float64, s.nodes.N)
	}
	return &c
}

// add enters a channel of a reading, which lies between some nodes.
func (s *system) add(r *Reading, ch int, first, far int, shares *[4]float64) {
	weight, band, stride := r.Weight[ch], s.nodes.Data, s.nodes.Stride
	a, b, c, d := weight*shares[0], weight*shares[1], weight*shares[2], weight*shares[3]
	near, beyond := band[first*stride:][:2*stride], band[(first+far)*stride:][:stride+1]
	near[0], near[1], near[far], near[far+1] = near[0]+a*shares[0], near[1]+a*shares[1], near[far]+a*shares[2], near[far+1]+a*shares[3]
	near[stride], near[stride+far-1], near[stride+far] = near[stride]+b*shares[1], near[stride+far-1]+b*shares[2], near[stride+far]+b*shares[3]
	beyond[0], beyond[1], beyond[stride] = beyond[0]+c*shares[2], beyond[1]+c*shares[3], beyond[stride]+d*shares[3]
	mix := func(term int, factor float64) {
		row := s.coupling[term][first:][:far+2]
		row[0], row[1], row[far], row[far+1] = row[0]+factor*a, row[1]+factor*b, row[far]+factor*c, row[far+1]+factor*d
	}
	mix(colourTerms, r.Log[ch])
	terms, factors := termsOf(&r.Colour, ch)
	for i, term := range &terms {
		mix(term, factors[i])
		row, factor := &s.terms[term], weight*factors[i]
		row[terms[0]], row[terms[0]+1] = row[terms[0]]+factor*factors[0], row[terms[0]+1]+factor*factors[1]
		row[colourKnots], row[colourKnots+1] = row[colourKnots]+factor*factors[2], row[colourKnots+1]+factor*factors[3]
		row[colourTerms] += factor * r.Log[ch]
	}
}

var errUndetermined = errors.New("the light across the picture is not determined")

// solve finds the terms from the Schur complement of the nodes, and then the nodes.
func (s *system) solve() (nodes []float64, terms [colourTerms]float64, err error) {
	factor, ok := lapack64.Pbtrf(s.nodes)
	if !ok {
		return nil, terms, errUndetermined
	}
	for _, row := range s.coupling {
		blas64.Tbsv(blas.Trans, factor, blas64.Vector{N: len(row), Inc: 1, Data: row})
	}
	nodes = s.coupling[colourTerms]
	reduced := blas64.Symmetric{Uplo: blas.Upper, N: colourTerms, Stride: colourTerms, Data: make([]float64, colourTerms*colourTerms)}
	for i := range terms {
		for j := i; j < colourTerms; j++ {
			reduced.Data[i*colourTerms+j] = s.terms[i][j] - floats.Dot(s.coupling[i], s.coupling[j])
		}
		reduced.Data[i*colourTerms+i] += 1e-9
		terms[i] = s.terms[i][colourTerms] - floats.Dot(s.coupling[i], nodes)
	}
	small, ok := lapack64.Potrf(reduced)
	if !ok {
		return nil, terms, errUndetermined
	}
	lapack64.Potrs(small, blas64.General{Rows: colourTerms, Cols: 1, Stride: 1, Data: terms[:]})
	for i, term := range terms {
		floats.AddScaled(nodes, -term, s.coupling[i])
	}
	blas64.Tbsv(blas.NoTrans, factor, blas64.Vector{N: len(nodes), Inc: 1, Data: nodes})
	return nodes, terms, nil
}
