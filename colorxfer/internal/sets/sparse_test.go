package sets

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func TestSparseSolutionIsTheDenseOne(t *testing.T) {
	const nodes = 30
	for name, c := range map[string]struct {
		extraEdges int
		exact      bool
	}{"tree": {0, true}, "loops": {20, true}, "crowd": {250, false}} {
		random := rand.New(rand.NewPCG(3, uint64(c.extraEdges)))
		randomVector := func() (v vector) {
			for k := range v {
				v[k] = random.NormFloat64()
			}
			return v
		}
		sparse, dense := newSystem(nodes), mat.NewDense(nodes*terms, nodes*terms, nil)
		for edge := range nodes + c.extraEdges {
			a, b := edge, random.IntN(edge+1)-1
			if edge >= nodes {
				a, b = random.IntN(nodes), random.IntN(nodes)
			}
			var weight block
			for range 2 * terms {
				weight.addSquare(1, new(randomVector()))
			}
			sparse.join(a, b, &weight)
			for _, at := range [][3]int{{a, a, 1}, {b, b, 1}, {a, b, -1}, {b, a, -1}} {
				for k := 0; k < terms*terms && at[0] != held && at[1] != held; k++ {
					row, col := at[0]*terms+k/terms, at[1]*terms+k%terms
					dense.Set(row, col, dense.At(row, col)+float64(at[2])*weight[k/terms][k%terms])
				}
			}
		}
		got, right := make([]vector, nodes), []float64{}
		for i := range got {
			got[i] = randomVector()
			right = append(right, got[i][:]...)
		}
		var want mat.VecDense
		if err := want.SolveVec(dense, mat.NewVecDense(len(right), right)); err != nil {
			t.Fatal(err)
		}
		sparse.factor()
		if err := sparse.solve(t.Context(), got); err != nil {
			t.Fatal(err)
		}
		if exact := len(sparse.core) == 0; exact != c.exact {
			t.Errorf("%s: %d nodes were left to iteration", name, len(sparse.core))
		}
		for i := range want.Len() {
			if miss := math.Abs(got[i/terms][i%terms] - want.AtVec(i)); !(miss < 1e-4*want.Norm(math.Inf(1))) {
				t.Fatalf("%s: unknown %d is %v, want %v", name, i, got[i/terms][i%terms], want.AtVec(i))
			}
		}
	}
}
