package colorxfer_test

import (
	"image"
	"math"
	"slices"
	"testing"

	"github.com/otcolor/otcolor/colorxfer"
	"github.com/otcolor/otcolor/colorxfer/colorspace"
)

// ends returns the black and white points.
func ends(img image.Image) [2]float64 {
	var levels []float64
	for _, c := range labs(img, nil) {
		levels = append(levels, c.L)
	}
	slices.Sort(levels)
	return [2]float64{levels[len(levels)/200], levels[len(levels)*199/200]}
}

// flattened is the share of the source's clear edges that lose half their contrast.
func flattened(src, out *image.RGBA) float64 {
	before, after, lost, all := labs(src, nil), labs(out, nil), 0.0, 0.0
	for i := 3; i < len(before); i++ {
		if step := math.Abs(before[i].L - before[i-3].L); step > 5 {
			if all++; math.Abs(after[i].L-after[i-3].L) < step/2 {
				lost++
			}
		}
	}
	return lost / all
}

func TestLooksStayGoodPhotographs(t *testing.T) {
	long(t)
	for _, pair := range [][2]string{{"astronaut.png", "chelsea.png"}, {"coffee.png", "rocket.jpg"}, {"chelsea.png", "rocket.jpg"}, {"rocket.jpg", "coffee.png"}} {
		t.Run(pair[0]+" with "+pair[1], func(t *testing.T) {
			t.Parallel()
			src, ref := photo(t, pair[0]), photo(t, pair[1])
			out, report := matched(t, src, ref)
			if report.Match != colorxfer.MatchLook {
				t.Fatalf("got a %v match", report.Match)
			}
			own, other := ends(src), ends(ref)
			for i, end := range ends(out) {
				atMost(t, "end's distance outside the inputs'", max(min(own[i], other[i])-end, end-max(own[i], other[i])), 1)
			}
			atMost(t, "share of edges flattened", flattened(src, out), 0.03)
			grain, tear := roughness(labs(src, nil), labs(out, nil), src.Rect.Dx())
			atMost(t, "grain", grain, 1.35)
			atMost(t, "tear", tear, 5.5)
			atMost(t, "share of the palette's distance left", paletteDistance(labs(out, nil), labs(ref, nil))/paletteDistance(labs(src, nil), labs(ref, nil)), 0.65)
		})
	}
}

func TestAnAccentDoesNotBecomeABlotch(t *testing.T) {
	t.Parallel()
	src := photo(t, "chelsea.png")
	standsOut := func(img *image.RGBA) float64 {
		nose, all := meanColour(labs(img.SubImage(image.Rect(245, 180, 270, 215)), nil)), meanColour(labs(img, nil))
		return math.Hypot(nose.A-all.A, nose.B-all.B)
	}
	out, _ := matched(t, src, photo(t, "rocket.jpg"))
	atMost(t, "growth of the nose's difference from the fur", standsOut(out)/standsOut(src), 1.7)
}

func TestMoreSkyIsNotAnotherLook(t *testing.T) {
	t.Parallel()
	view := func(horizon int) *image.RGBA {
		return painted(64, 100, func(x, y int) [3]float64 { return rgbAt(meadow, x, 63*min(y/horizon, 1)) })
	}
	src := view(35)
	look, _ := matched(t, src, view(65))
	atMost(t, "change, against that of a palette", meanError(look, src)/meanError(transfer(t, src, view(65), byPalette), src), 0.8)
}

func TestLookDrawsNoBandsInASky(t *testing.T) {
	t.Parallel()
	src := sky(256, 800, 20)
	out, _ := matched(t, src, sky(64, 1000, 60))
	var last float64
	for y := range 800 {
		green := 0.0
		for x := range 256 {
			green += 255 * rgbAt(out, x, y)[1] / 256
		}
		if y > 0 && math.Abs(green-last) > 0.6 {
			t.Fatalf("row %d steps by %.2f levels", y, green-last)
		}
		last = green
	}
}

// The astronaut's face, her cheeks and nose, and her neck.
var astronautHead, astronautSkin, astronautNeck = image.Rect(165, 60, 285, 200), image.Rect(195, 112, 255, 135), image.Rect(215, 168, 235, 176)

// withComplexion darkens the astronaut's head by a factor for each channel.
func withComplexion(t *testing.T, factors [3]float64) *image.RGBA {
	portrait := photo(t, "astronaut.png")
	return painted(512, 512, func(x, y int) [3]float64 {
		v := rgbAt(portrait, x, y)
		if image.Pt(x, y).In(astronautHead) {
			v = [3]float64{factors[0] * v[0], factors[1] * v[1], factors[2] * v[2]}
		}
		return v
	})
}

var lightSkin, midSkin, darkSkin = [3]float64{1, 1, 1}, [3]float64{0.8, 0.68, 0.58}, [3]float64{0.5, 0.38, 0.32}

func skinOf(img image.Image) []colorspace.Lab { return labs(opaque(img).SubImage(astronautSkin), nil) }

func TestEveryComplexionIsKept(t *testing.T) {
	long(t)
	forest := recoloured(photo(t, "coffee.png"), func(v [3]float64) [3]float64 { return [3]float64{v[1], v[0], v[2]} })
	for name, factors := range map[string][3]float64{"light": lightSkin, "mid": midSkin, "dark": darkSkin} {
		for refName, ref := range map[string]*image.RGBA{"forest": forest, "night": photo(t, "rocket.jpg"), "red": photo(t, "coffee.png")} {
			t.Run(name+" in "+refName, func(t *testing.T) {
				t.Parallel()
				src := withComplexion(t, factors)
				out, report := matched(t, src, ref)
				if report.Faces != 1 {
					t.Fatalf("found %d faces", report.Faces)
				}
				before, after, stray := skinOf(src), skinOf(out), 0.0
				for _, c := range append(labs(out.SubImage(astronautNeck), nil), after...) {
					if hue, chroma := hueAndChroma(c); chroma < 4 || hue < 10 || hue > 88 {
						stray++
					}
				}
				atMost(t, "share of the skin that strays", stray/float64(len(after)), 0.05)
				atMost(t, "change in lightness", math.Abs(meanColour(after).L-meanColour(before).L), 14)
				was, _ := spreads(before)
				is, _ := spreads(after)
				atMost(t, "change in shading", math.Abs(math.Log(is/was)), math.Log(1.4))
				// It must belong in the picture too.
				moved, light := meanColour(after), meanColour(labs(ref, nil))
				a, b := moved.A-meanColour(before).A, moved.B-meanColour(before).B
				if towards := (a*light.A + b*light.B) / math.Hypot(light.A, light.B); towards < 1.5 {
					t.Errorf("the face moved %.1f ΔE towards the new light", towards)
				}
			})
		}
	}
}

func TestSkinOptionScalesTheGuard(t *testing.T) {
	long(t)
	src := colorxfer.Picture{Image: photo(t, "astronaut.png")}
	var redness []float64
	for _, skin := range []float64{0, 0.5, 1} {
		transform := fitted(t, src, colorxfer.Picture{Image: meadow}, colorxfer.Options{Skin: &skin})
		redness = append(redness, meanColour(skinOf(apply(t, transform, src))).A)
		if areas, _ := transform.Areas(); skin > 0 != (len(areas.Faces) == 1 && astronautSkin.In(areas.Faces[0])) {
			t.Errorf("at %v the faces are %v", skin, areas.Faces)
		}
	}
	if redness[2]-redness[0] < 5 || math.Abs(redness[1]-(redness[0]+redness[2])/2) > 0.5 {
		t.Errorf("a* of the face is %.1f", redness)
	}
}

func TestMonochromeReferenceGivesAMonochromeFace(t *testing.T) {
	t.Parallel()
	src := withComplexion(t, midSkin)
	for name, toner := range map[string][3]float64{"grey": {1, 1, 1}, "blue": {0.85, 0.95, 1.1}} {
		ref := recoloured(photo(t, "coffee.png"), func(v [3]float64) [3]float64 {
			return [3]float64{toner[0] * v[1], toner[1] * v[1], toner[2] * v[1]}
		})
		out, _ := matched(t, src, ref)
		atMost(t, name+": warmth of the face", meanColour(skinOf(out)).B, 0.01)
	}
}

func TestAFaceUnderABadCastIsCorrected(t *testing.T) {
	long(t)
	truth := withComplexion(t, midSkin)
	// The reference is under white light, and has no face.
	ref := part(truth, 0.55, 0, 1, 0.75)
	for name, cast := range map[string]func([3]float64) [3]float64{
		"tungsten":    tungsten,
		"fluorescent": func(v [3]float64) [3]float64 { return [3]float64{0.8 * v[0], v[1], 0.8 * v[2]} },
		"shade":       func(v [3]float64) [3]float64 { return [3]float64{0.75 * v[0], 0.9 * v[1], 1.15 * v[2]} },
	} {
		src := recoloured(truth, cast)
		off := func(img image.Image) float64 {
			got, want := meanColour(skinOf(img)), meanColour(skinOf(truth))
			return math.Hypot(got.A-want.A, got.B-want.B)
		}
		atMost(t, name+": share of the cast left", off(transfer(t, src, ref, colorxfer.Options{Match: colorxfer.MatchLook}))/off(src), 0.5)
	}
}

func TestAComplexionIsNotPutOnAnotherPerson(t *testing.T) {
	long(t)
	closeUp := func(factors [3]float64) *image.RGBA { return part(withComplexion(t, factors), 0.28, 0.08, 0.6, 0.42) }
	skin := astronautSkin.Sub(image.Pt(143, 40))
	for _, pair := range [][2][3]float64{{darkSkin, lightSkin}, {lightSkin, darkSkin}} {
		src, ref := closeUp(pair[0]), closeUp(pair[1])
		out := opaque(transfer(t, src, ref, colorxfer.Options{Match: colorxfer.MatchLook}))
		atMost(t, "share of the way to the other's complexion", meanError(out.SubImage(skin), src.SubImage(skin))/meanError(ref.SubImage(skin), src.SubImage(skin)), 0.3)
	}
}

func TestSharedContentOverridesTheGuard(t *testing.T) {
	t.Parallel()
	src := photo(t, "astronaut.png")
	green := recoloured(src, func(v [3]float64) [3]float64 { return [3]float64{0.6 * v[0], v[1], 0.7 * v[2]} })
	out, _ := matched(t, src, green)
	atMost(t, "error in the face", meanDistance(skinOf(out), skinOf(green)), 0.7)
}

func TestFurIsFreeToChange(t *testing.T) {
	t.Parallel()
	cat := colorxfer.Picture{Image: photo(t, "chelsea.png")}
	transform := fitted(t, cat, colorxfer.Picture{Image: meadow}, repainting)
	out := apply(t, transform, cat)
	atMost(t, "faces in a cat", float64(transform.Report().Faces), 0)
	atMost(t, "red left in the fur", meanColour(labs(out, nil)).A, -5)
}

func TestAMonochromeFaceIsTonedButNotGreen(t *testing.T) {
	long(t)
	src := recoloured(photo(t, "astronaut.png"), func(v [3]float64) [3]float64 { return [3]float64{v[1], v[1], v[1]} })
	warm, _ := matched(t, src, photo(t, "coffee.png"))
	if hue, chroma := hueAndChroma(meanColour(skinOf(warm))); hue < 30 || hue > 80 || chroma < 15 {
		t.Errorf("in warm light the face has hue %.0f° and chroma %.1f", hue, chroma)
	}
	green, _ := matched(t, src, meadow)
	atMost(t, "green in the face", -meanColour(skinOf(green)).A, 1)
}

func TestAFaceOutsideTheMaskHoldsNothingBack(t *testing.T) {
	t.Parallel()
	src := colorxfer.Picture{Image: photo(t, "astronaut.png"), Mask: pasted(flat(512, 512, white), flat(1, 1, black), astronautHead.Inset(-10))}
	ref := colorxfer.Picture{Image: meadow}
	if !samePixels(apply(t, fitted(t, src, ref, colorxfer.Options{}), src), apply(t, fitted(t, src, ref, colorxfer.Options{Skin: new(0.0)}), src)) {
		t.Error("a face that is not to change was guarded")
	}
}
