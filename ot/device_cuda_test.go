//go:build cuda

package ot_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"strings"
	"sync"
	"testing"

	"github.com/otcolor/otcolor/internal/cudatest"
	"github.com/otcolor/otcolor/internal/dotmark"
	"github.com/otcolor/otcolor/ot"
)

// ripples returns two patterns of waves with empty troughs, on an uneven grid.
// The source lacks its first row, so the legs differ in every size.
func ripples(rows, cols int) ot.GridProblem {
	r := rand.New(rand.NewPCG(uint64(rows), uint64(cols)))
	p := ot.GridProblem{Grid: ot.UnitGrid(rows, cols)}
	for _, at := range [][]float64{p.Grid.Rows, p.Grid.Cols} {
		for i := range at {
			at[i] += 0.8 * r.Float64()
		}
	}
	for bin := range rows * cols {
		y, x := float64(bin/cols)/float64(rows), float64(bin%cols)/float64(cols)
		p.Source = append(p.Source, max(0, 0.7+math.Sin(7*x+5*y))*(1+r.Float64()))
		p.Target = append(p.Target, max(0, 0.8+math.Cos(9*x*y-4*y))*(1+r.Float64()))
	}
	clear(p.Source[:cols])
	return p
}

func solveOn(t testing.TB, device ot.Device, p ot.GridProblem, opts ot.Options) *ot.Result {
	t.Helper()
	opts.Device = device
	r, err := ot.Solve(t.Context(), p, opts)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestCUDASolvesAsTheCPUDoes(t *testing.T) {
	cudatest.Use(t)
	for name, opts := range map[string]ot.Options{"hot": {}, "uniform": {Method: ot.UniformHOT}, "admm": {Method: ot.ADMM}} {
		for _, size := range [][2]int{{5, 9}, {27, 14}, {11, 50}} {
			t.Run(fmt.Sprintf("%s/%dx%d", name, size[0], size[1]), func(t *testing.T) {
				p := ripples(size[0], size[1])
				got, want := solveOn(t, ot.CUDA, p, opts), solveOn(t, ot.CPU, p, opts)
				if got.Kernel != "cuda" || want.Kernel == "cuda" || got.Status != ot.Converged || got.Iterations == 0 {
					t.Errorf("%s, compared with %s: %v in %d iterations", got.Kernel, want.Kernel, got.Status, got.Iterations)
				}
				if got.Kernel = want.Kernel; !reflect.DeepEqual(got, want) {
					t.Errorf("the results differ: got %+v, want %+v", got.Bounds, want.Bounds)
				}
			})
		}
	}
}

// The device runs the coarse levels, and the host the cumulative iteration.
func TestCUDAAgreesOnALargeGrid(t *testing.T) {
	cudatest.Use(t)
	p := ripples(66, 65)
	got, want := solveOn(t, ot.CUDA, p, ot.Options{}), solveOn(t, ot.CPU, p, ot.Options{})
	if got.Kernel = want.Kernel; !reflect.DeepEqual(got, want) {
		t.Errorf("the results differ: got %+v, want %+v", got.Bounds, want.Bounds)
	}
}

func TestCUDABoundsEncloseDOTmarkCosts(t *testing.T) {
	cudatest.Use(t)
	largest := 32 // the stand-in is slow
	if cudatest.OnHardware() {
		largest = math.MaxInt
	}
	dotmark.Each(t, largest, func(c dotmark.Case, p ot.GridProblem) {
		r := solveOn(t, ot.CUDA, p, ot.Options{})
		t.Logf("%v: %v ≤ %v ≤ %v", c, r.LowerBound, c.Cost, r.Cost)
		if slack := 1e-11 * c.Cost; !(r.LowerBound <= c.Cost+slack && c.Cost-slack <= r.Cost && r.Gap() <= 1e-3) {
			t.Errorf("%v: the bounds miss the exact cost, or are too far apart", c)
		}
	})
}

func TestCUDAConcurrentSolvesGiveOneAnswer(t *testing.T) {
	cudatest.Use(t)
	p := ripples(15, 18)
	want := solveOn(t, ot.CUDA, p, ot.Options{})
	var wg sync.WaitGroup
	for range 4 {
		wg.Go(func() {
			if got, err := ot.Solve(t.Context(), p, ot.Options{Device: ot.CUDA}); err != nil || !reflect.DeepEqual(got, want) {
				t.Errorf("the result differs; error %v", err)
			}
		})
	}
	wg.Wait()
}

func TestCUDACancelledSolveFreesTheDevice(t *testing.T) {
	cudatest.Use(t) // which looks for leaks
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	_, err := ot.Solve(ctx, ripples(30, 30), ot.Options{Device: ot.CUDA, Progress: func(p ot.Progress) {
		if p.Iterations > 0 {
			cancel()
		}
	}})
	if err != context.Canceled {
		t.Errorf("got %v, want context.Canceled", err)
	}
}

func TestCUDAFailuresReachTheCaller(t *testing.T) {
	standIn := cudatest.Load(t)
	p := ripples(5, 9)
	solveOn(t, ot.CUDA, p, ot.Options{})
	calls := standIn.Counts().Calls
	for _, c := range []struct {
		settings cudatest.Settings
		noDevice bool
		want     string
	}{
		{cudatest.Settings{NoDevices: 1}, true, "found no GPU"},
		{cudatest.Settings{MemoryLimit: 1000}, false, "too little free memory"},
		{cudatest.Settings{FailCall: calls / 2, FailResult: cudatest.Unknown}, false, "the GPU failed"},
		{cudatest.Settings{FailCall: calls, FailResult: cudatest.Unknown}, false, "releasing the GPU"},
	} {
		standIn.Reset(c.settings)
		r, err := ot.Solve(t.Context(), p, ot.Options{Device: ot.CUDA})
		if r != nil || err == nil || !strings.Contains(err.Error(), c.want) || errors.Is(err, ot.ErrNoDevice) != c.noDevice {
			t.Errorf("with %+v: got %v, want %q", c.settings, err, c.want)
		}
		if counts := standIn.Counts(); counts.Live != 0 || counts.Abandoned != 0 {
			t.Errorf("with %+v: left %+v", c.settings, counts)
		}
	}
}

func TestCUDAIsLeftAloneUnlessWanted(t *testing.T) {
	standIn := cudatest.Load(t)
	for _, device := range []ot.Device{ot.Auto, ot.CPU} {
		if r := solveOn(t, device, ripples(64, 64), ot.Options{}); r.Kernel == "cuda" || standIn.Counts().Calls != 0 {
			t.Errorf("%v ran on %s, with %d driver calls", device, r.Kernel, standIn.Counts().Calls)
		}
	}
}

// BenchmarkCUDASolve times whole solves, the start of the driver's context included.
// It uses a method that keeps to bands, which are what the GPU runs.
func BenchmarkCUDASolve(b *testing.B) {
	if !cudatest.OnHardware() {
		b.Skip("the stand-in's speed means nothing")
	}
	for side := 128; side <= 1024; side *= 2 {
		p := ripples(side, side)
		for _, device := range []ot.Device{ot.CPU, ot.CUDA, ot.Auto} {
			b.Run(fmt.Sprintf("%d/%v", side, device), func(b *testing.B) {
				for b.Loop() {
					solveOn(b, device, p, ot.Options{Method: ot.UniformHOT})
				}
			})
		}
	}
}
