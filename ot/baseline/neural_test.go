package baseline

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/otcolor/otcolor/ot"
	"github.com/otcolor/otcolor/ot/cloud"
	"github.com/otcolor/otcolor/ot/internal/ottest"
	"github.com/otcolor/otcolor/ot/simplex"
)

func gaussian(seed uint64, count int, mean float64, deviations ...float64) (c cloud.Cloud) {
	random := rand.New(rand.NewPCG(seed, 0))
	for range count {
		var point []float64
		for _, d := range deviations {
			point = append(point, mean+d*random.NormFloat64())
		}
		c.Points = append(c.Points, point)
	}
	return c
}

func TestNeuralEnclosesTheExactCost(t *testing.T) {
	weighted := gaussian(5, 30, 0, 1, 1, 1, 1, 1)
	for i := range weighted.Points {
		weighted.Weights = append(weighted.Weights, float64(i%4))
	}
	same := gaussian(1, 20, 0, 1, 1)
	for name, p := range map[string]cloud.Problem{
		"moved and stretched": {Source: gaussian(1, 128, 0, 1, 1), Target: gaussian(2, 128, 2, 2, 0.5)},
		"only stretched":      {Source: gaussian(3, 128, 0, 1, 1), Target: gaussian(4, 128, 0, 2, 0.5)},
		"tiny and far out":    {Source: gaussian(1, 40, 1e3, 1e-4, 1e-4), Target: gaussian(2, 25, 1e3, 3e-4, 1e-5)},
		"weighted, in 5D":     {Source: gaussian(6, 17, 1, 1, 2, 3, 2, 1), Target: weighted},
		"on a line":           {Source: gaussian(1, 30, 0, 1), Target: gaussian(2, 9, 3, 2)},
		"one source":          {Source: gaussian(1, 1, 0, 1, 1), Target: same},
		"one target":          {Source: same, Target: gaussian(2, 3, 1, 0, 0)},
		"identical":           {Source: same, Target: same},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			matrix, err := p.Matrix(t.Context(), MaxCosts)
			if err != nil {
				t.Fatal(err)
			}
			exact, err := simplex.Solve(t.Context(), matrix, simplex.Options{})
			if err != nil {
				t.Fatal(err)
			}
			r, err := Neural(t.Context(), p, Options{Tolerance: 0.09})
			if err != nil {
				t.Fatal(err)
			}
			if err := ottest.Check(matrix, r); err != nil {
				t.Error(err)
			}
			t.Logf("%v: %+v after %d iterations; the optimum is %v", r.Status, r.Bounds, r.Iterations, exact.Cost)
			slack := 1e-11 * (exact.Cost + math.Abs(r.Cost-r.LowerBound))
			if r.Status != ot.Converged || r.LowerBound > exact.Cost+slack || r.Cost < exact.Cost-slack {
				t.Error("that does not enclose the optimum")
			}
			if r.LowerBound < 0.95*exact.Cost-1e-12 || r.Cost > 1.1*exact.Cost+1e-12 {
				t.Error("want the bound within 5% and the plan within 10%")
			}
		})
	}
}

func TestNeuralRepeatsItself(t *testing.T) {
	p := cloud.Problem{Source: gaussian(1, 20, 0, 1, 1), Target: gaussian(2, 20, 0, 2, 1)}
	first, err := Neural(t.Context(), p, Options{MaxIterations: 60})
	if err != nil || first.Status != ot.IterationLimit || first.Iterations != 60 {
		t.Fatalf("got %+v, %v", first, err)
	}
	if second, _ := Neural(t.Context(), p, Options{MaxIterations: 60}); !reflect.DeepEqual(first, second) {
		t.Errorf("got %+v and then %+v", first.Bounds, second.Bounds)
	}
}

func TestNeuralRefusesBadProblems(t *testing.T) {
	flat, many, deep := gaussian(1, 3, 0, 1, 1), gaussian(1, 5793, 0, 1), cloud.Cloud{Points: [][]float64{make([]float64, maxDimension+1)}}
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for _, c := range []struct {
		ctx            context.Context
		source, target cloud.Cloud
		opts           Options
		want           error
	}{
		{t.Context(), flat, cloud.Cloud{}, Options{}, ot.ErrInvalid},
		{t.Context(), flat, many, Options{}, ot.ErrInvalid},
		{t.Context(), flat, flat, Options{Tolerance: 2}, ot.ErrInvalid},
		{t.Context(), many, many, Options{}, ot.ErrTooLarge},
		{t.Context(), deep, deep, Options{}, ot.ErrTooLarge},
		{cancelled, flat, flat, Options{}, context.Canceled},
	} {
		if _, err := Neural(c.ctx, cloud.Problem{Source: c.source, Target: c.target}, c.opts); !errors.Is(err, c.want) {
			t.Errorf("got %v, want %v", err, c.want)
		}
	}
}

func TestNetworkGradientMatchesDifferences(t *testing.T) {
	n, gradient, y := newNetwork(3), zeroNetwork(3), []float64{0.3, -1.2, 0.7}
	n.addGradient(gradient, y, 2)
	for k, weight := range n.all {
		at := func(w float64) float64 { n.all[k] = w; return n.forward(y, new(activations)) }
		want := 2 * (at(weight+1e-6) - at(weight-1e-6)) / 2e-6
		if at(weight); math.Abs(gradient.all[k]-want) > 1e-6 {
			t.Fatalf("weight %d has the slope %v, want %v", k, gradient.all[k], want)
		}
	}
}

func TestNetworkIsConvex(t *testing.T) {
	n, random := zeroNetwork(1), rand.New(rand.NewPCG(1, 2))
	f := func(y float64) float64 { return n.forward([]float64{y}, new(activations)) }
	for range 200 {
		for k := range n.all {
			n.all[k] = random.NormFloat64()
		}
		n.keepConvex()
		if a, b := random.NormFloat64(), random.NormFloat64(); f((a+b)/2) > (f(a)+f(b))/2+1e-9 {
			t.Fatalf("not convex between %v and %v", a, b)
		}
	}
}
