package baseline

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/otcolor/otcolor/ot"
	"github.com/otcolor/otcolor/ot/internal/certificate"
)

// A program is the problem between the points that have mass. Its costs are
// shifted by rows and columns to a least value of 0, and scaled so that random
// pairing costs 1, which lets one set of first steps serve every problem.
//
// A vector over the nodes lists the m sources and then the n targets.
type program struct {
	m, n       int
	cost, mass []float64 // c and b

	problem     certificate.Problem
	row         []int   // of each of the problem's sources, or −1
	targets     []int32 // the problem's target for each column
	shift       []float64
	floor, unit float64 // a plan's true cost is floor + unit × its cost here
}

// A point is a plan x, row by row, and potentials y on the nodes.
type point struct{ plan, potential []float64 }

func (x point) moveTowards(y point, share float64) {
	for _, pair := range [...][2][]float64{{x.plan, y.plan}, {x.potential, y.potential}} {
		floats.Scale(1-share, pair[0])
		floats.AddScaled(pair[0], share, pair[1])
	}
}

// negligible is the mass below which a point is left to the rounding.
const negligible = 1e-30

func newProgram(problem certificate.Problem) *program {
	p := &program{problem: problem, row: slices.Repeat([]int{-1}, len(problem.Source))}
	for i, mass := range problem.Source {
		if mass > negligible {
			p.row[i], p.m, p.mass = p.m, p.m+1, append(p.mass, mass)
		}
	}
	for j, mass := range problem.Target {
		if mass > negligible {
			p.targets, p.n, p.mass = append(p.targets, int32(j)), p.n+1, append(p.mass, mass)
		}
	}
	p.cost, p.shift = make([]float64, p.m*p.n), slices.Repeat([]float64{math.Inf(1)}, p.m+p.n)
	for source, i := range p.row {
		if i < 0 {
			continue
		}
		costs := p.line(p.cost, i)
		for j, target := range p.targets {
			costs[j] = problem.Costs(source)[target]
		}
		p.shift[i] = floats.Min(costs)
		for j := range costs {
			costs[j] -= p.shift[i]
			p.shift[p.m+j] = min(p.shift[p.m+j], costs[j])
		}
	}
	for i := range p.m {
		floats.Sub(p.line(p.cost, i), p.shift[p.m:])
		p.unit += p.mass[i] * floats.Dot(p.line(p.cost, i), p.mass[p.m:])
	}
	p.floor = floats.Dot(p.mass, p.shift)
	// When every plan costs the same, the gap is rounding error on the costs.
	p.unit = max(p.unit, 1e-3*math.Abs(p.floor), 1e-200)
	floats.Scale(1/p.unit, p.cost)
	return p
}

func (p *program) line(matrix []float64, i int) []float64 { return matrix[i*p.n:][:p.n] }

func (p *program) origin() point { return point{make([]float64, p.m*p.n), make([]float64, p.m+p.n)} }

// firstStep is the mass that a unit of reduced cost moves, before any tuning.
func (p *program) firstStep() float64 { return 1 / float64(p.m+p.n) }

// unmet returns b − Ax.
func (p *program) unmet(plan []float64) []float64 {
	left := slices.Clone(p.mass)
	for i := range p.m {
		left[i] -= floats.Sum(p.line(plan, i))
		floats.Sub(left[p.m:], p.line(plan, i))
	}
	return left
}

// correction turns r into (I + AAᵀ)⁻¹r. With r = b − Ax, adding Aᵀ times that
// to x minimises ‖change‖² + ‖b − Ax‖².
func (p *program) correction(r []float64) []float64 {
	m, n := float64(p.m), float64(p.n)
	rows, cols := r[:p.m], r[p.m:]
	rowSum, colSum := floats.Sum(rows), floats.Sum(cols)
	floats.AddConst(-((n+1)*colSum-n*rowSum)/(m+n+1), rows)
	floats.AddConst(-((m+1)*rowSum-m*colSum)/(m+n+1), cols)
	floats.Scale(1/(n+1), rows)
	floats.Scale(1/(m+1), cols)
	return r
}

// bounds returns what a point proves about the problem. Potentials grow with the
// largest cost, even one that forbids a move, so their rounding error counts.
func (p *program) bounds(x point) ot.Bounds {
	r := p.problem.Certify(p.guess(x), false)
	var size float64
	for i, y := range r.SourcePotential {
		size += p.problem.Source[i] * math.Abs(y)
	}
	for j, y := range r.TargetPotential {
		size += p.problem.Target[j] * math.Abs(y)
	}
	return ot.Bounds{Cost: r.Cost, LowerBound: r.LowerBound - 1e-15*size}
}

// guess carries a point back to the problem.
func (p *program) guess(x point) certificate.Guess {
	sources, targets := len(p.problem.Source), len(p.problem.Target)
	potential := slices.Repeat([]float64{math.Inf(-1)}, targets)
	for j, target := range p.targets {
		potential[target] = p.shift[p.m+j] + p.unit*x.potential[p.m+j]
	}
	return certificate.Guess{
		Row: func(source int) ([]int32, []float64) {
			if p.row[source] < 0 {
				return nil, nil
			}
			return p.targets, p.line(x.plan, p.row[source])
		},
		SourceScale: slices.Repeat([]float64{1}, sources), TargetScale: slices.Repeat([]float64{1}, targets),
		TargetPotential: potential,
	}
}
