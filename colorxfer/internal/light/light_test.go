package light

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/colormap"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
)

// These are linear reflectances.
var (
	white, concrete, coal = rgb{0.85, 0.85, 0.85}, rgb{0.3, 0.3, 0.3}, rgb{0.02, 0.02, 0.02}
	lawn, brick, sky, hat = rgb{0.1, 0.22, 0.03}, rgb{0.4, 0.08, 0.05}, rgb{0.25, 0.42, 0.8}, rgb{0.75, 0.55, 0.04}
	paleSkin, darkSkin    = rgb{0.6, 0.36, 0.26}, rgb{0.11, 0.04, 0.023}
	street                = []rgb{white, concrete, coal, lawn, brick, sky, hat}

	daylight, tungsten, shadeLight, tubes = rgb{1, 1, 1}, rgb{0.95, 0.66, 0.36}, rgb{0.72, 0.9, 1.15}, rgb{0.8, 1, 0.75}
)

func seen(linear rgb) colorspace.Lab {
	return srgb.ToLab(srgb.FromLinear(rgb{min(linear[0], 1), min(linear[1], 1), min(linear[2], 1)}))
}

// shot shows shaded materials in proportions that depend on the seed. All but
// the sky have texture.
func shot(seed uint64, lamp rgb, materials ...rgb) (s Sample) {
	random := rand.New(rand.NewPCG(seed, 0))
	for _, m := range materials {
		for range 1000 / len(materials) * (1 + random.IntN(4)) {
			c, shading := product(m, lamp), 0.25+0.75*random.Float64()
			for i := range c {
				c[i] *= shading * math.Exp(0.03*random.NormFloat64())
			}
			beside := product(c, rgb{0.85, 0.85, 0.85})
			if m == sky {
				beside = c
			}
			s.Spots = append(s.Spots, Spot{Color: srgb.FromLab(seen(c)), Beside: srgb.FromLab(seen(beside))})
		}
	}
	return s
}

// portrait has a face that is found, and hands that are not.
func portrait(seed uint64, lamp, skin rgb, rest ...rgb) Sample {
	s := shot(seed, lamp, append(rest, skin)...)
	s.Faces = make([][]colorspace.Lab, 1)
	for i, spot := range shot(seed, lamp, skin).Spots {
		if i%50 == 0 { // pupils and lashes
			spot.Color = srgb.FromLab(colorspace.Lab{L: 3})
		}
		spot.InFace = true
		s.Spots, s.Faces[0] = append(s.Spots, spot), append(s.Faces[0], srgb.ToLab(spot.Color))
	}
	return s
}

func graded(s Sample, f func(rgb) rgb) (out Sample) {
	for _, spot := range s.Spots {
		out.Spots = append(out.Spots, Spot{Color: f(spot.Color), Beside: f(spot.Beside)})
	}
	return out
}

// miss is the mean distance of the mapped spots from those wanted.
func miss(m *colormap.Model, from, want Sample) (mean float64) {
	for i, spot := range from.Spots {
		mean += m.Map(srgb.ToLab(spot.Color)).Distance(srgb.ToLab(want.Spots[i].Color)) / float64(len(from.Spots))
	}
	return mean
}

func atMost(t *testing.T, what string, got, limit float64) {
	t.Helper()
	t.Logf("%s: %.2f", what, got)
	if !(got <= limit) {
		t.Errorf("%s is %.2f, want at most %v", what, got, limit)
	}
}

func unanchored(src, ref Sample) *colormap.Model { return Fit(src, ref, Anchor{}) }

func TestLampsAreRecoveredBothWays(t *testing.T) {
	for name, lamp := range map[string]rgb{"daylight": daylight, "tungsten": tungsten, "shade": shadeLight, "tubes": tubes, "three stops down": {0.125, 0.125, 0.125}} {
		lit, plain := shot(1, lamp, street...), shot(1, daylight, street...)
		atMost(t, "out of "+name, miss(unanchored(lit, shot(2, daylight, street...)), lit, plain), 3)
		atMost(t, "into "+name, miss(unanchored(plain, shot(2, lamp, street...)), plain, lit), 3)
	}
}

func TestStrongCastsAreUndoneInFull(t *testing.T) {
	for name, lamp := range map[string]rgb{"blue": {0.2, 0.42, 1}, "cyan": {0.3, 0.8, 1.1}, "candle": {1.1, 0.5, 0.16}} {
		lit, plain := shot(1, lamp, street...), shot(1, daylight, street...)
		m := unanchored(lit, shot(2, daylight, street...))
		atMost(t, "the share left of "+name, miss(m, lit, plain)/miss(colormap.Identity(), lit, plain), 0.2)
		atMost(t, "the chroma of concrete after "+name, colormap.ChromaOf(m.Map(seen(product(concrete, lamp)))).Length(), 2)
	}
}

func TestGradesAreFollowedPartWay(t *testing.T) {
	for name, c := range map[string]struct {
		f    func(rgb) rgb
		left float64 // of what the best shift alone leaves
	}{
		"lifted blacks": {func(c rgb) rgb { return veiled(c, 0.13) }, 0.5},
		"saturation":    {func(c rgb) rgb { return srgb.FromLinear(saturated(srgb.ToLinear(c), 0.8)) }, 0.9},
		"split tone":    {func(c rgb) rgb { return rgb{math.Pow(c[0], 1.15), c[1], 0.9 * math.Pow(c[2], 0.85)} }, 0.9},
	} {
		plain, ref := shot(1, daylight, street...), graded(shot(2, daylight, street...), c.f)
		from, to := newSurvey(read(plain, false)), newSurvey(read(ref, false))
		shifted, want := newGrade(from, to, shiftBetween(from, to), trim{saturation: 1}, nil).model(), graded(plain, c.f)
		atMost(t, "the share left of "+name, miss(unanchored(plain, ref), plain, want)/miss(shifted, plain, want), c.left)
	}
}

func TestContrastLeansTheRightWay(t *testing.T) {
	for _, power := range []float64{0.8, 1.25} {
		ref := graded(shot(2, daylight, street...), func(c rgb) rgb { return rgb{math.Pow(c[0], power), math.Pow(c[1], power), math.Pow(c[2], power)} })
		m := unanchored(shot(1, daylight, street...), ref)
		stops := func(l float64) float64 {
			stops, _, _ := changeOfOne(colorspace.Lab{L: l}, m.Map(colorspace.Lab{L: l}))
			return stops
		}
		// The two greys are three stops apart.
		if share := (stops(60) - stops(22)) / 3 / (power - 1); share < 0.04 || share > 1 {
			t.Errorf("a contrast of %v is followed by a share of %v", power, share)
		}
	}
}

func TestOneThingIsNotACast(t *testing.T) {
	scene := shot(1, daylight, street...)
	for name, material := range map[string]rgb{"sky": sky, "lawn": lawn, "brick": brick, "hat": hat} {
		filled := shot(2, daylight, material)
		atMost(t, "the change to a shot of "+name, miss(unanchored(filled, scene), filled, filled), 3)
		atMost(t, "the change from a shot of "+name, miss(unanchored(scene, filled), scene, scene), 3)
	}
}

func TestComplexionIsNotLight(t *testing.T) {
	for name, rest := range map[string][]rgb{"in a street": street, "by a wall": {concrete}, "close up": nil} {
		for _, skins := range [][2]rgb{{paleSkin, darkSkin}, {darkSkin, paleSkin}} {
			src := portrait(1, daylight, skins[0], rest...)
			face := seen(product(skins[0], rgb{0.7, 0.7, 0.7}))
			atMost(t, "the change to a face "+name, unanchored(src, portrait(2, daylight, skins[1], rest...)).Map(face).Distance(face), 2.5)
		}
	}
}

func TestFaceShowsItsOwnCast(t *testing.T) {
	for _, skin := range []rgb{paleSkin, darkSkin} {
		lamp := rgb{0.7, 1, 0.7}
		lit := seen(product(skin, lamp))
		got := unanchored(portrait(1, lamp, skin, street...), shot(2, daylight, street...)).Map(lit)
		want := colormap.ChromaOf(seen(skin))
		atMost(t, "the share left of a green cast", colormap.ChromaOf(got).Minus(want).Length()/colormap.ChromaOf(lit).Minus(want).Length(), 0.3)
		// Alone, a face cannot say which complexion it has, only that it has none of them.
		got = unanchored(portrait(1, lamp, skin), shot(2, daylight, street...)).Map(lit)
		unlike := func(c colorspace.Lab) float64 {
			return offSkin(logColorOf(srgb.ToLinear(srgb.FromLab(c))).hue).length()
		}
		atMost(t, "the share left of it in a close-up", unlike(got)/unlike(lit), 0.5)
	}
}

func TestHighlights(t *testing.T) {
	for name, lamps := range map[string][2]rgb{
		"warming": {daylight, tungsten}, "cooling": {tungsten, daylight}, "out of green": {{1, 1.3, 1}, daylight},
		"brightening": {{0.25, 0.25, 0.25}, daylight}, "darkening": {daylight, {0.3, 0.3, 0.3}},
	} {
		m := unanchored(shot(1, lamps[0], street...), shot(2, lamps[1], street...))
		atMost(t, "white's chroma after "+name, colormap.ChromaOf(m.Map(colorspace.Lab{L: 100})).Length(), 0.01)
		// A white wall runs into clipping, one channel after another.
		last, pinkest := colorspace.Lab{}, 0.0
		for level := 0.01; level < 4; level *= 1.02 {
			c := m.Map(seen(product(lamps[0], rgb{level, level, level})))
			if c.L < last.L-0.05 || c.L > 100.01 {
				t.Errorf("%s takes lightness from %v to %v", name, last.L, c.L)
			}
			last, pinkest = c, max(pinkest, c.A-0.4*math.Abs(c.B))
		}
		atMost(t, "its pinkness after "+name, pinkest, 3)
	}
}

func TestRollOffKeepsHue(t *testing.T) {
	s := newSurvey(read(shot(1, daylight, street...), false))
	g := newGrade(s, s, logColor{level: 1.5}, trim{saturation: 1}, nil)
	for _, material := range []rgb{hat, sky, brick, paleSkin} {
		got := srgb.ToLinear(srgb.FromLab(g.apply(seen(material))))
		if turn := logColorOf(got).minus(logColorOf(material).hue).length(); turn > 1e-3 || peak(got) > 1 || peak(got) <= peak(material) {
			t.Errorf("%v became %v", material, got)
		}
	}
}

func TestMonochrome(t *testing.T) {
	grey := func(c rgb) rgb { return rgb{c[1], c[1], c[1]} }
	sepia := func(c rgb) rgb { return rgb{math.Pow(c[1], 0.85), c[1], math.Pow(c[1], 1.25)} }
	colour := shot(1, daylight, street...)
	for name, f := range map[string]func(rgb) rgb{"grey": grey, "sepia": sepia} {
		got := unanchored(colour, graded(shot(2, daylight, street...), f)).Map(seen(brick))
		atMost(t, "brick's distance from "+name, got.Distance(srgb.ToLab(f(srgb.FromLab(colorspace.Lab{L: got.L})))), 1.5)
	}
	dim := graded(shot(1, rgb{0.4, 0.4, 0.4}, street...), grey)
	atMost(t, "a grey source's miss", miss(unanchored(dim, shot(2, rgb{1.2, 1, 0.6}, street...)), dim, graded(colour, grey)), 3)
	for _, material := range []rgb{sky, brick, lawn} {
		if toningOf(shot(1, daylight, material).Spots) != nil {
			t.Errorf("a shot of %v passes for monochrome", material)
		}
	}
}

func TestAnySampleGivesAFiniteMap(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	colour := func() colorspace.Lab { // often black, white, or past every gamut
		return colorspace.Lab{L: num.Clamp(160*random.Float64()-30, 0, 100), A: float64(random.IntN(2)) * 80 * random.NormFloat64(), B: float64(random.IntN(2)) * 80 * random.NormFloat64()}
	}
	sample := func() (s Sample) {
		for range random.IntN(1 << random.IntN(7)) {
			s.Spots = append(s.Spots, Spot{srgb.FromLab(colour()), srgb.FromLab(colour()), random.IntN(4) == 0})
		}
		s.Faces = [][]colorspace.Lab{nil, {colour()}}[:random.IntN(3)]
		return s
	}
	for range 40 {
		src, ref, c := sample(), sample(), colour()
		if d := unanchored(src, ref).Map(c).Distance(c); !(d < 1e4) {
			t.Fatalf("%v moved by %v, from %v to %v", c, d, src, ref)
		}
		if d := unanchored(src, src).Map(seen(hat)).Distance(seen(hat)); !(d < 0.1) && (len(src.Spots) == 0 || toningOf(src.Spots) == nil) {
			t.Fatalf("a sample's own light moves a colour by %v: %v", d, src)
		}
	}
}

// planck is the colour of a black body, from the CIE's table of chromaticities.
var planck = map[float64][2]float64{3200: {0.4234, 0.3990}, 4000: {0.3805, 0.3768}, 5500: {0.3325, 0.3411}, 6500: {0.3135, 0.3237}, 10000: {0.2807, 0.2884}}

func TestChangeIsInPhotographersUnits(t *testing.T) {
	lamp := func(kelvins float64) colorspace.Lab {
		x, y := planck[kelvins][0], planck[kelvins][1]
		X, Y, Z := 0.2*x/y, 0.2, 0.2*(1-x-y)/y
		return seen(rgb{3.2406*X - 1.5372*Y - 0.4986*Z, -0.9689*X + 1.8758*Y + 0.0415*Z, 0.0557*X - 0.2040*Y + 1.0570*Z})
	}
	for kelvins := range planck {
		stops, warmth, tint := changeOfOne(lamp(6500), lamp(kelvins))
		if want := 1e6/kelvins - 1e6/6500; math.Abs(warmth-want) > 0.1*math.Abs(want) || math.Abs(stops) > 0.01 || math.Abs(tint) > 1.5 {
			t.Errorf("to %v K is %v stops, %v mireds and %v CC, want %v mireds alone", kelvins, stops, warmth, tint, want)
		}
	}
	if stops, _, _ := changeOfOne(seen(rgb{0.1, 0.1, 0.1}), seen(rgb{0.4, 0.4, 0.4})); math.Abs(stops-2) > 1e-3 {
		t.Errorf("four times the light is %v stops", stops)
	}
	if _, warmth, tint := changeOfOne(seen(concrete), seen(product(concrete, rgb{1, 0.5, 1}))); math.Abs(tint-30.1) > 0.1 || math.Abs(warmth) > 0.1 {
		t.Errorf("half the green is %v mireds and %v CC", warmth, tint)
	}
}

func changeOfOne(before, after colorspace.Lab) (stops, warmth, tint float64) {
	return Change([]colorspace.Lab{before}, []colorspace.Lab{after})
}
