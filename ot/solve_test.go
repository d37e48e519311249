package ot_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"testing"

	"github.com/otcolor/otcolor/ot"
	"github.com/otcolor/otcolor/ot/internal/ottest"
)

func TestBoundsEncloseLinearProgram(t *testing.T) {
	for seed := range uint64(40) {
		r := rand.New(rand.NewPCG(seed, 1))
		// Some grids are long enough to have a coarser level.
		rows := 1 + r.IntN(16)
		p := unevenProblem(r, rows, 1+r.IntN(max(2, 24/rows)))
		optimum := linearProgramCost(t, p.Source, p.Target, p.Grid.Cost)
		for _, opts := range []ot.Options{{Tolerance: 0.2}, {Tolerance: 1e-7}, {Method: ot.UniformHOT}, {Method: ot.ADMM}} {
			result := mustSolve(t, p, opts)
			verifyProof(t, p, result)
			if result.Status != ot.Converged || result.LowerBound > optimum+1e-9 || result.Cost < optimum-1e-9 {
				t.Errorf("seed %d, %+v: %v with %+v, but the optimum is %v", seed, opts, result.Status, result.Bounds, optimum)
			}
		}
	}
}

func TestConvergesOnAnyShape(t *testing.T) {
	for seed := range uint64(30) {
		r := rand.New(rand.NewPCG(seed, 2))
		p := unevenProblem(r, 1+r.IntN(45), 1+r.IntN(45))
		if testing.Short() && len(p.Source) > 200 {
			continue
		}
		opts := ot.Options{Method: ot.Method(seed % 3), MaxIterations: 50_000}
		result := mustSolve(t, p, opts)
		verifyProof(t, p, result)
		if result.Status != ot.Converged || result.Gap() > 1e-3 {
			t.Errorf("seed %d: %v with gap %g", seed, result.Status, result.Gap())
		}
	}
}

func when(condition bool) float64 {
	if condition {
		return 1
	}
	return 0
}

func TestHardCases(t *testing.T) {
	const n, unknown = 40, -1
	r := rand.New(rand.NewPCG(3, 0))
	square := func(draw func(i, j int) (float64, float64)) ot.GridProblem { return drawnProblem(n, n, draw) }
	noise := func(_, _ int) (float64, float64) { return r.Float64(), r.Float64() }
	spike := func(i, j, row, col int) float64 { return r.Float64() + when(i == row && j == col)*999*n*n/2 }
	onLines := func(at func(i float64) float64) ot.GridProblem {
		p := square(noise)
		for i := range n {
			p.Grid.Rows[i], p.Grid.Cols[i] = at(float64(i)), at(float64(i))
		}
		return p
	}
	for _, c := range []struct {
		name    string
		problem ot.GridProblem
		optimum float64
	}{
		{"two distant points", square(func(i, j int) (float64, float64) { return when(i+j == 0), when(i+j == 2*n-2) }), 2 * (n - 1) * (n - 1)},
		{"disjoint supports", square(func(i, j int) (float64, float64) { return when(i+j < n/2) * r.Float64(), when(i > j+n/2) }), unknown},
		{"checkerboard and inverse", square(func(i, j int) (float64, float64) { return when((i+j)%2 == 0), when((i+j)%2 == 1) }), 1},
		{"one heavy bin", square(func(i, j int) (float64, float64) { return spike(i, j, 9, 30), r.Float64() }), unknown},
		{"two heavy bins", square(func(i, j int) (float64, float64) { return spike(i, j, 9, 30), spike(i, j, 11, 29) }), unknown},
		{"white noise", square(noise), unknown},
		{"one row", drawnProblem(1, 500, noise), unknown},
		{"one column", drawnProblem(500, 1, noise), unknown},
		{"two rows", drawnProblem(2, 500, noise), unknown},
		{"twelve orders of magnitude", square(func(_, _ int) (float64, float64) {
			return math.Pow(10, -12*r.Float64()), math.Pow(10, -12*r.Float64())
		}), unknown},
		{"tails that underflow", square(func(i, j int) (float64, float64) {
			x, y := float64(i-n/2), float64(j-n/2)
			return math.Exp(-(x*x + y*y + 1.9*x*y)), math.Exp(-(x*x + y*y - 1.9*x*y))
		}), unknown},
		{"scattered points", square(func(_, _ int) (float64, float64) { return when(r.IntN(30) == 0), when(r.IntN(30) == 0) }), unknown},
		{"disc into ring", square(func(i, j int) (float64, float64) {
			d := math.Hypot(float64(i-n/2), float64(j-n/2+1))
			return when(d < 5), when(d > 15 && d < 18)
		}), unknown},
		{"huge masses", square(func(_, _ int) (float64, float64) { return 1e308 * r.Float64(), 1e-310 * r.Float64() }), unknown},
		{"tiny grid", onLines(func(i float64) float64 { return 1e-40 * i }), unknown},
		{"huge grid", onLines(func(i float64) float64 { return 1e40 * i }), unknown},
		{"grid far from zero", onLines(func(i float64) float64 { return 1e9 + i }), unknown},
		{"spacing that grows a millionfold", onLines(func(i float64) float64 { return math.Pow(1.43, i) }), unknown},
		{"lines that nearly touch", onLines(func(i float64) float64 { return math.Floor(i/2) + 1e-9*i }), unknown},
	} {
		t.Run(c.name, func(t *testing.T) {
			result := mustSolve(t, c.problem, ot.Options{MaxIterations: 50_000})
			t.Log(result.Iterations, "iterations")
			verifyProof(t, c.problem, result)
			if result.Status != ot.Converged || result.Gap() > 1e-3 {
				t.Errorf("%v with %+v", result.Status, result.Bounds)
			}
			if c.optimum != unknown && (result.LowerBound > c.optimum+1e-9 || result.Cost < c.optimum-1e-9) {
				t.Errorf("%+v, but the optimum is %v", result.Bounds, c.optimum)
			}
		})
	}
}

func TestEasyProblemsNeedNoIterations(t *testing.T) {
	texture := func(i, j int) float64 {
		return when(i >= 0 && i < 30 && j >= 0 && j < 30) * (1.5 + math.Sin(float64(i*j)))
	}
	for name, c := range map[string]struct {
		draw         func(i, j int) (float64, float64)
		cost, within float64
	}{
		"identical":      {func(i, j int) (float64, float64) { return texture(i, j), 7 * texture(i, j) }, 0, 1e-12},
		"near-identical": {func(i, j int) (float64, float64) { return texture(i, j), texture(i, j) * (1 + 1e-6*texture(j+1, i)) }, 0, 1e-5},
		"faint noise":    {func(i, j int) (float64, float64) { return texture(i, j), texture(i, j) * (1 + 1e-4*texture(j+1, i)) }, 0, 1e-3},
		"shifted":        {func(i, j int) (float64, float64) { return texture(i, j), texture(i-3, j-4) }, 25, 1e-12},
	} {
		p := drawnProblem(36, 40, c.draw)
		result := mustSolve(t, p, ot.Options{})
		verifyProof(t, p, result)
		if result.Iterations != 0 || result.Status != ot.Converged || math.Abs(result.Cost-c.cost) > c.within {
			t.Errorf("%s: %v after %d iterations at cost %v", name, result.Status, result.Iterations, result.Cost)
		}
	}
}

func TestStoppingRules(t *testing.T) {
	p := unevenProblem(rand.New(rand.NewPCG(4, 0)), 23, 19)
	const never = 1e-14

	for _, limit := range []int{1, 2, 51, 400} {
		result := mustSolve(t, p, ot.Options{Tolerance: never, MaxIterations: limit})
		verifyProof(t, p, result)
		if result.Status != ot.IterationLimit || result.Iterations != limit {
			t.Errorf("limit %d: %v after %d iterations", limit, result.Status, result.Iterations)
		}
	}
	result := mustSolve(t, p, ot.Options{Tolerance: never, AbsTolerance: 0.1})
	if gap := result.Cost - result.LowerBound; result.Status != ot.Converged || gap > 0.1 || gap < 1e-3 {
		t.Errorf("absolute tolerance: %v with gap %g", result.Status, gap)
	}
	result = mustSolve(t, p, ot.Options{Tolerance: never, KKTTolerance: 1e-6})
	verifyProof(t, p, result)
	if result.Status != ot.KKTReached || !(result.KKTResidual > 0 && result.KKTResidual <= 1e-6) {
		t.Errorf("KKT tolerance: %v with residual %g", result.Status, result.KKTResidual)
	}
}

func TestSkipResidualChangesNothingElse(t *testing.T) {
	p := unevenProblem(rand.New(rand.NewPCG(5, 0)), 18, 26)
	with, without := mustSolve(t, p, ot.Options{}), mustSolve(t, p, ot.Options{SkipResidual: true})
	if with.KKTResidual == 0 || without.KKTResidual != 0 || with.Bounds != without.Bounds {
		t.Errorf("residuals %g and %g, bounds %v and %v", with.KKTResidual, without.KKTResidual, with.Bounds, without.Bounds)
	}
}

func TestProgressAndCancellation(t *testing.T) {
	p := unevenProblem(rand.New(rand.NewPCG(5, 0)), 18, 26)
	var reports []ot.Progress
	result := mustSolve(t, p, ot.Options{Progress: func(p ot.Progress) { reports = append(reports, p) }})
	first, last := reports[0], reports[len(reports)-1]
	if first.Rows >= 18 || last.Rows != 18 || last.Cols != 26 || last.Iterations != result.Iterations || last.Gap() > 1e-3 {
		t.Errorf("the reports run from %+v to %+v", first, last)
	}

	for stopAt := range reports {
		ctx, cancel := context.WithCancel(t.Context())
		calls := 0
		_, err := ot.Solve(ctx, p, ot.Options{Progress: func(ot.Progress) {
			if calls++; calls > stopAt {
				cancel()
			}
		}})
		cancel()
		if !errors.Is(err, context.Canceled) || calls != stopAt+1 {
			t.Fatalf("cancelled in report %d: %v after %d reports", stopAt+1, err, calls)
		}
	}
}

func TestResultDoesNotDependOnCores(t *testing.T) {
	if testing.Short() {
		t.Skip("needs a large grid")
	}
	p := unevenProblem(rand.New(rand.NewPCG(6, 0)), 100, 70)
	source := slices.Clone(p.Source)
	solve := func(cores int) *ot.Result {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores))
		// A KKT tolerance keeps the full grid to the band iteration.
		return mustSolve(t, p, ot.Options{Tolerance: 0.02, KKTTolerance: 1e-15, Device: ot.CPU})
	}
	if want := solve(1); !reflect.DeepEqual(solve(2), want) || !reflect.DeepEqual(solve(7), want) {
		t.Error("the result depends on GOMAXPROCS")
	}
	if !slices.Equal(p.Source, source) {
		t.Error("Solve changed its input")
	}
}

func TestInvalidInput(t *testing.T) {
	nan, inf := math.NaN(), math.Inf(1)
	for name, spoil := range map[string]func(*ot.GridProblem, *ot.Options){
		"no grid":           func(p *ot.GridProblem, _ *ot.Options) { *p = ot.GridProblem{} },
		"unsorted rows":     func(p *ot.GridProblem, _ *ot.Options) { slices.Reverse(p.Grid.Rows) },
		"repeated column":   func(p *ot.GridProblem, _ *ot.Options) { p.Grid.Cols[1] = p.Grid.Cols[0] },
		"NaN row":           func(p *ot.GridProblem, _ *ot.Options) { p.Grid.Rows[1] = nan },
		"infinite column":   func(p *ot.GridProblem, _ *ot.Options) { p.Grid.Cols[2] = inf },
		"short target":      func(p *ot.GridProblem, _ *ot.Options) { p.Target = p.Target[1:] },
		"NaN mass":          func(p *ot.GridProblem, _ *ot.Options) { p.Source[2] = nan },
		"infinite mass":     func(p *ot.GridProblem, _ *ot.Options) { p.Target[2] = inf },
		"negative mass":     func(p *ot.GridProblem, _ *ot.Options) { p.Target[0] = -1e-30 },
		"no mass":           func(p *ot.GridProblem, _ *ot.Options) { clear(p.Source) },
		"NaN tolerance":     func(_ *ot.GridProblem, o *ot.Options) { o.Tolerance = nan },
		"tolerance of 1":    func(_ *ot.GridProblem, o *ot.Options) { o.Tolerance = 1 },
		"negative absolute": func(_ *ot.GridProblem, o *ot.Options) { o.AbsTolerance = -1 },
		"infinite KKT":      func(_ *ot.GridProblem, o *ot.Options) { o.KKTTolerance = inf },
		"negative limit":    func(_ *ot.GridProblem, o *ot.Options) { o.MaxIterations = -1 },
		"unknown method":    func(_ *ot.GridProblem, o *ot.Options) { o.Method = 9 },
		"unknown device":    func(_ *ot.GridProblem, o *ot.Options) { o.Device = -1 },
	} {
		p, opts := unevenProblem(rand.New(rand.NewPCG(7, 0)), 2, 3), ot.Options{}
		spoil(&p, &opts)
		if _, err := ot.Solve(t.Context(), p, opts); !errors.Is(err, ot.ErrInvalid) {
			t.Errorf("%s: got %v, want ErrInvalid", name, err)
		}
	}
	if _, err := ot.Solve(t.Context(), ot.GridProblem{Grid: ot.UnitGrid(2049, 2048)}, ot.Options{}); !errors.Is(err, ot.ErrTooLarge) {
		t.Errorf("got %v, want ErrTooLarge", err)
	}
}

func TestCertifyRepairsAnyGuess(t *testing.T) {
	for seed := range uint64(50) {
		r := rand.New(rand.NewPCG(seed, 8))
		p := unevenProblem(r, 1+r.IntN(12), 1+r.IntN(12))
		middle, potential := make([]float64, p.Grid.Bins()), make([]float64, p.Grid.Bins())
		for bin := range middle {
			middle[bin], potential[bin] = when(r.IntN(5) < int(seed%5))*r.Float64(), 5*r.NormFloat64()
		}
		result, err := ot.Certify(p, middle, potential)
		if err != nil {
			t.Fatal(err)
		}
		verifyProof(t, p, result)
	}
}

func TestCertifyKeepsAGoodAnswer(t *testing.T) {
	p := unevenProblem(rand.New(rand.NewPCG(9, 0)), 14, 9)
	solved := mustSolve(t, p, ot.Options{Tolerance: 1e-6})
	middle := make([]float64, p.Grid.Bins())
	for _, m := range solved.Flow.First {
		middle[m.To] += m.Mass
	}
	if result, err := ot.Certify(p, middle, solved.TargetPotential); err != nil || result.Gap() > 1e-6 {
		t.Errorf("got %+v, %v", result, err)
	}
	middle[3] = math.NaN()
	for _, bad := range [][]float64{middle, nil} {
		if _, err := ot.Certify(p, bad, solved.TargetPotential); !errors.Is(err, ot.ErrInvalid) {
			t.Errorf("got %v, want ErrInvalid", err)
		}
	}
}

func TestSolve1DMatchesLinearProgram(t *testing.T) {
	for seed := range uint64(60) {
		r := rand.New(rand.NewPCG(seed, 10))
		line := func() ot.Line {
			l := ot.Line{At: []float64{r.NormFloat64()}, Mass: []float64{1}}
			for range r.IntN(8) { // unsorted, with ties and empty points
				l.At, l.Mass = append(l.At, float64(r.IntN(6))), append(l.Mass, max(0, r.Float64()-0.2))
			}
			return l
		}
		source, target := line(), line()
		cost := func(i, j int) float64 { return math.Pow(source.At[i]-target.At[j], 2) }
		result, err := ot.Solve1D(source, target)
		if err != nil {
			t.Fatal(err)
		}
		p := ot.MatrixProblem{Source: source.Mass, Target: target.Mass}
		for k := range len(source.At) * len(target.At) {
			p.Cost = append(p.Cost, cost(k/len(target.At), k%len(target.At)))
		}
		if err := ottest.Check(p, result); err != nil {
			t.Errorf("seed %d: %v", seed, err)
		}
		if optimum := linearProgramCost(t, source.Mass, target.Mass, cost); math.Abs(result.Cost-optimum) > 1e-9 {
			t.Errorf("seed %d: cost %v, want %v", seed, result.Cost, optimum)
		}
	}
	good := ot.Line{At: []float64{0}, Mass: []float64{1}}
	for _, bad := range []ot.Line{{}, {At: good.At}, {At: []float64{math.NaN()}, Mass: good.Mass}, {At: good.At, Mass: []float64{-1}}} {
		if _, err := ot.Solve1D(good, bad); !errors.Is(err, ot.ErrInvalid) {
			t.Errorf("%+v: got %v, want ErrInvalid", bad, err)
		}
	}
}

func TestDeviceNamesRoundTrip(t *testing.T) {
	for _, want := range []ot.Device{ot.Auto, ot.CPU, ot.CUDA} {
		var got ot.Device
		if err := got.UnmarshalText(fmt.Append(nil, want)); err != nil || got != want {
			t.Errorf("%v: got %v, %v", want, got, err)
		}
	}
	if err := new(ot.Device).UnmarshalText([]byte("gpu")); err == nil {
		t.Error(`"gpu" was accepted`)
	}
}
