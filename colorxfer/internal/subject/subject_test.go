package subject

import (
	"math"
	"math/rand/v2"
	"testing"
)

// These are linear reflectances.
var (
	pale, tan, dark        = rgb{0.6, 0.36, 0.26}, rgb{0.36, 0.18, 0.11}, rgb{0.11, 0.04, 0.023}
	black, white           = rgb{0.015, 0.015, 0.015}, rgb{0.85, 0.85, 0.85}
	teal, red, gold, lawn  = rgb{0.03, 0.25, 0.3}, rgb{0.5, 0.03, 0.04}, rgb{0.6, 0.45, 0.03}, rgb{0.1, 0.22, 0.03}
	daylight, dimAndYellow = rgb{1, 1, 1}, rgb{0.35, 0.25, 0.1}
)

// A stage makes pictures under one lamp.
type stage struct {
	*rand.Rand
	lamp rgb
}

func on(seed uint64, lamp rgb) stage { return stage{rand.New(rand.NewPCG(seed, 0)), lamp} }

func (s stage) lit(m rgb, shading float64) rgb {
	return rgb{m[0] * s.lamp[0] * shading, m[1] * s.lamp[1] * shading, m[2] * s.lamp[2] * shading}
}

func (s stage) shaded(materials ...rgb) (colors []rgb) {
	for range 100 {
		colors = append(colors, s.lit(materials[s.IntN(len(materials))], math.Exp(0.25*s.NormFloat64())))
	}
	return colors
}

func (s stage) person(skin rgb, clothes ...rgb) person {
	p := person{skin: s.lit(skin, 1), size: 50, clothes: s.shaded(clothes...), depths: make([]float64, 100)}
	p.hair = cloudOf(s.shaded(black), p.skin)
	return p
}

func TestPeopleArePairedWhateverTheirOrderAndLight(t *testing.T) {
	a, b := on(1, dimAndYellow), on(2, daylight)
	here := group{people: []person{a.person(dark, teal), a.person(tan, gold), a.person(pale, red)}}
	there := group{people: []person{b.person(pale, red), b.person(pale, teal), b.person(dark, teal)}}
	m, back := here.match(there), there.match(here)
	if m.People != 2 || m.Trust != 1 || back.People != 2 {
		t.Fatalf("got %+v, and back %+v", m, back)
	}
	for c, lamp := range dimAndYellow {
		if got := m.From[c] / m.To[c]; math.Abs(got-lamp) > 1e-9 {
			t.Errorf("the lamp has %v in channel %d, want %v", got, c, lamp)
		}
	}
}

func TestStrangersInOneUniformAreNotPaired(t *testing.T) {
	for _, clothes := range [][]rgb{{black, black, white}, {black}, {white}, {red}, {teal, gold}} {
		for _, skins := range [][2]rgb{{pale, dark}, {tan, dark}, {pale, tan}} {
			a, b := on(1, daylight), on(2, daylight)
			here, there := group{[]person{a.person(skins[0], clothes...)}, a.shaded(lawn, white)}, group{[]person{b.person(skins[1], clothes...)}, b.shaded(lawn, white)}
			if m := here.match(there); m.Trust > 0 {
				t.Errorf("%v and %v in %v are paired by %v", skins[0], skins[1], clothes, m.Trust)
			}
		}
	}
}

func TestOneStudioUnderACastCountsAgainstAnotherComplexion(t *testing.T) {
	a, b := on(1, dimAndYellow), on(2, daylight)
	here, there := group{setting: a.shaded(teal, white)}, group{setting: b.shaded(teal, white)}
	same, other := here.support(there, a.person(dark, black), b.person(dark, black)), here.support(there, a.person(dark, black), b.person(tan, black))
	if same < -0.02 || other > -0.15 {
		t.Errorf("the studio gives one sitter %v, and two %v", same, other)
	}
}

func TestOverlapOfTwoColoursIsNearlyGaussian(t *testing.T) {
	plain := func(level float64) cloud {
		colors := make([]rgb, minPoints)
		for i := range colors {
			colors[i] = rgb{100 * math.Exp(level), 100 * math.Exp(level), 100 * math.Exp(level)}
		}
		return cloudOf(colors, daylight)
	}
	for _, sigmas := range []float64{0, 0.5, 1, 2, 5} {
		if got, want := plain(0).overlap(plain(sigmas*levelSigma), tone{}), math.Exp(-sigmas*sigmas/2); math.Abs(got-want) > 0.04 {
			t.Errorf("at %v deviations it is %v, want %v", sigmas, got, want)
		}
	}
}
