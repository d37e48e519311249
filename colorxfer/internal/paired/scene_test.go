package paired

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/colormap"
	"github.com/otcolor/otcolor/colorxfer/internal/transport"
)

type rgb = [3]float64

// graded is a channel mixer and then a curve.
func graded(v rgb) rgb {
	return rgb{math.Pow(0.8*v[0]+0.15*v[1], 0.8), 0.1*v[0] + 0.85*v[1], math.Pow(0.2*v[1]+0.7*v[2], 1.2)}
}

// pairsOf pairs colours with what f makes of them, but for a share that are wrong.
func pairsOf(seed uint64, f func(rgb) rgb, wrong float64) []Pair {
	r, pairs := rand.New(rand.NewPCG(seed, 2)), make([]Pair, 2000)
	random := func() rgb { return rgb{0.1 + 0.8*r.Float64(), 0.1 + 0.8*r.Float64(), 0.1 + 0.8*r.Float64()} }
	for i := range pairs {
		from := random()
		to := f(from)
		if r.Float64() < wrong {
			to = f(random())
		}
		pairs[i] = Pair{From: colorspace.SRGB().ToLab(from), To: colorspace.SRGB().ToLab(to), Weight: 1}
	}
	return pairs
}

func fitScene(t *testing.T, pairs []Pair) *colormap.Model {
	t.Helper()
	m, err := Scene(t.Context(), Shots{Pairs: pairs, Space: colorspace.SRGB()}, transport.Settings{Smooth: 2, Zones: 4, Grid: 16})
	if err != nil {
		t.Fatal(err)
	}
	return m.Model
}

func TestSceneFindsAKnownGradeAmongOutliers(t *testing.T) {
	for _, wrong := range []float64{0, 0.15} {
		m, unseen, residual := fitScene(t, pairsOf(1, graded, wrong)), pairsOf(2, graded, 0), 0.0
		for _, p := range unseen {
			residual += m.Map(p.From).Distance(p.To) / float64(len(unseen))
		}
		if residual > 0.5 || m.Alignment != 1 {
			t.Errorf("with %g of the pairs wrong: residuals by %.2f ΔE, at an alignment of %g", wrong, residual, m.Alignment)
		}
	}
}

func TestUnrelatedPairsAreNotTrusted(t *testing.T) {
	if m := fitScene(t, pairsOf(1, graded, 1)); m.Alignment != 0 || m.Fidelity != 0 {
		t.Errorf("alignment is %g and fidelity %g, want 0", m.Alignment, m.Fidelity)
	}
}

func TestEqualPairsChangeNothing(t *testing.T) {
	c := colorspace.Lab{L: 40, A: 70, B: -60}
	if got := fitScene(t, pairsOf(1, func(v rgb) rgb { return v }, 0)).Map(c); got != c {
		t.Errorf("%v becomes %v", c, got)
	}
}

func TestAGreyReferenceLeavesNoColour(t *testing.T) {
	m := fitScene(t, pairsOf(1, func(v rgb) rgb { return rgb{v[1], v[1], v[1]} }, 0))
	if got := m.Map(colorspace.SRGB().ToLab(rgb{1, 0, 0})); got.A != 0 || got.B != 0 {
		t.Errorf("red becomes %v", got)
	}
}
