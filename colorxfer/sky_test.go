package colorxfer_test

import (
	"image"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/otcolor/otcolor/colorxfer"
	"github.com/otcolor/otcolor/colorxfer/colorspace"
)

type lab = colorspace.Lab

var asLook = colorxfer.Options{Match: colorxfer.MatchLook}

const viewWidth, viewHeight = 240, 160

// outdoors paints rough ground under a sky that lightens down to a share of the
// height, with a mast standing in it.
func outdoors(above, ground lab, horizon float64) *image.RGBA {
	random := rand.New(rand.NewPCG(uint64(ground.L), 2))
	return painted(viewWidth, viewHeight, func(x, y int) [3]float64 {
		c, down := above, float64(y)/viewHeight
		c.L += 16 * (down/horizon - 0.5)
		if down >= horizon || x/6 == 30 && down > horizon/3 {
			c = lab{L: ground.L + 7*random.NormFloat64(), A: ground.A + 4*random.NormFloat64(), B: ground.B + 4*random.NormFloat64()}
		}
		return colorspace.SRGB().FromLab(c)
	})
}

var (
	blueSky, greySky, duskSky = lab{L: 68, A: -3, B: -32}, lab{L: 80, B: -3}, lab{L: 58, A: 22, B: 8}
	grass, sand, stone        = lab{L: 40, A: -25, B: 30}, lab{L: 60, A: 18, B: 35}, lab{L: 45, A: 2, B: 4}
)

// meanIn returns the mean colour of the rows between two shares of the height, left of the mast.
func meanIn(img image.Image, from, to float64) lab {
	part := img.(*image.RGBA).SubImage(image.Rect(0, int(from*viewHeight), 160, int(to*viewHeight)))
	return meanColour(labs(part, nil))
}

func chromaBetween(a, b lab) float64 { return math.Hypot(a.A-b.A, a.B-b.B) }

func TestSkyTakesSkyWhateverTheProportions(t *testing.T) {
	t.Parallel()
	src, ref := outdoors(greySky, stone, 0.7), outdoors(blueSky, grass, 0.25)
	for _, local := range []float64{1, 0.5, 0} {
		out := transfer(t, src, ref, colorxfer.Options{Match: colorxfer.MatchLook, Local: &local})
		atMost(t, "the sky's miss", chromaBetween(meanIn(out, 0, 0.68), blueSky), 3)
		atMost(t, "the ground's miss", chromaBetween(meanIn(out, 0.72, 1), grass), 5-2*local)
	}
}

func TestOneColourGoesTwoWays(t *testing.T) {
	t.Parallel()
	src, ref := outdoors(greySky, lab{L: 72, B: -3}, 0.5), outdoors(blueSky, sand, 0.5)
	out := transfer(t, src, ref, colorxfer.Options{Match: colorxfer.MatchLook, Repaint: new(1.0)})
	atMost(t, "the sky's miss", meanIn(out, 0, 0.35).Distance(meanIn(ref, 0, 0.35)), 5)
	atMost(t, "the ground's miss", meanIn(out, 0.65, 1).Distance(sand), 5)
}

func TestNoGlowOnTheSkyline(t *testing.T) {
	t.Parallel()
	out := transfer(t, outdoors(greySky, grass, 0.6), outdoors(duskSky, sand, 0.4), asLook)
	at := func(x, y int) lab { return colorspace.SRGB().ToLab(rgbAt(out, x, y)) }
	atMost(t, "difference between the sky beside a mast and far from it", at(178, 60).Distance(at(40, 60)), 1)
	steepest := 0.0
	for y := 1; y < 95; y++ {
		steepest = max(steepest, at(40, y).Distance(at(40, y-1)))
	}
	atMost(t, "largest step down the sky", steepest, 2)
	atMost(t, "the ground's lead over the sky", meanIn(out, 0.6, 1).L-meanIn(out, 0, 0.6).L, 4)
}

func TestASkyStaysASky(t *testing.T) {
	t.Parallel()
	src := outdoors(blueSky, stone, 0.5)
	for _, local := range []float64{1, 0} {
		out := transfer(t, src, outdoors(grass, grass, 0), colorxfer.Options{Match: colorxfer.MatchLook, Local: &local, Repaint: new(1.0)})
		if sky := meanIn(out, 0, 0.45); sky.B > -10 || sky.A < -8 {
			t.Errorf("under leaves, at a Local of %v, the sky is %v", local, sky)
		}
		atMost(t, "the ground's miss", chromaBetween(meanIn(out, 0.55, 1), grass), 5)
	}
	sepia := recoloured(outdoors(stone, stone, 0), func(v [3]float64) [3]float64 { return [3]float64{1.1 * v[1], v[1], 0.8 * v[1]} })
	out := transfer(t, src, sepia, asLook)
	atMost(t, "the sky's distance from the print's tone", chromaBetween(meanIn(out, 0, 0.45), meanIn(sepia, 0, 1)), 3)
}

func TestASkyDoesNotPaintWalls(t *testing.T) {
	t.Parallel()
	out := transfer(t, outdoors(sand, sand, 0), outdoors(lab{L: 60, B: -45}, stone, 0.7), asLook)
	bluest := 0.0
	for _, c := range labs(out, nil) {
		bluest = max(bluest, -c.B)
	}
	atMost(t, "strongest blue", bluest, 20)
}

func TestAMaskedSkyGoesToTheReferencesSky(t *testing.T) {
	t.Parallel()
	rows := func(from, to float64) image.Image {
		return painted(viewWidth, viewHeight, func(_, y int) (white [3]float64) {
			if down := float64(y) / viewHeight; down >= from && down < to {
				white = [3]float64{1, 1, 1}
			}
			return white
		})
	}
	src, ref := outdoors(blueSky, stone, 0.5), outdoors(duskSky, sand, 0.3)
	for name, c := range map[string]struct{ mask, refMask image.Image }{
		"the sky":                 {rows(0, 0.5), nil},
		"the sky and a skyline":   {rows(0, 0.55), nil},
		"the sky and some ground": {rows(0, 0.65), nil},
		"both skies":              {rows(0, 0.5), rows(0, 0.3)},
	} {
		pic := colorxfer.Picture{Image: src, Mask: c.mask}
		out := apply(t, fitted(t, pic, colorxfer.Picture{Image: ref, Mask: c.refMask}, colorxfer.Options{Match: colorxfer.MatchLook, Local: new(1.0)}), pic)
		atMost(t, "with a mask on "+name+", the sky's miss", meanIn(out, 0, 0.48).Distance(duskSky), 4)
		atMost(t, "the change outside the mask", meanIn(out, 0.7, 1).Distance(meanIn(src, 0.7, 1)), 0)
	}
}

func TestSkiesAreReportedAndPooled(t *testing.T) {
	t.Parallel()
	src := analyze(t, colorxfer.Picture{Image: outdoors(greySky, stone, 0.6)})
	ref, err := colorxfer.Pool(analyze(t, colorxfer.Picture{Image: outdoors(blueSky, grass, 0.4)}), analyze(t, colorxfer.Picture{Image: outdoors(sand, sand, 0)}))
	if err != nil {
		t.Fatal(err)
	}
	transform, err := colorxfer.Fit(t.Context(), src, ref, colorxfer.Options{Match: colorxfer.MatchLook, Local: new(1.0)})
	if err != nil {
		t.Fatal(err)
	}
	r := transform.Report()
	if math.Abs(r.Sky-0.6) > 0.03 || math.Abs(r.ReferenceSky-0.2) > 0.02 || !r.Local || !strings.Contains(r.Findings(), "sky ") {
		t.Errorf("the report is %+v: %s", r, r.Findings())
	}
	if areas, _ := transform.Areas(); areas.Sky.GrayAt(5, 5).Y < 250 || areas.Sky.GrayAt(5, areas.Sky.Rect.Dy()-5).Y > 5 {
		t.Error("the mask is not white in the sky and black on the ground")
	}
	out := apply(t, transform, colorxfer.Picture{Image: outdoors(greySky, stone, 0.6)})
	atMost(t, "the sky's miss", chromaBetween(meanIn(out, 0, 0.55), blueSky), 3)
}

// Without Local, a transform is for any picture, and so goes by colour alone.
func TestFitLeavesNoTraceOfTheSky(t *testing.T) {
	t.Parallel()
	transform := fitted(t, colorxfer.Picture{Image: outdoors(greySky, lab{L: 72}, 0.5)}, colorxfer.Picture{Image: outdoors(blueSky, sand, 0.5)}, colorxfer.Options{Match: colorxfer.MatchLook, GradeBlank: true})
	out := apply(t, transform, colorxfer.Picture{Image: flat(viewWidth, viewHeight, [3]float64{0.7, 0.7, 0.7})})
	atMost(t, "difference between top and bottom", meanIn(out, 0, 0.2).Distance(meanIn(out, 0.8, 1)), 0.05)
}

func TestSkiesInEveryKindOfPicture(t *testing.T) {
	long(t)
	src, ref := outdoors(greySky, lab{L: 72, B: -3}, 0.5), outdoors(blueSky, sand, 0.5)
	want, opts := labs(transfer(t, src, ref, asLook), nil), colorxfer.Options{Match: colorxfer.MatchLook, Local: new(1.0)}
	for name, space := range map[string]*colorspace.Space{"sRGB": nil, "ProPhoto": colorspace.ProPhoto(), "linear": linearSRGB(t)} {
		pic := converted(src, space)
		out := apply(t, fitted(t, pic, colorxfer.Picture{Image: ref}, opts), pic)
		atMost(t, name+" in 16 bits against 8", meanDistance(labs(out, space), want), 1.5)
	}
	mirrored := func(img image.Image) image.Image {
		return painted(viewWidth, viewHeight, func(x, y int) [3]float64 { return rgbAt(img, viewWidth-1-x, y) })
	}
	atMost(t, "a mirror image", meanDistance(labs(mirrored(transfer(t, mirrored(src), ref, asLook)), nil), want), 1)
}
