package baseline

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/otcolor/otcolor/ot"
)

// An interior follows the path on which Ax = b, Aᵀy + z = c and every x·z is
// the same, with Mehrotra's predictor and corrector.
type interior struct {
	*program
	point
	slack         []float64 // z
	dPlan, dSlack []float64

	// The normal equations are A·diag(x/z)·Aᵀ·dy = r. The longer side is
	// eliminated, and the shorter one's Schur complement is factorised.
	scaled      mat.Matrix // x/z over the root of its longer side's sum, as short × long
	storage     []float64
	roots       []float64
	long, short func(nodes []float64) []float64
	factor      mat.Cholesky
}

func newInterior(p *program) method {
	in := &interior{program: p, point: p.origin(), slack: slices.Clone(p.cost)}
	in.dPlan, in.dSlack, in.storage = make([]float64, len(p.cost)), make([]float64, len(p.cost)), make([]float64, len(p.cost))
	// Random pairing, and potentials well below every cost, are strictly feasible.
	for i := range p.m {
		floats.ScaleTo(p.line(in.plan, i), p.mass[i], p.mass[p.m:])
		in.potential[i] = -1
	}
	floats.AddConst(1, in.slack)
	in.scaled = mat.NewDense(p.m, p.n, in.storage)
	in.short, in.long = func(v []float64) []float64 { return v[:p.m] }, func(v []float64) []float64 { return v[p.m:] }
	if p.m > p.n {
		in.scaled, in.short, in.long = in.scaled.T(), in.long, in.short
	}
	return in
}

func (in *interior) adapt(point, ot.Bounds) {}

func (in *interior) step() point {
	gap := floats.Dot(in.plan, in.slack)
	if !(gap > 1e-20) || !in.factorize() { // rounding error is all that is left
		return in.point
	}
	clear(in.dPlan)
	_, primal, dual := in.direction(0)
	var predicted float64
	for k, x := range in.plan {
		predicted += (x + primal*in.dPlan[k]) * (in.slack[k] + dual*in.dSlack[k])
	}
	dPotential, primal, dual := in.direction(math.Pow(predicted/gap, 3) * gap / float64(len(in.plan)))
	const inside = 0.99
	floats.AddScaled(in.plan, inside*primal, in.dPlan)
	floats.AddScaled(in.slack, inside*dual, in.dSlack)
	floats.AddScaled(in.potential, inside*dual, dPotential)
	return in.point
}

func (in *interior) factorize() bool {
	floats.DivTo(in.storage, in.plan, in.slack)
	short, long := in.scaled.Dims()
	in.roots = make([]float64, long)
	place := func(k int) int { // on the longer side
		if in.m > in.n {
			return k / in.n
		}
		return k % in.n
	}
	for k, d := range in.storage {
		in.roots[place(k)] += d
	}
	for j, sum := range in.roots {
		in.roots[j] = math.Sqrt(sum)
	}
	for k := range in.storage {
		in.storage[k] /= in.roots[place(k)]
	}
	// The complement is a Laplacian, so its diagonal needs no subtraction. It is
	// singular, because a constant can pass from one side to the other, so the
	// diagonal is raised by a little more than its terms' rounding error.
	var complement mat.SymDense
	complement.SymOuterK(-1, in.scaled)
	for i := range short {
		sum := -1e-14 * complement.At(i, i)
		complement.SetSym(i, i, 0)
		for j := range short {
			sum -= complement.At(i, j)
		}
		complement.SetSym(i, i, sum*(1+1e-14))
	}
	return in.factor.Factorize(&complement)
}

// direction sets dPlan and dSlack to Newton's step towards x·z = goal, less the
// product of their present values. It returns dy and the longest steps, up to
// 1, that keep x and z from turning negative.
func (in *interior) direction(goal float64) (dPotential []float64, primal, dual float64) {
	for k, z := range in.slack {
		in.dPlan[k] = (goal - in.dPlan[k]*in.dSlack[k]) / z // x + dx, were dy zero
	}
	dPotential = in.unmet(in.dPlan)
	long, short := in.long(dPotential), in.short(dPotential)
	longVec, shortVec := mat.NewVecDense(len(long), long), mat.NewVecDense(len(short), short)
	var toShort, toLong mat.VecDense
	floats.Div(long, in.roots)
	toShort.MulVec(in.scaled, longVec)
	shortVec.SubVec(shortVec, &toShort)
	_ = in.factor.SolveVecTo(shortVec, shortVec) // only warns that the matrix is ill-conditioned
	toLong.MulVec(in.scaled.T(), shortVec)
	longVec.SubVec(longVec, &toLong)
	floats.Div(long, in.roots)

	primal, dual = 1, 1
	for k, x := range in.plan {
		z, dz := in.slack[k], -dPotential[k/in.n]-dPotential[in.m+k%in.n]
		dx := in.dPlan[k] - x - x/z*dz
		in.dPlan[k], in.dSlack[k] = dx, dz
		if x+primal*dx < 0 {
			primal = -x / dx
		}
		if z+dual*dz < 0 {
			dual = -z / dz
		}
	}
	return dPotential, primal, dual
}
