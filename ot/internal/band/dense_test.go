package band

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/otcolor/otcolor/internal/simd"
)

// dense is a state with full bands, written out as the paper's linear
// programme: minimise cᵀx with Ax = b and x ≥ 0. Like the paper, it drops the
// last constraint, which the others imply.
type dense struct {
	a       *mat.Dense
	b, c, x *mat.VecDense
	aty     *mat.VecDense // Aᵀy, which unlike y does not depend on the row dropped
}

func densify(s *State) dense {
	rows, arcs := s.Bins(), 0
	for _, leg := range s.Legs {
		rows += len(leg.LineMass) * len(leg.OwnAt)
		arcs += s.Bins() * len(leg.OwnAt)
	}
	a, b := mat.NewDense(rows, arcs, nil), make([]float64, s.Bins(), rows)
	var c, x, aty []float64
	for n, leg := range s.Legs {
		for j := range leg.LineMass {
			p, lane := &leg.Panels[j/Lanes], j%Lanes
			for i, from := range leg.OwnAt {
				for k, to := range leg.MidAt {
					a.Set(len(b), len(c), 1)
					if n == 0 {
						a.Set(j*len(leg.MidAt)+k, len(c), 1)
					} else {
						a.Set(k*len(leg.LineMass)+j, len(c), -1)
					}
					c = append(c, (from-to)*(from-to))
					x = append(x, p.Flow[i*len(leg.MidAt)+k][lane])
					aty = append(aty, p.Own[i][lane]+p.Mid[k][lane])
				}
				b = append(b, p.Mass[i][lane])
			}
		}
	}
	return dense{a.Slice(0, rows-1, 0, arcs).(*mat.Dense), vector(b[:rows-1]), vector(c), vector(x), vector(aty)}
}

func vector(v []float64) *mat.VecDense { return mat.NewVecDense(len(v), v) }

// combine returns Σ weights[i]·terms[i].
func combine(weights []float64, terms ...*mat.VecDense) *mat.VecDense {
	sum := mat.NewVecDense(terms[0].Len(), nil)
	for i, term := range terms {
		sum.AddScaledVec(sum, weights[i], term)
	}
	return sum
}

// projector returns a function from u to Aᵀ(AAᵀ)⁻¹(b − Au), by a dense Cholesky solve.
func (d dense) projector(t *testing.T) func(u *mat.VecDense) *mat.VecDense {
	var (
		aat      mat.SymDense
		cholesky mat.Cholesky
	)
	aat.SymOuterK(1, d.a)
	if !cholesky.Factorize(&aat) {
		t.Fatal("AAᵀ is singular")
	}
	return func(u *mat.VecDense) *mat.VecDense {
		var rhs, v, out mat.VecDense
		rhs.MulVec(d.a, u)
		rhs.SubVec(d.b, &rhs)
		if err := cholesky.SolveVecTo(&v, &rhs); err != nil {
			t.Fatal(err)
		}
		out.MulVec(d.a.T(), &v)
		return &out
	}
}

func positivePart(v *mat.VecDense) *mat.VecDense {
	for i := range v.Len() {
		v.SetVec(i, max(0, v.AtVec(i)))
	}
	return v
}

func assertClose(t *testing.T, what string, got, want *mat.VecDense) {
	t.Helper()
	if !floats.EqualApprox(got.RawVector().Data, want.RawVector().Data, 1e-11) {
		t.Errorf("%s differs by %g", what, floats.Distance(got.RawVector().Data, want.RawVector().Data, 2))
	}
}

var denseShapes = []shape{grid(4, 6), grid(1, 5), grid(9, 3), {[2]int{10, 3}, [2]int{2, 5}}}

// One plain step moves the potentials by (σAAᵀ)⁻¹(b − Ad).
func TestLinearSolveMatchesDenseSolve(t *testing.T) {
	for _, sh := range denseShapes {
		s := randomState(1, sh, fullWidth)
		before := densify(s)
		s.UseUniformSteps(1)
		if err := NewCPU(simd.Best()).Run(t.Context(), s, Epoch{Iterations: 1}); err != nil {
			t.Fatal(err)
		}
		moved := combine([]float64{1, -1}, densify(s).aty, before.aty)
		assertClose(t, fmt.Sprint("Aᵀv on ", sh), moved, before.projector(t)(before.x))
	}
}

func TestIteratesMatchAlgorithm2(t *testing.T) {
	const sigma = 0.03
	for _, sh := range denseShapes {
		for _, rho := range []float64{0, 1.7} {
			d := densify(randomState(2, sh, fullWidth))
			project := d.projector(t)
			x0, z0 := d.x, combine([]float64{1, -1}, d.c, d.aty)
			x, z := x0, z0
			for k := range 300 {
				// Steps 1 to 3. Step 1 solves AAᵀȳ = b/σ − A(x/σ + z − c).
				aty := combine([]float64{1 / sigma}, project(combine([]float64{1, sigma, -sigma}, x, z, d.c)))
				xBar := combine([]float64{1, sigma, sigma, -sigma}, x, aty, z, d.c)
				zBar := positivePart(combine([]float64{1, -1, -1 / sigma}, d.c, aty, xBar))

				if k < 4 || k%59 == 4 {
					s := randomState(2, sh, fullWidth)
					s.UseUniformSteps(sigma)
					if err := NewCPU(simd.Best()).Run(t.Context(), s, Epoch{Iterations: k + 1, Relaxation: rho}); err != nil {
						t.Fatal(err)
					}
					got, name := densify(s), fmt.Sprintf("%v, ρ = %v, iteration %d: ", sh, rho, k)
					assertClose(t, name+"Aᵀy", got.aty, aty)
					assertClose(t, name+"flow", got.x, combine([]float64{1, sigma, sigma, -sigma}, xBar, aty, zBar, d.c))
				}

				// Step 4, or its replacement in generalised ADMM.
				lambda := 1 / float64(k+2)
				weights := []float64{lambda, 2 * (1 - lambda), -(1 - lambda)}
				if rho != 0 {
					weights = []float64{0, rho, 1 - rho}
				}
				x, z = combine(weights, x0, xBar, x), combine(weights, z0, zBar, z)
			}
		}
	}
}

// With scaled steps the iteration converges if H ⪰ A·diag(τ)·Aᵀ, that is, if
// H^(−1/2)·A·diag(τ)^(1/2) has norm at most 1.
func TestScaledStepsAreStable(t *testing.T) {
	for _, sh := range denseShapes {
		s := randomState(3, sh, fullWidth)
		s.UseScaledSteps(0.7)
		gains, steps := make([]float64, s.Bins()), []float64{}
		for n, leg := range s.Legs {
			for j := range leg.LineMass {
				st, lane := &leg.Panels[j/Lanes].Steps, j%Lanes
				for i := range leg.OwnAt {
					gains = append(gains, st.OwnGain[i][lane]/2)
					for k := range leg.MidAt {
						steps = append(steps, min(st.Own[i][lane], max(st.Mid[k][lane], MinShare*st.Own[i][lane]))/2)
						if n == 0 {
							gains[j*len(leg.MidAt)+k] = st.MidGain[k][lane] / 2
						}
					}
				}
			}
		}
		a := densify(s).a
		a.Apply(func(node, arc int, v float64) float64 { return v * math.Sqrt(gains[node]*steps[arc]) }, a)
		var svd mat.SVD
		svd.Factorize(a, mat.SVDNone)
		if norm := svd.Values(nil)[0]; norm > 1+1e-12 || norm < 0.9 {
			t.Errorf("%v: norm %v, want just under 1", sh, norm)
		}
	}
}
