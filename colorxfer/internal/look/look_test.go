package look

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/colormap"
	"github.com/otcolor/otcolor/colorxfer/internal/transport"
)

var (
	repainting      = Options{Settings: settings, Skin: 1, Repaint: 1, Light: colormap.Identity()}
	settings        = transport.Settings{Smooth: 2, Zones: 4, Grid: 16}
	grey, teal, tan = colorspace.Lab{L: 50}, colorspace.Lab{L: 50, A: -20, B: -15}, colorspace.Lab{L: 60, A: 15, B: 18}
)

// cloud returns n colours, spread evenly so far either side of a middle.
func cloud(n int, middle colorspace.Lab, lightness, chroma float64) []colorspace.Lab {
	r, colors := rand.New(rand.NewPCG(1, 2)), make([]colorspace.Lab, n)
	near := func(v, reach float64) float64 { return v + reach*(2*r.Float64()-1) }
	for i := range colors {
		colors[i] = colorspace.Lab{L: near(middle.L, lightness), A: near(middle.A, chroma), B: near(middle.B, chroma)}
	}
	return colors
}

func TestBothFindAKnownShift(t *testing.T) {
	src, ref := cloud(4000, grey, 40, 15), cloud(4000, teal, 40, 15)
	palette, err := Palette(t.Context(), src, ref, settings)
	if err != nil {
		t.Fatal(err)
	}
	look, err := Look(t.Context(), Sample{Colors: src}, Sample{Colors: ref}, repainting)
	if err != nil {
		t.Fatal(err)
	}
	if p, l := palette.Map(grey), look.Map(grey); p.Distance(teal) > 1 || l.Distance(teal) > 1 {
		t.Errorf("grey becomes %v by palette and %v by look, want %v", p, l, teal)
	}
}

func TestAFaceKeepsItsComplexion(t *testing.T) {
	face := cloud(400, tan, 10, 2)
	src := Sample{Colors: append(cloud(3600, grey, 40, 15), face...), Faces: [][]colorspace.Lab{face}}
	graded := func(skin float64) colormap.Chroma {
		m, err := Look(t.Context(), src, Sample{Colors: cloud(4000, teal, 40, 15)}, Options{Settings: settings, Skin: skin, Repaint: 1, Light: colormap.Identity()})
		if err != nil {
			t.Fatal(err)
		}
		return colormap.ChromaOf(m.Map(tan))
	}
	free, half, guarded := graded(0), graded(0.5), graded(1)
	if free.A > 0 {
		t.Errorf("unguarded skin becomes %v, so the look tests nothing", free)
	}
	if hue := guarded.Hue(); hue < 25 || hue > 75 || guarded.Length() < 12 {
		t.Errorf("guarded skin becomes %v", guarded)
	}
	if want := free.Towards(guarded, 0.5); half.Minus(want).Length() > 1e-6 {
		t.Errorf("half-guarded skin becomes %v, want %v", half, want)
	}
}

func TestComplexionLeavesOutTeethAndHair(t *testing.T) {
	for _, skin := range []colorspace.Lab{tan, {L: 30, A: 12, B: 14}, {L: 78, A: 10, B: 14}} {
		face := append(cloud(300, skin, 5, 1), cloud(50, colorspace.Lab{L: 90}, 2, 0)...)
		face = append(face, cloud(50, colorspace.Lab{L: 4}, 2, 1)...)
		people := complexions([][]colorspace.Lab{face, nil})
		if len(people) != 1 {
			t.Fatalf("%v: found %d people", skin, len(people))
		}
		p := people[0]
		if len(p.skin) != 300 || math.Abs(p.lightness-skin.L) > 0.5 || p.chroma.Minus(colormap.ChromaOf(skin)).Length() > 0.5 {
			t.Errorf("%v: found %d colours of skin around %g, %v", skin, len(p.skin), p.lightness, p.chroma)
		}
	}
}

func TestTemperDiscountsACommonLightness(t *testing.T) {
	colors := append(cloud(900, colorspace.Lab{L: 20}, 0, 0), cloud(100, colorspace.Lab{L: 80}, 0, 0)...)
	var dark, light float64
	for _, c := range temper(colors, Sample{Colors: colors}.withoutSky(0), tempering, lookSamples) {
		if c.L < 50 {
			dark++
		} else {
			light++
		}
	}
	if got, want := dark/light, math.Pow(9, 1-tempering); math.Abs(got-want) > 0.01 {
		t.Errorf("9 to 1 became %.2f to 1, want %.2f", got, want)
	}
}

// Half of the reference is dark red and half is light pink, and the tone curve
// cannot take a source that is all highlights below the pink.
func TestChromaIsThatOfTheLightnessReached(t *testing.T) {
	pink := colorspace.Lab{L: 55, A: 35, B: -10}
	src := append(cloud(3900, colorspace.Lab{L: 92}, 4, 3), cloud(100, colorspace.Lab{L: 5}, 4, 3)...)
	ref := append(cloud(3000, colorspace.Lab{L: 15, A: 30, B: 25}, 10, 3), cloud(1000, pink, 12, 3)...)
	m, err := Look(t.Context(), Sample{Colors: src}, Sample{Colors: ref}, repainting)
	if err != nil {
		t.Fatal(err)
	}
	if got := m.Map(colorspace.Lab{L: 91}); got.L < 43 || colormap.ChromaOf(got).Minus(colormap.ChromaOf(pink)).Length() > 8 {
		t.Errorf("white becomes %v, want the chroma of %v", got, pink)
	}
}

func TestANarrowSourceReachesFurther(t *testing.T) {
	m, err := Look(t.Context(), Sample{Colors: cloud(4000, grey, 8, 3)}, Sample{Colors: cloud(4000, grey, 40, 3)}, repainting)
	if err != nil {
		t.Fatal(err)
	}
	if slope := (m.Map(colorspace.Lab{L: 55}).L - m.Map(colorspace.Lab{L: 45}).L) / 10; slope < 3.5 {
		t.Errorf("the slope is %.2f", slope)
	}
}

func TestADarkGroundDoesNotDarkenAFace(t *testing.T) {
	for _, skin := range []colorspace.Lab{{L: 72, A: 13, B: 16}, {L: 36, A: 14, B: 16}} {
		own, other := cloud(400, skin, 8, 2), cloud(400, tan, 12, 2)
		src := Sample{Colors: append(cloud(3600, colorspace.Lab{L: 60}, 35, 5), own...), Faces: [][]colorspace.Lab{own}}
		ref := Sample{Colors: append(cloud(3600, colorspace.Lab{L: 8}, 6, 3), other...), Faces: [][]colorspace.Lab{other}}
		m, err := Look(t.Context(), src, ref, repainting)
		if err != nil {
			t.Fatal(err)
		}
		if fall := skin.L - m.Map(skin).L; fall > 3 {
			t.Errorf("a face of L* %v darkens by %.1f", skin.L, fall)
		}
	}
}

// The sample is in an order in which equal steps would meet only one of two colours.
func TestDrawingIsTrueToTheSample(t *testing.T) {
	colors := make([]colorspace.Lab, 4096)
	for i := range colors {
		colors[i] = [...]colorspace.Lab{grey, teal}[i%2]
	}
	s, teals := Sample{Colors: colors}.sorted(), 0
	for _, c := range temper(s.Colors, s.withoutSky(0), tempering, 1024) {
		if c == teal {
			teals++
		}
	}
	if teals != 512 {
		t.Errorf("drew %d of 1024 from one half", teals)
	}
}
