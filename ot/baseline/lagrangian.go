package baseline

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/otcolor/otcolor/ot"
)

// A lagrangian is what the methods with multipliers have in common.
type lagrangian struct {
	*program
	point
	rate float64 // the mass that a unit of reduced cost moves in one step
	last point   // where the epoch began
}

func newLagrangian(p *program) lagrangian {
	return lagrangian{p, p.origin(), p.firstStep(), p.origin()}
}

// adapt moves the rate towards the ratio of how far the plan and the reduced
// costs moved in the last epoch.
func (l *lagrangian) adapt(point, ot.Bounds) {
	floats.Sub(l.last.potential, l.potential)
	rows, cols := l.last.potential[:l.m], l.last.potential[l.m:]
	squares := float64(l.n)*floats.Dot(rows, rows) + float64(l.m)*floats.Dot(cols, cols) + 2*floats.Sum(rows)*floats.Sum(cols)
	if ratio := floats.Distance(l.plan, l.last.plan, 2) / math.Sqrt(squares) / l.rate; ratio > 0 {
		l.rate *= min(max(math.Sqrt(ratio), 0.5), 2)
	}
	copy(l.last.plan, l.plan)
	copy(l.last.potential, l.potential)
}

// An admm has a free copy s of the plan x, and multipliers e for s = x. With ρ =
// 1/rate, it minimises in s and then in x, and moves y and e by αρ times the errors:
//
//	cᵀs + γ Σ x(log x − 1) + yᵀ(b − As) + eᵀ(x − s) + ρ(‖b − As‖² + ‖x − s‖²)/2
type admm struct {
	lagrangian
	free, multiplier []float64
	share, gamma     float64 // γ is at most that share of every gap so far
}

const (
	alpha        = 1.6 // converges below the golden ratio
	entropyShare = 0.05
)

func newADMM(p *program, share float64) *admm {
	return &admm{newLagrangian(p), make([]float64, len(p.cost)), make([]float64, len(p.cost)), share, share}
}

func (a *admm) step() point {
	for i := range a.m {
		s, x, e, u, v := a.line(a.free, i), a.line(a.plan, i), a.line(a.multiplier, i), a.potential[i], a.potential[a.m:]
		for j, c := range a.line(a.cost, i) {
			s[j] = x[j] + a.rate*(e[j]+u+v[j]-c)
		}
	}
	unmet, blur := a.correction(a.unmet(a.free)), a.gamma*a.rate
	pull, logBlur := alpha/a.rate, math.Log(blur)
	for i := range a.m {
		x, e, row, cols := a.line(a.plan, i), a.line(a.multiplier, i), unmet[i], unmet[a.m:]
		for j, s := range a.line(a.free, i) {
			s += row + cols[j]
			wanted := s - a.rate*e[j]
			switch {
			case wanted <= -40*blur: // where ω is below rounding error
				x[j] = 0
			case blur == 0:
				x[j] = wanted
			default: // the root of x + blur·log x = wanted
				x[j] = blur * wrightOmega(wanted/blur-logBlur)
			}
			e[j] += pull * (x[j] - s)
		}
	}
	floats.AddScaled(a.potential, pull, unmet)
	return a.point
}

func (a *admm) adapt(mean point, b ot.Bounds) {
	a.lagrangian.adapt(mean, b)
	a.gamma = min(a.gamma, a.share*(b.Cost-b.LowerBound))
}

// wrightOmega returns the ω with ω + log ω = z, by Newton's method.
func wrightOmega(z float64) float64 {
	w := z
	if z < 1 {
		w = math.Exp(z)
	}
	for last := 0.0; math.Abs(w-last) > 1e-7*w; {
		w, last = w/(1+w)*(1+z-math.Log(w)), w
	}
	return w
}

// An alm takes one projected gradient step on cᵀx + yᵀ(b − Ax) + ρ‖b − Ax‖²/2, and
// then adds ρ(b − Ax) to y. It converges while rate × ρ is below 1/‖A‖² = 1/(m+n).
type alm struct {
	lagrangian
	left []float64 // b − Ax
}

func newALM(p *program) method { return &alm{newLagrangian(p), p.mass} }

func (a *alm) step() point {
	rho := 1 / (a.rate * float64(a.m+a.n))
	y := floats.AddScaledTo(make([]float64, len(a.left)), a.potential, rho, a.left)
	for i := range a.m {
		x, v := a.line(a.plan, i), y[a.m:]
		for j, c := range a.line(a.cost, i) {
			x[j] = max(0, x[j]+a.rate*(y[i]+v[j]-c))
		}
	}
	a.left = a.unmet(a.plan)
	floats.AddScaled(a.potential, rho, a.left)
	return a.point
}
