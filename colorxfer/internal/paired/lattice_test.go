package paired

import (
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// The reference writes out every row of the least-squares problem.
func TestLatticeSolvesItsLeastSquares(t *testing.T) {
	const stiffness, nodes = 100, len(lattice{})
	r, observed := rand.New(rand.NewPCG(1, 2)), make([]observation, 300)
	normal, rhs := mat.NewSymDense(nodes, nil), mat.NewVecDense(nodes, nil)
	add := func(weight, value float64, row map[int]float64) {
		for i, a := range row {
			rhs.SetVec(i, rhs.AtVec(i)+weight*a*value)
			for j, b := range row {
				if j >= i {
					normal.SetSym(i, j, normal.At(i, j)+weight*a*b)
				}
			}
		}
	}
	for i := range observed {
		at := vec{r.Float64(), r.Float64(), r.Float64()}
		observed[i] = observation{at: at, to: plus(at, grey(at.x*at.y*at.z)), weight: 1.0 / 300}
		row := map[int]float64{}
		first, _ := cellAt(at)
		for _, corner := range corners {
			var unit lattice
			unit[first+corner] = grey(1)
			row[first+corner] = unit.move(at).x
		}
		add(observed[i].weight, at.x*at.y*at.z, row)
	}
	for n := range nodes {
		add(stiffness*latticeRidge, 0, map[int]float64{n: 1})
		for _, step := range []int{1, greenStep, redStep} {
			if along := n / step % latticeSide; along > 0 && along < latticeSide-1 {
				add(stiffness*latticeBend, 0, map[int]float64{n - step: 1, n: -2, n + step: 1})
			}
		}
	}
	var cholesky mat.Cholesky
	if !cholesky.Factorize(normal) || cholesky.SolveVecTo(rhs, rhs) != nil {
		t.Fatal("the reference is singular")
	}
	var l lattice
	l.fit(new(curveMixer), stiffness, 300, observed)
	for n, got := range l {
		if want := rhs.AtVec(n); length(minus(got, grey(want))) > 1e-6 {
			t.Fatalf("node %d is %v, want %g", n, got, want)
		}
	}
}
