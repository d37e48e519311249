package cumulative

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// randomGrid returns a multigrid with the weights that draw gives, and its Laplacian.
func randomGrid(lines, length int, draw func() float64) (*multigrid, *mat.Dense) {
	g, nodes := newMultigrid(lines, length), lines*length
	laplacian := mat.NewDense(nodes, nodes, nil)
	join := func(weights []float64, a, b int) {
		w := draw()
		g.inner(weights)[a] = w
		for _, pair := range [][2]int{{a, b}, {b, a}} {
			laplacian.Set(pair[0], pair[0], laplacian.At(pair[0], pair[0])+w)
			laplacian.Set(pair[0], pair[1], -w)
		}
	}
	for n := range nodes {
		if (n+1)%length != 0 {
			join(g.along, n, n+1)
		}
		if n+length < nodes {
			join(g.across, n, n+length)
		}
	}
	g.prepare()
	return g, laplacian
}

// The iteration converges if H ⪰ L, and quickly if the two are close.
func TestMultigridNeverOvershoots(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for name, c := range map[string]struct {
		draw  func() float64
		least float64 // eigenvalue of H⁻¹L, but for the constants' zero
	}{
		"even":       {func() float64 { return 1 }, 1.0 / 3},
		"six orders": {func() float64 { return math.Pow(10, -6*r.Float64()) }, 0},
	} {
		for _, size := range [][2]int{{2, 2}, {2, 19}, {13, 3}, {8, 8}, {9, 14}} {
			g, laplacian := randomGrid(size[0], size[1], c.draw)
			nodes := size[0] * size[1]
			product := mat.NewDense(nodes, nodes, nil)
			for n := range nodes {
				copy(g.inner(g.b), laplacian.RawRowView(n))
				g.solve(1)
				product.SetCol(n, g.inner(g.x))
			}
			var energy mat.Dense
			if energy.Mul(laplacian, product); !mat.EqualApprox(&energy, energy.T(), 1e-9) {
				t.Errorf("%s, %v: the cycle is not symmetric", name, size)
			}
			var eigen mat.Eigen
			if !eigen.Factorize(product, mat.EigenNone) {
				t.Fatal("no eigenvalues")
			}
			var values []float64
			for _, v := range eigen.Values(nil) {
				values = append(values, real(v))
			}
			if slices.Sort(values); !(values[1] > c.least && values[nodes-1] < 1+1e-8) {
				t.Errorf("%s, %v: eigenvalues from %v to %v", name, size, values[1], values[nodes-1])
			}
		}
	}
}

func increasing(r *rand.Rand, n int) []float64 {
	at := []float64{r.NormFloat64()}
	for len(at) < n {
		at = append(at, at[len(at)-1]+0.1+r.Float64())
	}
	return at
}

func TestProxIsTheMinimum(t *testing.T) {
	for seed := range uint64(300) {
		r := rand.New(rand.NewPCG(seed, 2))
		ownAt, midAt := increasing(r, 1+r.IntN(7)), increasing(r, 2+r.IntN(7))
		mass, through, potential := make([]float64, len(ownAt)), make([]float64, len(midAt)), make([]float64, len(midAt))
		for i := range mass {
			mass[i] = max(0, r.Float64()-0.3)
		}
		mass[r.IntN(len(mass))]++
		for k := range through { // a reflected iterate may be negative
			through[k], potential[k] = r.Float64()-0.2, 4*r.NormFloat64()
		}
		l := newLine(ownAt, mass, through)
		for k := range l.cuts {
			l.cuts[k].inertia = 0.1 + r.ExpFloat64()
		}
		sign, sigma, start := float64(1-2*int(seed%2)), 0.01+r.ExpFloat64()/5, slices.Clone(l.cuts)

		// below runs from 0 to the line's mass. Two nodes trade where their masses overlap.
		objective := func(below []float64) (sum float64) {
			for k, x := range midAt {
				before := 0.0
				for i, m := range mass {
					moved := max(0, min(before+m, below[k+1])-max(before, below[k]))
					sum += moved * ((ownAt[i]-x)*(ownAt[i]-x) - sign*potential[k])
					before += m
				}
			}
			for k, c := range start {
				sum += c.inertia * (below[k+1] - c.below) * (below[k+1] - c.below) / (2 * sigma)
			}
			return sum
		}

		l.blend(l.prox(nil, midAt, potential, sign, sigma), blend{step: 1}, 1, through)
		best := []float64{0}
		for _, c := range l.cuts {
			best = append(best, c.below)
		}
		if best = append(best, l.mass()); slices.Min(through) < 0 {
			t.Fatalf("seed %d: the middle nodes get %v", seed, through)
		}
		// The objective is convex, so it is enough that no run of cuts gains by moving.
		for first := 1; first < len(midAt); first++ {
			for last := first; last < len(midAt); last++ {
				for _, shift := range []float64{-1e-5, 1e-5} {
					other := slices.Clone(best)
					for k := first; k <= last; k++ {
						other[k] += shift
					}
					if slices.IsSorted(other) && objective(other) < objective(best)-1e-12 {
						t.Fatalf("seed %d: %v is better than %v", seed, other, best)
					}
				}
			}
		}
	}
}
