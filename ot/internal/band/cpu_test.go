package band

import (
	"context"
	"errors"
	"math/rand/v2"
	"reflect"
	"runtime"
	"strconv"
	"testing"

	"github.com/otcolor/otcolor/internal/simd"
)

// twoEpochs runs both kinds of step, for an odd and an even number of iterations.
func twoEpochs(t *testing.T, level simd.Level, s *State) *State {
	cpu := NewCPU(level)
	s.UseScaledSteps(0.05)
	first := cpu.Run(t.Context(), s, Epoch{Iterations: 7})
	s.UseUniformSteps(0.01)
	if err := errors.Join(first, cpu.Run(t.Context(), s, Epoch{Iterations: 6, Relaxation: 1.7})); err != nil {
		t.Fatal(err)
	}
	return s
}

func TestKernelsMatchGoTwins(t *testing.T) {
	if simd.Best() == simd.Go {
		t.Skip("no assembly kernels on this processor or in this build")
	}
	r := rand.New(rand.NewPCG(4, 0))
	for seed := range uint64(40) {
		size := func() int { return 1 + r.IntN(40) }
		sh := shape{[2]int{size(), size()}, [2]int{size(), size()}}
		want := twoEpochs(t, simd.Go, randomState(seed, sh, anyWidth))
		for _, level := range simd.Levels()[1:] {
			if got := twoEpochs(t, level, randomState(seed, sh, anyWidth)); !reflect.DeepEqual(got, want) {
				t.Fatalf("%v differs from Go on %v, seed %d", level, sh, seed)
			}
		}
	}
}

func TestCoresDoNotChangeTheResult(t *testing.T) {
	run := func(cores int) *State {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores))
		return twoEpochs(t, simd.Best(), randomState(5, grid(100, 77), anyWidth))
	}
	if want := run(1); !reflect.DeepEqual(run(2), want) || !reflect.DeepEqual(run(5), want) {
		t.Error("the state depends on GOMAXPROCS")
	}
}

func TestRunStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	s := randomState(6, grid(64, 64), anyWidth)
	s.UseScaledSteps(0.05)
	if err := NewCPU(simd.Best()).Run(ctx, s, Epoch{Iterations: 1 << 30}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want context.Canceled", err)
	}
}

func sixWide(*rand.Rand) int { return 6 }

// BenchmarkKernels times each pass over one panel of a 128×128 grid.
func BenchmarkKernels(b *testing.B) {
	const side = 128
	for _, pass := range []struct {
		name string
		run  func(kernels, *chunk)
	}{
		{"mid", func(k kernels, ch *chunk) { k.midPass(&ch.mid) }},
		{"band", func(k kernels, ch *chunk) { k.bandPass(&ch.band) }},
		{"sum", func(k kernels, ch *chunk) { k.sumPass(&ch.sum) }},
	} {
		for _, level := range simd.Levels() {
			b.Run(pass.name+"/"+level.String(), func(b *testing.B) {
				s, cpu := randomState(7, grid(side, side), sixWide), NewCPU(level)
				s.UseUniformSteps(1e-6)
				if err := cpu.Run(b.Context(), s, Epoch{Iterations: 2}); err != nil { // fills in the arguments
					b.Fatal(err)
				}
				for b.Loop() {
					pass.run(cpu.kernels, &cpu.chunks[0])
				}
				b.ReportMetric(float64(b.Elapsed())/float64(b.N*side*Lanes), "ns/node")
			})
		}
	}
}

// BenchmarkIteration times whole iterations; run it with -cpu 1,2 to see what
// sharing them gains.
func BenchmarkIteration(b *testing.B) {
	const iterations = 100
	for _, side := range []int{64, 128, 256, 512} {
		b.Run(strconv.Itoa(side), func(b *testing.B) {
			s, cpu := randomState(8, grid(side, side), sixWide), NewCPU(simd.Best())
			s.UseScaledSteps(0.01)
			for b.Loop() {
				if err := cpu.Run(b.Context(), s, Epoch{Iterations: iterations}); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*iterations*side*side), "ns/bin")
		})
	}
}
