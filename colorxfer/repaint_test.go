package colorxfer_test

import (
	"image"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/otcolor/otcolor/colorxfer"
	"github.com/otcolor/otcolor/colorxfer/colorspace"
)

// stripes paints upright bands of things, with shading and a little texture.
func stripes(things ...lab) *image.RGBA {
	random := rand.New(rand.NewPCG(3, 4))
	return painted(40*len(things), 80, func(x, y int) [3]float64 {
		c := things[x/40]
		return colorspace.SRGB().FromLab(lab{L: c.L + 16*(0.5-float64(y)/80) + 2*random.NormFloat64(), A: c.A + random.NormFloat64(), B: c.B + random.NormFloat64()})
	})
}

func thing(img image.Image, i int) lab {
	return meanColour(labs(opaque(img).SubImage(image.Rect(40*i+4, 0, 40*i+36, 80)), nil))
}

var (
	tomato, hand, denim, shadow, plate = lab{L: 45, A: 58, B: 42}, lab{L: 62, A: 17, B: 19}, lab{L: 42, A: 8, B: -38}, lab{L: 8}, lab{L: 90}
	stillLife                          = []lab{grass, tomato, hand, denim, plate, shadow}
	moody                              = []lab{{L: 8, A: -3, B: -5}, {L: 25, A: -9, B: -8}, {L: 35, A: 9, B: 10}, {L: 45, A: -12, B: -6}, {L: 78, A: 3, B: 9}}
	airy                               = []lab{{L: 12}, {L: 70, A: 12, B: 3}, {L: 76, A: -6, B: -6}, {L: 82, A: 8}, {L: 86, A: 3, B: 2}}
)

func lookFrom(t *testing.T, src, ref image.Image, repaint *float64) (image.Image, float64) {
	t.Helper()
	transform := fitted(t, colorxfer.Picture{Image: src}, colorxfer.Picture{Image: ref}, colorxfer.Options{Match: colorxfer.MatchLook, GradeBlank: true, Repaint: repaint})
	return apply(t, transform, colorxfer.Picture{Image: src}), transform.Report().Repaint
}

func TestThingsKeepTheirColoursUnderAMood(t *testing.T) {
	t.Parallel()
	src := stripes(stillLife...)
	for name, ref := range map[string]*image.RGBA{"moody": stripes(moody...), "airy": stripes(airy...)} {
		out, chosen := lookFrom(t, src, ref, nil)
		atMost(t, name+": the repaint chosen", chosen, 0.05)
		for i, was := range stillLife[:4] {
			hue, chroma := hueAndChroma(was)
			newHue, newChroma := hueAndChroma(thing(out, i))
			atMost(t, name+": degrees turned", math.Abs(math.Remainder(newHue-hue, 360)), 30)
			atMost(t, name+": share of chroma lost", 1-newChroma/chroma, 0.65)
		}
		atMost(t, name+": chroma of white", chromaBetween(thing(out, 4), lab{}), 12)
		atMost(t, name+": share of the distance left", paletteDistance(labs(out, nil), labs(ref, nil))/paletteDistance(labs(src, nil), labs(ref, nil)), 0.7)

		repainted, _ := lookFrom(t, src, ref, new(1.0))
		atMost(t, name+": chroma of a repainted tomato", chromaBetween(thing(repainted, 1), lab{}), 22)
	}
}

func TestRepaintingIsChosenWhereItIsThePoint(t *testing.T) {
	t.Parallel()
	wood := stripes(shadow, lab{L: 30, A: -20, B: 22}, grass, lab{L: 75, A: -18, B: 35})
	autumn := stripes(lab{L: 12, A: 20, B: 12}, lab{L: 35, A: 45, B: 40}, tomato, lab{L: 70, A: 25, B: 65})
	out, chosen := lookFrom(t, wood, autumn, nil)
	if leaves := thing(out, 2); chosen != 1 || leaves.A < 30 {
		t.Errorf("at a repaint of %v, leaves become %v", chosen, leaves)
	}
	out, chosen = lookFrom(t, stripes(shadow, hand, hand, plate), stripes(lab{L: 20, A: -25, B: 25}, grass, lab{L: 70, A: -40, B: 45}), nil)
	if skin := thing(out, 1); chosen > 0.5 || skin.A < 0 {
		t.Errorf("at a repaint of %v, hands become %v", chosen, skin)
	}
	if again, _ := lookFrom(t, stripes(shadow, hand, hand, plate), stripes(lab{L: 20, A: -25, B: 25}, grass, lab{L: 70, A: -40, B: 45}), &chosen); !samePixels(again, out) {
		t.Error("asking for the repaint that was chosen gives another picture")
	}
}

func TestLeavesDoNotPaintGreysGreen(t *testing.T) {
	t.Parallel()
	_, chosen := lookFrom(t, stripes(shadow, stone, plate), stripes(lab{L: 20, A: -25, B: 25}, grass, lab{L: 70, A: -40, B: 45}), nil)
	atMost(t, "the repaint chosen", chosen, 0.05)
}

func TestTheChoiceOfRepaintIsSmooth(t *testing.T) {
	long(t)
	wood, last := stripes(shadow, grass, lab{L: 75, A: -18, B: 35}), 0.0
	for chroma := 16.0; chroma <= 36; chroma++ {
		ref := painted(64, 64, func(x, y int) [3]float64 {
			c := chroma * (0.4 + float64(x)/52)
			return colorspace.SRGB().FromLab(lab{L: 30 + float64(y)/2, A: 0.8 * c, B: -0.6 * c})
		})
		chosen := fitted(t, colorxfer.Picture{Image: wood}, colorxfer.Picture{Image: ref}, colorxfer.Options{Match: colorxfer.MatchLook, Zones: 1, Grid: 4}).Report().Repaint
		atMost(t, "the step for 1 ΔE more chroma", math.Abs(chosen-last), 0.3)
		last = chosen
	}
	atMost(t, "restraint left under a drenched reference", 1-last, 0)
}

func TestAFlatSourceReachesTheReference(t *testing.T) {
	t.Parallel()
	truth := resized(photo(t, "astronaut.png"), 256, 256)
	src := recoloured(truth, func(v [3]float64) [3]float64 {
		for ch, grey := 0, (v[0]+v[1]+v[2])/3; ch < 3; ch++ {
			v[ch] = 0.14 + 0.62*(grey+0.75*(v[ch]-grey))
		}
		return v
	})
	out, _ := lookFrom(t, src, part(truth, 0, 0.4, 1, 1), nil)
	wantContrast, wantColour := spreads(labs(truth, nil))
	contrast, colour := spreads(labs(out, nil))
	atMost(t, "contrast missing", math.Abs(1-contrast/wantContrast), 0.1)
	atMost(t, "saturation missing", math.Abs(1-colour/wantColour), 0.2)
}

func TestABrightReferenceDoesNotDarkenABrightPhoto(t *testing.T) {
	t.Parallel()
	src := stripes(shadow, lab{L: 80, A: -10, B: 18}, lab{L: 86, B: 8}, plate, plate)
	for _, repaint := range []*float64{nil, new(1.0)} {
		out, _ := lookFrom(t, src, stripes(lab{L: 12}, lab{L: 66, A: 8}, lab{L: 72, B: -8}, lab{L: 74, A: 10}, lab{L: 88}), repaint)
		atMost(t, "fall in the mean lightness", meanColour(labs(src, nil)).L-meanColour(labs(out, nil)).L, 1)
	}
}
