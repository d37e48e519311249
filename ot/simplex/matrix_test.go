package simplex

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/otcolor/otcolor/ot"
	"github.com/otcolor/otcolor/ot/internal/ottest"
)

func near(got, want, relative float64) bool { return math.Abs(got-want) <= relative*math.Abs(want) }

func fill(n int, value func(i int) float64) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = value(i)
	}
	return values
}

func ones(n int) []float64 { return slices.Repeat([]float64{1}, n) }

func withCosts(source, target []float64, cost func(from, to int) float64) ot.MatrixProblem {
	n := len(target)
	return ot.MatrixProblem{Source: source, Target: target, Cost: fill(len(source)*n, func(k int) float64 { return cost(k/n, k%n) })}
}

func randomMasses(random *rand.Rand, n int) []float64 {
	kinds := []func(int) float64{
		func(int) float64 { return 1 },
		func(int) float64 { return float64(random.IntN(3)) },
		func(int) float64 { return random.Float64() },
		func(int) float64 { return math.Pow(10, -12*random.Float64()) },
		func(int) float64 { return math.Pow(10, -300*random.Float64()) },
		func(int) float64 { return float64(random.IntN(10) / 9) },
	}
	masses := fill(n, kinds[random.IntN(len(kinds))])
	masses[random.IntN(n)] = 1
	return masses
}

func randomProblem(random *rand.Rand, maxSide int) ot.MatrixProblem {
	kinds := []func(from, to int) float64{
		func(_, _ int) float64 { return random.Float64() },
		func(_, _ int) float64 { return random.NormFloat64() },
		func(_, _ int) float64 { return float64(random.IntN(3)) },
		func(_, _ int) float64 { return 0 },
		func(_, _ int) float64 { return -7 },
		func(_, _ int) float64 { return 1e9 + random.Float64() },
		func(_, _ int) float64 { return math.Pow(10, 60*random.Float64()) },
		func(from, to int) float64 { return float64(from * to) },
		func(from, to int) float64 { return math.Abs(float64(from/3 - to/2)) },
	}
	cost := kinds[random.IntN(len(kinds))]
	scale := []float64{1, 1, 1e200, 1e-250}[random.IntN(4)]
	source, target := randomMasses(random, 1+random.IntN(maxSide)), randomMasses(random, 1+random.IntN(maxSide))
	return withCosts(source, target, func(from, to int) float64 { return scale * cost(from, to) })
}

// solved returns the result for p, after checking that it proves itself optimal.
func solved(t testing.TB, p ot.MatrixProblem) *ot.Result {
	t.Helper()
	r, err := Solve(t.Context(), p, Options{})
	if err != nil {
		t.Fatal(err)
	}
	if err := ottest.Check(p, r); err != nil {
		t.Fatal(err)
	}
	if r.Status != ot.Optimal || r.Gap() != 0 || len(r.Plan) >= len(p.Source)+len(p.Target) {
		t.Fatalf("status %v, bounds %+v, %d moves", r.Status, r.Bounds, len(r.Plan))
	}
	for k, c := range p.Cost {
		if from, to := k/len(p.Target), k%len(p.Target); r.SourcePotential[from]+r.TargetPotential[to] > c {
			t.Fatalf("the potentials exceed the cost from %d to %d, if only by rounding", from, to)
		}
	}
	return r
}

func TestRandomProblems(t *testing.T) {
	for seed := range uint64(1500) {
		solved(t, randomProblem(rand.New(rand.NewPCG(seed, 5)), []int{3, 8, 20, 40, 120}[seed%5]))
	}
}

func bestAssignment(cost []float64, n int, taken []int) float64 {
	if len(taken) == n {
		return 0
	}
	best := math.Inf(1)
	for to := range n {
		if !slices.Contains(taken, to) {
			best = min(best, cost[len(taken)*n+to]+bestAssignment(cost, n, append(taken, to)))
		}
	}
	return best
}

func TestAssignmentsMatchBruteForce(t *testing.T) {
	random := rand.New(rand.NewPCG(6, 6))
	for range 300 {
		n, levels := 1+random.IntN(6), 1+random.IntN(20)
		p := withCosts(ones(n), ones(n), func(_, _ int) float64 { return float64(1 + random.IntN(levels)) })
		r := solved(t, p)
		if want := bestAssignment(p.Cost, n, nil) / float64(n); !near(r.Cost, want, 1e-14) || len(r.Plan) != n {
			t.Fatalf("%d moves cost %v, want %d that cost %v, for %v", len(r.Plan), r.Cost, n, want, p.Cost)
		}
	}
}

func TestDegenerateProblems(t *testing.T) {
	const n = 300
	for name, c := range map[string]struct {
		targets int
		cost    func(from, to int) float64
		want    float64
	}{
		"all tied":         {n, func(_, _ int) float64 { return 3 }, 3},
		"separable":        {n, func(from, to int) float64 { return float64(from + 2*to) }, 1.5 * (n - 1)},
		"shift on a line":  {n, func(from, to int) float64 { return math.Abs(float64(to + 40 - from)) }, 40},
		"duplicate points": {n, func(from, to int) float64 { return square(float64(from%5 - to%5 - 2)) }, 4},
		"three to one":     {n / 3, func(from, to int) float64 { return square(float64(from - 3*to - 1)) }, 2.0 / 3},
	} {
		t.Run(name, func(t *testing.T) {
			// Tenths are inexact, but equal all the same.
			r := solved(t, withCosts(slices.Repeat([]float64{0.1}, n), ones(c.targets), c.cost))
			if !near(r.Cost, c.want, 1e-14) || len(r.Plan) != n {
				t.Errorf("%d moves cost %v, want %d that cost %v", len(r.Plan), r.Cost, n, c.want)
			}
		})
	}
}

func TestTinyMassesKeepTheirPrecision(t *testing.T) {
	r := solved(t, ot.MatrixProblem{Source: []float64{1, 1e-12, 1e-20}, Target: []float64{1}, Cost: []float64{0, 1, 1e8}})
	if want := 2e-12 / (1 + 1e-12); !near(r.Cost, want, 1e-14) {
		t.Errorf("cost %v, want %v", r.Cost, want)
	}
}

func TestHugeCostsForbidMoves(t *testing.T) {
	// Three groups must each keep to themselves.
	problem := func(forbidden float64) ot.MatrixProblem {
		random := rand.New(rand.NewPCG(7, 7))
		return withCosts(ones(90), ones(141), func(from, to int) float64 {
			if from%3 != to%3 || random.IntN(4) == 0 {
				return forbidden
			}
			return random.Float64()
		})
	}
	want := solved(t, problem(1000)).Cost
	for _, forbidden := range []float64{1e9, 1e18, 1e30, 1e100, math.MaxFloat64} {
		r := solved(t, problem(forbidden))
		if largest := max(slices.Max(r.SourcePotential), -slices.Min(r.SourcePotential)); !near(r.Cost, want, 1e-14) || largest > 1e5 {
			t.Errorf("with %g: cost %v, want %v; potentials reach %g", forbidden, r.Cost, want, largest)
		}
	}
}

func TestSubnormalCosts(t *testing.T) {
	const unit = math.SmallestNonzeroFloat64
	r, err := Solve(t.Context(), ot.MatrixProblem{Source: ones(2), Target: ones(2), Cost: []float64{3 * unit, 2 * unit, 2 * unit, 2 * unit}}, Options{})
	if want := (ot.Plan{{From: 0, To: 1, Mass: 0.5}, {From: 1, To: 0, Mass: 0.5}}); err != nil || !slices.Equal(r.Plan, want) {
		t.Errorf("got %+v, %v", r, err)
	}
}

func TestLopsidedProblems(t *testing.T) {
	random := rand.New(rand.NewPCG(8, 8))
	for _, size := range [][2]int{{1, 3000}, {3000, 1}, {3, 3000}, {3000, 3}} {
		solved(t, points{size[0], size[1], 2, true, 1}.problem(random))
	}
}

func TestSolveIsRepeatableAndLeavesItsInput(t *testing.T) {
	problem := func() ot.MatrixProblem { return points{150, 200, 2, true, 1}.problem(rand.New(rand.NewPCG(9, 9))) }
	p := problem()
	if !reflect.DeepEqual(solved(t, p), solved(t, p)) || !reflect.DeepEqual(p, problem()) {
		t.Error("two runs differ, or changed the problem")
	}
}

// A solver runs one fixed problem.
type solver func(context.Context, Options) (*ot.Result, error)

func TestProgressAndCancellation(t *testing.T) {
	random := rand.New(rand.NewPCG(10, 10))
	matrix := points{300, 300, 2, true, 2}.problem(random)
	noise := func(int) float64 { return random.Float64() }
	grid := ot.GridProblem{Grid: ot.UnitGrid(30, 30), Source: fill(900, noise), Target: fill(900, noise)}
	for name, c := range map[string]struct {
		side  int
		solve solver
	}{
		"matrix": {300, func(ctx context.Context, o Options) (*ot.Result, error) { return Solve(ctx, matrix, o) }},
		"grid":   {30, func(ctx context.Context, o Options) (*ot.Result, error) { return SolveGrid(ctx, grid, o) }},
	} {
		t.Run(name, func(t *testing.T) {
			var reports []ot.Progress
			r, err := c.solve(t.Context(), Options{Progress: func(p ot.Progress) { reports = append(reports, p) }})
			if err != nil || len(reports) == 0 {
				t.Fatalf("%d reports, error %v", len(reports), err)
			}
			pivots := 0
			for _, p := range reports {
				encloses := p.LowerBound <= r.Cost*(1+1e-12) && p.Cost >= r.Cost*(1-1e-12) && !math.IsInf(p.Cost, 0)
				if p.Iterations < pivots || p.Iterations > r.Iterations || p.Rows == c.side && !encloses {
					t.Errorf("report %+v, but %d pivots end at %v", p, r.Iterations, r.Cost)
				}
				pivots = p.Iterations
			}

			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			if r, err := c.solve(ctx, Options{Progress: func(ot.Progress) { cancel() }}); r != nil || err != context.Canceled {
				t.Errorf("cancelled while running: error %v", err)
			}
			if r, err := c.solve(ctx, Options{}); r != nil || err != context.Canceled {
				t.Errorf("cancelled beforehand: error %v", err)
			}
		})
	}
}

func TestRefusals(t *testing.T) {
	const huge = math.MaxFloat64
	matrix := func(source, target []float64, costs ...float64) error {
		_, err := Solve(t.Context(), ot.MatrixProblem{Source: source, Target: target, Cost: costs}, Options{})
		return err
	}
	grid := func(rows, cols int) error {
		_, err := SolveGrid(t.Context(), ot.GridProblem{Grid: ot.UnitGrid(rows, cols)}, Options{})
		return err
	}
	for name, c := range map[string]struct {
		err, want error
		says      string
	}{
		"no points":     {matrix(nil, nil), ot.ErrInvalid, "no mass"},
		"negative mass": {matrix([]float64{-1}, ones(1), 0), ot.ErrInvalid, "negative"},
		"NaN cost":      {matrix(ones(1), ones(1), math.NaN()), ot.ErrInvalid, "NaN"},
		"overflow":      {matrix(ones(2), ones(1), huge, -huge), ot.ErrInvalid, "overflow"},
		"many costs":    {matrix(ones(16385), ones(16384)), ot.ErrTooLarge, "HOT"},
		"many points":   {CheckSize(1, MaxPoints), ot.ErrTooLarge, "HOT"},
		"int overflow":  {CheckSize(math.MaxInt, math.MaxInt), ot.ErrTooLarge, "HOT"},
		"large grid":    {grid(513, 512), ot.ErrTooLarge, "HOT"},
		"largest grid":  {grid(512, 512), ot.ErrInvalid, "masses"},
	} {
		if !errors.Is(c.err, c.want) || !strings.Contains(c.err.Error(), c.says) {
			t.Errorf("%s: error %v, want %v with %q", name, c.err, c.want, c.says)
		}
	}
}
