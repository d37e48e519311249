//go:build cuda

package cuda

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"testing"

	"github.com/otcolor/otcolor/internal/cudatest"
	"github.com/otcolor/otcolor/internal/simd"
	"github.com/otcolor/otcolor/ot/internal/band"
)

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// openForTest returns an engine whose staging pieces end inside panels and vectors.
func openForTest(t *testing.T) *Engine {
	t.Helper()
	g, err := openGPU(5000)
	check(t, err)
	e := &Engine{gpu: g}
	t.Cleanup(func() { check(t, e.Close()) })
	return e
}

// One engine meets every size, so its buffers both grow and are left with slack.
func TestCUDAIteratesEqualTheCPUs(t *testing.T) {
	cudatest.Use(t)
	e := openForTest(t)
	epochs := []band.Epoch{{Iterations: 1}, {Iterations: 2}, {Iterations: 75}, {Iterations: 20, Relaxation: 1.7}}
	for _, z := range []size{
		grid(1, 2), grid(8, 8), grid(13, 21), grid(1, 40), grid(40, 1), grid(33, 47), grid(300, 5), grid(3, 270),
		{lines: [2]int{19, 6}, nodes: [2]int{70, 3}}, // as when empty rows and columns are dropped
	} {
		for _, uniform := range []bool{false, true} {
			t.Run(fmt.Sprintf("%v,uniform=%t", z, uniform), func(t *testing.T) {
				got, want, cpu := randomState(z, 1, uniform), randomState(z, 1, uniform), band.NewCPU(simd.Best())
				for i, epoch := range epochs {
					restart(got, uint64(i), uniform)
					restart(want, uint64(i), uniform)
					check(t, e.Run(t.Context(), got, epoch))
					check(t, cpu.Run(t.Context(), want, epoch))
					compare(t, got, want)
				}
			})
		}
	}
}

// The longest side that package ot allows must not break a launch limit.
func TestCUDALongestSides(t *testing.T) {
	cudatest.Use(t)
	for _, z := range []size{grid(1<<16, 1), grid(1, 1<<16)} {
		got, want, epoch := randomState(z, 2, true), randomState(z, 2, true), band.Epoch{Iterations: 1}
		check(t, openForTest(t).Run(t.Context(), got, epoch))
		check(t, band.NewCPU(simd.Best()).Run(t.Context(), want, epoch))
		compare(t, got, want)
	}
}

func TestCUDAEnginesSideBySideGiveTheSameBits(t *testing.T) {
	cudatest.Use(t)
	var (
		states [4]*band.State
		wg     sync.WaitGroup
	)
	for i := range states {
		states[i] = randomState(grid(20, 27), 3, true)
		wg.Go(func() {
			e, err := Open()
			if err == nil {
				err = errors.Join(e.Run(t.Context(), states[i], band.Epoch{Iterations: 40}), e.Close())
			}
			if err != nil {
				t.Error(err)
			}
		})
	}
	wg.Wait()
	for _, s := range states[1:] {
		compare(t, s, states[0])
	}
}

func TestCUDAIterationsNeitherCopyNorAllocate(t *testing.T) {
	standIn := cudatest.Load(t)
	e, s := openForTest(t), randomState(grid(16, 24), 4, false)
	run := func(iterations int) cudatest.Counts {
		standIn.Reset(cudatest.Settings{})
		check(t, e.Run(t.Context(), s, band.Epoch{Iterations: iterations}))
		return standIn.Counts()
	}
	first, short, long := run(1), run(1), run(101)
	if long.Uploaded != short.Uploaded || long.Downloaded != short.Downloaded || long.Launches != short.Launches+2*100 {
		t.Errorf("101 iterations took %+v, and one took %+v", long, short)
	}
	if short.Allocations != 0 || long.Allocations != 0 {
		t.Errorf("later epochs made %d and %d allocations", short.Allocations, long.Allocations)
	}
	// For each leg: its masses, its two axes and its lines' masses.
	if got, want := first.Uploaded-short.Uploaded, int64(8*(2*16*24+3*(16+24))); got != want {
		t.Errorf("the first epoch uploaded %d bytes more than the next, want %d", got, want)
	}
}

// A countdown is a context that ends after it has been asked a number of times.
type countdown struct {
	context.Context
	left int
}

func (c *countdown) Err() error {
	if c.left--; c.left < 0 {
		return context.Canceled
	}
	return nil
}

func TestCUDACancellationAtEveryPoint(t *testing.T) {
	cudatest.Use(t)
	run := func(checks, iterations int) error {
		e, err := Open()
		check(t, err)
		defer func() { check(t, e.Close()) }()
		return e.Run(&countdown{t.Context(), checks}, randomState(grid(5, 6), 5, false), band.Epoch{Iterations: iterations})
	}
	checks := 0
	for ; ; checks++ {
		if err := run(checks, 40); err == nil {
			break
		} else if err != context.Canceled {
			t.Fatalf("after %d checks: %v", checks, err)
		}
	}
	if err := run(checks, 1<<40); checks == 0 || err != context.Canceled {
		t.Errorf("an endless epoch, cancelled after %d checks, gave %v", checks, err)
	}
}

// BenchmarkCUDAEpoch times 100 iterations with their transfers, beside the CPU.
func BenchmarkCUDAEpoch(b *testing.B) {
	if !cudatest.OnHardware() {
		b.Skip("the stand-in's speed means nothing")
	}
	gpu, err := Open()
	check(b, err)
	defer func() { check(b, gpu.Close()) }()
	for side := 128; side <= 2048; side *= 2 {
		for _, e := range []interface {
			Name() string
			Run(context.Context, *band.State, band.Epoch) error
		}{band.NewCPU(simd.Best()), gpu} {
			b.Run(fmt.Sprintf("%d/%s", side, e.Name()), func(b *testing.B) {
				s := randomState(grid(side, side), 6, false)
				for b.Loop() {
					check(b, e.Run(b.Context(), s, band.Epoch{Iterations: 100}))
				}
			})
		}
	}
}
