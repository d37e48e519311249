package cloud

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/otcolor/otcolor/ot"
	"github.com/otcolor/otcolor/ot/internal/ottest"
	"github.com/otcolor/otcolor/ot/simplex"
)

// scatter returns equally heavy points in the unit cube, crowded to one side by
// power. A lattice above 0 rounds them to so many whole numbers along each axis.
func scatter(random *rand.Rand, n, dimension, lattice int, power float64) Cloud {
	points := make([][]float64, n)
	for i := range points {
		for range dimension {
			x := math.Pow(random.Float64(), power)
			if lattice > 0 {
				x = math.Floor(x * float64(lattice))
			}
			points[i] = append(points[i], x)
		}
	}
	return Cloud{Points: points}
}

func randomProblem(seed uint64) Problem {
	random := rand.New(rand.NewPCG(seed, 1))
	dimension, lattice := []int{1, 2, 2, 2, 3, 7}[random.IntN(6)], []int{0, 1, 2, 5, 12}[random.IntN(5)]
	cloud := func() Cloud {
		c := scatter(random, 1+random.IntN(8+10*lattice), dimension, lattice, 0.5+random.Float64())
		weight := []func() float64{
			nil,
			func() float64 { return float64(random.IntN(3)) },
			func() float64 { return math.Pow(10, -12*random.Float64()) },
			func() float64 { return math.MaxFloat64 * random.Float64() },
		}[random.IntN(4)]
		if weight != nil {
			for range c.Points {
				c.Weights = append(c.Weights, weight())
			}
			c.Weights[random.IntN(len(c.Weights))] = 1
		}
		return c
	}
	return Problem{cloud(), cloud()}
}

func TestPlansJoinTheOriginalPoints(t *testing.T) {
	for seed := range uint64(300) {
		p := randomProblem(seed)
		matrix, err := p.Matrix(t.Context(), math.MaxInt)
		if err != nil {
			t.Fatal(err)
		}
		want, err := simplex.Solve(t.Context(), matrix, simplex.Options{})
		if err != nil {
			t.Fatal(err)
		}
		for _, solver := range []Solver{Auto, Exact, Grid} {
			if solver == Grid && p.Source.dimension() > 2 {
				continue
			}
			r, err := Solve(t.Context(), p, Options{Solver: solver, Grid: ot.Options{MaxIterations: 500}})
			if err != nil {
				t.Fatalf("seed %d, solver %d: %v", seed, solver, err)
			}
			if err := ottest.Check(matrix, r); err != nil {
				t.Errorf("seed %d, solver %d: %v", seed, solver, err)
			}
			if solver != Grid && (r.Status != ot.Optimal || math.Abs(r.Cost-want.Cost) > 1e-12*max(want.Cost, 1)) {
				t.Errorf("seed %d, solver %d: %v cost %v, want %v", seed, solver, r.Status, r.Cost, want.Cost)
			}
		}
		if !reflect.DeepEqual(p, randomProblem(seed)) {
			t.Fatalf("seed %d: the problem was changed", seed)
		}
	}
}

func TestEqualWeightsPairOffOneToOne(t *testing.T) {
	const n = 700
	random := rand.New(rand.NewPCG(2, 2))
	for _, dimension := range []int{2, 3} {
		for _, lattice := range []int{0, 3, 10} {
			p := Problem{scatter(random, n, dimension, lattice, 1), scatter(random, n, dimension, lattice, 2)}
			r, err := Solve(t.Context(), p, Options{})
			if err != nil {
				t.Fatal(err)
			}
			if len(r.Plan) != n || !slices.IsSortedFunc(r.Plan, func(a, b ot.Move) int { return a.From - b.From }) {
				t.Errorf("%dD, lattice %d: %d moves, want %d in order", dimension, lattice, len(r.Plan), n)
			}
		}
	}
}

// A shift costs its squared length, however many points there are.
func TestCloudsTooLargeForAMatrix(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	for _, c := range []struct{ dimension, lattice int }{{1, 0}, {2, 30}, {3, 4}} {
		source := scatter(random, 20000, c.dimension, c.lattice, 1)
		var target Cloud
		for _, point := range slices.Backward(source.Points) {
			target.Points = append(target.Points, append([]float64{point[0] + 3}, point[1:]...))
		}
		r, err := Solve(t.Context(), Problem{source, target}, Options{Solver: Exact})
		if err != nil {
			t.Fatal(err)
		}
		cost := func(from, to int) float64 { return squaredDistance(source.Points[from], target.Points[to]) }
		if err := ottest.CheckPlan(source.weights(), target.weights(), cost, r); err != nil || math.Abs(r.Cost-9) > 1e-10 {
			t.Errorf("%dD: cost %v, want 9; %v", c.dimension, r.Cost, err)
		}
	}
}

func TestChoose(t *testing.T) {
	for _, c := range []struct {
		points, side int
		auto, exact  route
	}{
		{100, 200, byMatrix, byMatrix},
		{500, 64, byMatrix, byMatrix},
		{4000, 64, byGridSimplex, byGridSimplex},
		{5000, 256, byMatrix, byMatrix},
		{60000, 256, byHOT, byGridSimplex},
		{20000, 40000, byMatrix, byMatrix},
	} {
		for solver, want := range map[Solver]route{Auto: c.auto, Exact: c.exact, Grid: byHOT} {
			if got := choose(solver, c.points, c.points, c.side, c.side); got != want {
				t.Errorf("%+v, solver %d: route %d, want %d", c, solver, got, want)
			}
		}
	}
}

func TestProgressCanCancel(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 4))
	p := Problem{scatter(random, 300, 2, 40, 1), scatter(random, 300, 2, 40, 2)}
	for _, solver := range []Solver{Exact, Grid} {
		ctx, cancel := context.WithCancel(t.Context())
		if _, err := Solve(ctx, p, Options{Solver: solver, Progress: func(ot.Progress) { cancel() }}); !errors.Is(err, context.Canceled) {
			t.Errorf("solver %d: error %v", solver, err)
		}
		cancel()
	}
}

func TestRefusals(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 5))
	of := func(points ...[]float64) Cloud { return Cloud{Points: points} }
	one, solid, many := of([]float64{1, 2}), of([]float64{1, 2, 3}), scatter(random, 17000, 2, 0, 1)
	solve := func(source, target Cloud, solver Solver) error {
		_, err := Solve(t.Context(), Problem{source, target}, Options{Solver: solver})
		return err
	}
	_, pastLimit := Problem{many, many}.Matrix(t.Context(), 17000*17000-1)
	for _, c := range []struct {
		err, want error
		says      string
	}{
		{solve(one, Cloud{}, Auto), ot.ErrInvalid, "target has no points"},
		{solve(of(nil), one, Auto), ot.ErrInvalid, "source point 0 has no coordinates"},
		{solve(of([]float64{1, 2}, []float64{3}), one, Auto), ot.ErrInvalid, "point 1 has 1 coordinates"},
		{solve(of([]float64{1, math.NaN()}), one, Auto), ot.ErrInvalid, "NaN"},
		{solve(of([]float64{1, 1e200}), one, Auto), ot.ErrInvalid, "outside"},
		{solve(Cloud{one.Points, []float64{1, 1}}, one, Auto), ot.ErrInvalid, "2 weights"},
		{solve(Cloud{one.Points, []float64{0}}, one, Auto), ot.ErrInvalid, "no mass"},
		{solve(one, solid, Auto), ot.ErrInvalid, "target points have 3"},
		{solve(one, one, 7), ot.ErrInvalid, "unknown solver"},
		{solve(solid, solid, Grid), ot.ErrInvalid, "exact solver"},
		{solve(many, many, Grid), ot.ErrTooLarge, "exact solver"},
		{solve(many, many, Auto), ot.ErrTooLarge, "HOT"},
		{pastLimit, ot.ErrTooLarge, "limit"},
	} {
		if !errors.Is(c.err, c.want) || !strings.Contains(c.err.Error(), c.says) {
			t.Errorf("error %v, want %v with %q", c.err, c.want, c.says)
		}
	}
}

// BenchmarkRoutes times every route on either side of the limits in choose.
func BenchmarkRoutes(b *testing.B) {
	for _, c := range []struct{ points, lattice int }{{50, 0}, {500, 64}, {2000, 64}, {8000, 64}, {2500, 128}, {8000, 128}} {
		random := rand.New(rand.NewPCG(6, 6))
		p := Problem{merge(scatter(random, c.points, 2, c.lattice, 1)).Cloud, merge(scatter(random, c.points, 2, c.lattice, 0.7)).Cloud}
		for r, name := range []string{byMatrix: "matrix", byGridSimplex: "grid-simplex", byHOT: "hot"} {
			b.Run(fmt.Sprintf("points=%d/lattice=%d/%s", c.points, c.lattice, name), func(b *testing.B) {
				for b.Loop() {
					if _, err := route(r).solve(b.Context(), p, gridThrough(p), Options{}); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}
