package transport

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/colormap"
	"github.com/otcolor/otcolor/internal/simd"
)

func TestKernelsMatchTheirTwins(t *testing.T) {
	if simd.Best() == simd.Go {
		t.Skip("there is no assembly to compare")
	}
	for seed := range uint64(20) {
		run := func(k *kernels) (values []float32, bins []int32) {
			r := rand.New(rand.NewPCG(seed, 1))
			colors := make([]colorspace.Lab, 1+r.IntN(300))
			for i := range colors {
				colors[i] = colorspace.Lab{L: 100 * r.Float64(), A: float64(seed) * r.NormFloat64(), B: float64(seed*seed) * r.NormFloat64()}
			}
			m := newMembrane(latticeOver(colors), 0.5, Limits{ChromaGain: 2, Twist: 1, Rare: 0.2, Slack: 1})
			for _, c := range colors {
				m.spread(m.mass, m.placeOf(c), 1)
				m.spreadBoth(&m.pull, m.placeOf(c), colormap.Chroma{A: 30 * r.NormFloat64(), B: 30 * r.NormFloat64()})
			}
			m.kernels = k
			m.weighEdges(2)
			m.settle(30)
			bins = make([]int32, len(colors), len(colors)+lanes)
			k.project(bins, cloudOf(colors), [3]float32{1.3, -2.9, 3.1})
			return slices.Concat(m.shifts.a, m.shifts.b, m.edges[0].now, m.edges[1].now, m.edges[2].now), bins
		}
		want, wantBins := run(&goKernels)
		if got, bins := run(kernelsFor(simd.AVX2)); !slices.Equal(got, want) || !slices.Equal(bins, wantBins) {
			t.Fatalf("seed %d: the assembly differs from its twin", seed)
		}
	}
}
