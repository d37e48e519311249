package colorxfer_test

import (
	"image"
	"image/color"
	"image/draw"
	"strings"
	"testing"

	"github.com/otcolor/otcolor/colorxfer"
	"github.com/otcolor/otcolor/colorxfer/colorspace"
)

// sitter returns the astronaut from the head to the waist, at half size, and where her cheeks are.
// Mirrored and stretched, she can no longer be registered with herself.
func sitter(t testing.TB, posed bool) (img *image.RGBA, cheeks image.Rectangle) {
	whole := photo(t, "astronaut.png")
	img, cheeks = image.NewRGBA(image.Rect(0, 0, 110, 200)), image.Rect(42, 48, 68, 68)
	for y := range 200 {
		for x := range 110 {
			if img.Set(x, y, whole.At(114+2*x, 10+2*y)); posed {
				img.Set(x, y, whole.At(332-2*x+y*y/1500, 10+2*y-y*y/900))
			}
		}
	}
	return img, cheeks
}

// staged sets a person at the left of a part of a photo.
func staged(t testing.TB, person *image.RGBA, background string) *image.RGBA {
	out := image.NewRGBA(image.Rect(0, 0, 330, 200))
	draw.Draw(out, out.Rect, photo(t, background), image.Pt(60, 60), draw.Src)
	draw.Draw(out, person.Rect, person, image.Point{}, draw.Src)
	return out
}

func colourIn(img image.Image, area image.Rectangle) colorspace.Lab {
	return meanColour(labs(drawn(image.NewRGBA(img.Bounds()), img).SubImage(area), nil))
}

func TestSamePersonTakesTheReferencesLight(t *testing.T) {
	t.Parallel()
	plain, cheeks := sitter(t, false)
	posed, _ := sitter(t, true)
	truth, ref := staged(t, posed, "rocket.jpg"), colorxfer.Picture{Image: staged(t, plain, "chelsea.png")}
	for name, lamp := range map[string][3]float64{"two stops dark": {0.25, 0.25, 0.25}, "blue": {0.3, 0.55, 1}, "tungsten": {0.9, 0.55, 0.2}} {
		src := colorxfer.Picture{Image: underLamp(truth, lamp[0], lamp[1], lamp[2])}
		transform := fitted(t, src, ref, byLight)
		if r := transform.Report(); r.People != 1 || !strings.HasPrefix(r.Findings(), "light match; same person; ") {
			t.Errorf("%s gives %s", name, r.Findings())
		}
		atMost(t, "the face's error when "+name, colourIn(apply(t, transform, src), cheeks).Distance(colourIn(truth, cheeks)), 3)
	}
}

func TestSamePersonInALookTakesTheReferencesFace(t *testing.T) {
	t.Parallel()
	plain, cheeks := sitter(t, false)
	posed, _ := sitter(t, true)
	truth, ref := staged(t, posed, "rocket.jpg"), colorxfer.Picture{Image: staged(t, plain, "chelsea.png")}
	src := colorxfer.Picture{Image: underLamp(truth, 0.2, 0.28, 0.4)}
	transform := fitted(t, src, ref, colorxfer.Options{})
	if r := transform.Report(); r.Match != colorxfer.MatchLook || r.People != 1 {
		t.Errorf("got %s", r.Findings())
	}
	atMost(t, "the face's error", colourIn(apply(t, transform, src), cheeks).Distance(colourIn(truth, cheeks)), 3)
}

func TestOtherComplexionInTheSameClothesIsNotLight(t *testing.T) {
	t.Parallel()
	plain, cheeks := sitter(t, false)
	posed, _ := sitter(t, true)
	draw.Draw(posed, image.Rect(25, 25, 85, 92), underLamp(posed, 0.3, 0.22, 0.18), image.Pt(25, 25), draw.Src)
	src := colorxfer.Picture{Image: staged(t, posed, "rocket.jpg")}
	transform := fitted(t, src, colorxfer.Picture{Image: staged(t, plain, "coffee.png")}, byLight)
	if r := transform.Report(); r.People != 0 {
		t.Errorf("got %s", r.Findings())
	}
	if areas, _ := fitted(t, src, colorxfer.Picture{Image: photo(t, "coffee.png")}, colorxfer.Options{}).Areas(); len(areas.Faces) != 1 {
		t.Errorf("%d faces were found, so nothing was compared", len(areas.Faces))
	}
	atMost(t, "the change of her lightness", colourIn(apply(t, transform, src), cheeks).L-colourIn(src.Image, cheeks).L, 5)
}

func TestPersonOutweighsTheRoom(t *testing.T) {
	t.Parallel()
	plain, cheeks := sitter(t, false)
	posed, _ := sitter(t, true)
	src := colorxfer.Picture{Image: staged(t, underLamp(posed, 0.45, 0.5, 0.6), "coffee.png")}
	transform := fitted(t, src, colorxfer.Picture{Image: staged(t, plain, "coffee.png")}, byLight)
	if r := transform.Report(); r.Match != colorxfer.MatchScene || r.People != 1 {
		t.Errorf("got %s", r.Findings())
	}
	atMost(t, "the error of a face in the shade", colourIn(apply(t, transform, src), cheeks).Distance(colourIn(posed, cheeks)), 4)
}

func TestShootReachesAFrameThroughOthers(t *testing.T) {
	t.Parallel()
	plain, _ := sitter(t, false)
	posed, _ := sitter(t, true)
	hero, table := analyze(t, colorxfer.Picture{Image: staged(t, plain, "rocket.jpg")}), photo(t, "coffee.png")
	// The person leads to the table, and one part of that to the next.
	truths := []*image.RGBA{staged(t, posed, "coffee.png"), part(table, 0.3, 0.15, 0.9, 0.7), part(table, 0.66, 0.15, 1, 1), photo(t, "chelsea.png")}
	lamps := [][3]float64{{0.5, 0.6, 0.8}, {0.3, 0.3, 0.3}, {0.35, 0.55, 0.9}, {1, 1, 1}}
	var sources []colorxfer.Picture
	var palettes []*colorxfer.Palette
	for i, truth := range truths {
		sources = append(sources, colorxfer.Picture{Image: underLamp(truth, lamps[i][0], lamps[i][1], lamps[i][2])})
		palettes = append(palettes, analyze(t, sources[i]))
	}
	var first []colorxfer.Report
	for _, indexes := range [][]int{{0, 1, 2, 3}, {7, 2, 0, 4}} {
		var shoot colorxfer.Shoot
		for i, index := range indexes {
			if err := shoot.Add(t.Context(), index, palettes[i]); err != nil {
				t.Fatal(err)
			}
		}
		fit, err := shoot.Match(t.Context(), hero)
		if err != nil {
			t.Fatal(err)
		}
		for i, index := range indexes {
			transform, err := fit(t.Context(), index, palettes[i], colorxfer.Options{})
			if err != nil {
				t.Fatal(err)
			}
			r := transform.Report()
			if len(first) > i {
				if r != first[i] {
					t.Errorf("in another order frame %d gives %s, not %s", i, r.Findings(), first[i].Findings())
				}
				continue
			}
			if first = append(first, r); r.Through != i%3 {
				t.Errorf("frame %d gives %s", i, r.Findings())
			}
			if i < 3 {
				atMost(t, "the error of "+r.Findings(), meanError(apply(t, transform, sources[i]), truths[i]), 4)
			}
		}
	}
}

func maskOf(bounds, white image.Rectangle) *image.Gray {
	mask := image.NewGray(bounds)
	draw.Draw(mask, white, image.White, image.Point{}, draw.Src)
	return mask
}

func TestPatchesAreAnEyedropper(t *testing.T) {
	t.Parallel()
	truth, other := photo(t, "chelsea.png"), photo(t, "rocket.jpg")
	card, cloth := image.Rect(20, 20, 50, 45), image.NewUniform(color.RGBA{150, 130, 110, 255})
	draw.Draw(truth, card, cloth, image.Point{}, draw.Src)
	draw.Draw(other, card.Add(image.Pt(200, 99)), cloth, image.Point{}, draw.Src)
	src := colorxfer.Picture{Image: underLamp(truth, 0.4, 0.6, 0.9), SampleMask: maskOf(truth.Rect, card)}
	ref := colorxfer.Picture{Image: other, Mask: maskOf(other.Rect, card.Add(image.Pt(200, 99)))}
	transform := fitted(t, src, ref, colorxfer.Options{})
	if got := transform.Report().Findings(); !strings.HasPrefix(got, "light match; by the marked patches; ") {
		t.Errorf("got %s", got)
	}
	out := apply(t, transform, src)
	atMost(t, "the patch's error", colourIn(out, card).Distance(colourIn(truth, card)), 0.6)
	atMost(t, "the picture's", meanError(out, truth), 1.5)

	// A mask that confines the change asks for that thing to be recoloured.
	confined := colorxfer.Picture{Image: src.Image, Mask: src.SampleMask}
	for _, r := range []colorxfer.Report{fitted(t, confined, ref, colorxfer.Options{}).Report(), fitted(t, src, ref, colorxfer.Options{Match: colorxfer.MatchLook}).Report()} {
		if r.Eyedropper || r.Match != colorxfer.MatchLook {
			t.Errorf("got %s, want a look", r.Findings())
		}
	}
}

func TestCutOutTakesOnlyTheLight(t *testing.T) {
	t.Parallel()
	cut := func(name string, inset int) colorxfer.Picture {
		whole := photo(t, name)
		img, middle := image.NewNRGBA(whole.Rect), whole.Rect.Size().Div(2)
		for y := range whole.Rect.Dy() {
			for x := range whole.Rect.Dx() {
				if max(x-middle.X, middle.X-x)+max(y-middle.Y, middle.Y-y) < middle.X+middle.Y-inset {
					img.Set(x, y, whole.At(x, y))
				}
			}
		}
		return colorxfer.Picture{Image: img}
	}
	cup, pad := cut("coffee.png", 280), colorxfer.Picture{Image: photo(t, "rocket.jpg")}
	if r := fitted(t, cup, pad, colorxfer.Options{}).Report(); !r.CutOut || r.Light != fitted(t, cup, pad, byLight).Report().Light {
		t.Errorf("a cut-out gives %s", r.Findings())
	}
	if r := fitted(t, cup, pad, colorxfer.Options{Repaint: new(1.0)}).Report(); r.Match != colorxfer.MatchLook {
		t.Errorf("a cut-out that is to be repainted gives %s", r.Findings())
	}
	for name, pair := range map[string][2]colorxfer.Picture{"clipped corners": {cut("coffee.png", 40), pad}, "two cut-outs": {cup, cut("rocket.jpg", 280)}} {
		if r := fitted(t, pair[0], pair[1], colorxfer.Options{}).Report(); r.Match != colorxfer.MatchLook {
			t.Errorf("%s give %s", name, r.Findings())
		}
	}
}

func TestBlackGroundDoesNotHoldBackADarkFace(t *testing.T) {
	t.Parallel()
	plain, cheeks := sitter(t, false)
	posed, _ := sitter(t, true)
	ground, at := flat(330, 300, grey(0)), image.Pt(110, 50)
	// An oval, since a rectangle's surround would be bars.
	for y := range 200 {
		for x := range 110 {
			if (x-55)*(x-55)*3+(y-100)*(y-100) < 10000 {
				ground.Set(at.X+x, at.Y+y, posed.At(x, y))
			}
		}
	}
	ground = underLamp(ground, 0.06, 0.06, 0.06)
	draw.Draw(ground, image.Rect(20, 20, 80, 80), image.White, image.Point{}, draw.Src) // a lamp, without which it is all merely dark
	src := colorxfer.Picture{Image: ground}
	transform := fitted(t, src, colorxfer.Picture{Image: staged(t, underLamp(plain, 0.25, 0.25, 0.25), "rocket.jpg")}, byLight)
	if r := transform.Report(); r.Blank.Ground == 0 {
		t.Errorf("no ground was found: %s", r.Findings())
	}
	atMost(t, "the face's error", colourIn(apply(t, transform, src), cheeks.Add(at)).Distance(colourIn(underLamp(posed, 0.25, 0.25, 0.25), cheeks)), 3)
}
