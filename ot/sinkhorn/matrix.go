package sinkhorn

import (
	"fmt"

	"github.com/otcolor/otcolor/ot"
	"github.com/otcolor/otcolor/ot/internal/certificate"
)

type matrixModel struct{ certificate.Problem }

func newMatrixModel(p ot.MatrixProblem) (model, error) {
	if m, n := len(p.Source), len(p.Target); int64(m)*int64(n) > MaxArcs {
		return nil, fmt.Errorf("%w: a %d×%d cost matrix is past the entropic solvers' limit of %d entries; use ot.Solve for a grid, or else package simplex",
			ot.ErrTooLarge, m, n, MaxArcs)
	}
	checked, err := certificate.NewProblem(p)
	return matrixModel{checked}, err
}

func (p matrixModel) shape() (rows, cols int) { return len(p.Source), len(p.Target) }

func (matrixModel) leeway() float64 { return 1 }

func (p matrixModel) start() *state {
	m, n := p.shape()
	arcs := func(source int) (int, []float64) { return 0, p.Costs(source) }
	return newState([]leg{{tails: m, heads: n, degree: n, arcs: arcs}}, p.Source, p.Target)
}

func (p matrixModel) meanCost(s *state) (mean float64) {
	for i, a := range s.source.mass {
		for j, cost := range p.Costs(i) {
			mean += a * s.target.mass[j] * cost
		}
	}
	return mean
}

func (p matrixModel) certify(s *state, final bool) (*ot.Result, error) {
	return p.Certify(certificate.Guess{
		Row: s.factors[0].row, SourceScale: s.source.scaling, TargetScale: s.target.scaling,
		TargetPotential: s.tightTargetPotential(),
	}, final), nil
}
