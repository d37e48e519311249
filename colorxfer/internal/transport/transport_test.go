package transport

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/colormap"
)

// problemOf returns a cloud of colours, and what f makes of it in another order.
func problemOf(f func(colorspace.Lab) colorspace.Lab) *Problem {
	r := rand.New(rand.NewPCG(1, 2))
	p := &Problem{Settings: Settings{Smooth: 2, Zones: 4, Grid: 16}, Limits: Loose()}
	for range 4000 {
		c := colorspace.Lab{L: 30 + 40*r.Float64(), A: 30*r.Float64() - 15, B: 30*r.Float64() - 15}
		p.Source, p.Reference = append(p.Source, c), append(p.Reference, f(c))
	}
	slices.Reverse(p.Reference)
	return p
}

func solve(t *testing.T, p *Problem) *colormap.Model {
	t.Helper()
	m, err := p.Solve(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func meanMiss(colors []colorspace.Lab, got, want func(colorspace.Lab) colorspace.Lab) (mean float64) {
	for _, c := range colors {
		mean += got(c).Distance(want(c)) / float64(len(colors))
	}
	return mean
}

func shifted(c colorspace.Lab) colorspace.Lab { return colorspace.Lab{L: c.L, A: c.A + 12, B: c.B - 5} }

// Each of these is the gradient of a convex function, and so the optimal map.
func TestSolveFindsAKnownMap(t *testing.T) {
	for name, f := range map[string]func(colorspace.Lab) colorspace.Lab{
		"shift":   shifted,
		"stretch": func(c colorspace.Lab) colorspace.Lab { return colorspace.Lab{L: c.L, A: 1.5 * c.A, B: 0.6 * c.B} },
		"tone":    func(c colorspace.Lab) colorspace.Lab { return colorspace.Lab{L: 10 * math.Sqrt(c.L), A: c.A, B: c.B} },
	} {
		p := problemOf(f)
		if miss := meanMiss(p.Source, solve(t, p).Map, f); miss > 0.5 {
			t.Errorf("%s: misses by %.2f ΔE", name, miss)
		}
	}
}

func TestAShiftCostsItsSquare(t *testing.T) {
	m := solve(t, problemOf(shifted))
	if want := 13.0 * 13; m.LowerBound > want+1e-6 || m.Cost < want-1e-6 || m.Cost > 1.1*want {
		t.Errorf("bounds are %+v, want them close around %g", m.Bounds, want)
	}
}

func TestAlignUndoesACast(t *testing.T) {
	cast := func(c colorspace.Lab) colorspace.Lab {
		v := colorspace.SRGB().FromLab(c)
		return colorspace.SRGB().ToLab([3]float64{1.2 * v[0], v[1], 0.7 * v[2]})
	}
	p := problemOf(cast)
	src := p.Source
	p.Align()
	m := solve(t, p)
	if miss := meanMiss(src, m.Map, cast); miss > 0.5 || m.Alignment != 1 {
		t.Errorf("misses by %.2f ΔE, at an alignment of %g", miss, m.Alignment)
	}
}

func TestResampleFollowsTheWeights(t *testing.T) {
	a, b, c := colorspace.Lab{L: 1}, colorspace.Lab{L: 2}, colorspace.Lab{L: 3}
	if got := Resample([]colorspace.Lab{a, b, c}, []float64{6, 0, 2}, 4); !slices.Equal(got, []colorspace.Lab{a, a, a, c}) {
		t.Errorf("got %v", got)
	}
}

// By rank, the darker part would take the darker colours.
func TestEachPartGoesToItsOwn(t *testing.T) {
	p := problemOf(shifted)
	p.Split = len(p.Source) / 2
	red, blue := colormap.Chroma{A: 20}, colormap.Chroma{B: -20}
	for i := range p.Source {
		if i < p.Split {
			p.Source[i].L, p.Reference[i] = 30, colorspace.Lab{L: 52, A: red.A}
		} else {
			p.Source[i].L, p.Reference[i] = 70, colorspace.Lab{L: 48, B: blue.B}
		}
	}
	m := solve(t, p)
	if dark, light := m.Map(colorspace.Lab{L: 30}), m.Map(colorspace.Lab{L: 70}); colormap.ChromaOf(dark).Minus(red).Length() > 2 || colormap.ChromaOf(light).Minus(blue).Length() > 2 {
		t.Errorf("the parts become %v and %v", dark, light)
	}
}
