package colorxfer_test

import (
	"errors"
	"image"
	"image/color"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/disintegration/imaging"

	"github.com/otcolor/otcolor/colorxfer"
	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/internal/testenv"
)

// magenta is the shift that image models leave.
func magenta(v [3]float64) [3]float64 {
	v = colorspace.SRGB().ToLinear(v)
	return colorspace.SRGB().FromLinear([3]float64{0.98 * v[0], 0.78 * v[1], 0.92 * v[2]})
}

// suit reports whether a pixel of the small astronaut is her orange suit.
func suit(y int, v [3]float64) bool { return y > 105 && v[0] > 1.4*v[1] && v[0] > 0.2 }

func swapRedAndBlue(v [3]float64) [3]float64 { return [3]float64{v[2], v[1], v[0]} }

func repainted(img *image.RGBA, chosen func(y int, v [3]float64) bool, f func([3]float64) [3]float64) *image.RGBA {
	return painted(img.Rect.Dx(), img.Rect.Dy(), func(x, y int) [3]float64 {
		if v := rgbAt(img, x, y); chosen(y, v) {
			return f(v)
		}
		return rgbAt(img, x, y)
	})
}

func TestARecolouredObjectKeepsItsColour(t *testing.T) {
	t.Parallel()
	ref, chest := smallPhoto(t, "astronaut.png"), image.Rect(40, 130, 170, 230)
	shifted := func(img *image.RGBA) *image.RGBA { return recoloured(img, magenta) }
	for name, c := range map[string]struct {
		paint func([3]float64) [3]float64
		spoil func(*image.RGBA) *image.RGBA
		limit float64
	}{
		"blue":             {swapRedAndBlue, shifted, 1},
		"yellow":           {func(v [3]float64) [3]float64 { return [3]float64{v[0], 0.9 * v[0], v[2]} }, shifted, 1},
		"grey":             {func(v [3]float64) [3]float64 { return [3]float64{v[1], v[1], v[1]} }, shifted, 1},
		"with no shift":    {swapRedAndBlue, func(img *image.RGBA) *image.RGBA { return img }, 0.5},
		"under two lamps ": {swapRedAndBlue, lamp(twoLamps).on, 2.5},
	} {
		truth := repainted(ref, suit, c.paint)
		out, transform := matchedLocally(t, c.spoil(truth), ref)
		atMost(t, name+": error in the object", errorIn(out, truth, chest), c.limit)
		atMost(t, name+": error in all", meanError(out, truth), c.limit)

		areas, _ := transform.Areas()
		if areas.Edited == nil {
			t.Errorf("%s: no edit was found", name)
			continue
		}
		var object, wrong float64
		marked := imaging.Resize(areas.Edited, 300, 240, imaging.NearestNeighbor)
		for i := range 300 * 240 {
			edited := suit(i/300, rgbAt(ref, i%300, i/300))
			if edited {
				object++
			}
			if edited != (marked.Pix[4*i] != 0) {
				wrong++
			}
		}
		atMost(t, name+": pixels marked wrongly, against the object's", wrong/object, 0.4)
		atMost(t, name+": error in the share edited", math.Abs(transform.Report().Edited-object/(300*240)), 0.07)
	}
}

func TestAGradeOfARangeOfHuesIsNoEdit(t *testing.T) {
	t.Parallel()
	before := smallPhoto(t, "astronaut.png")
	// Colours turn towards yellow, the more the redder they are.
	golden := func(v [3]float64) [3]float64 { return [3]float64{v[0], v[1] + 0.45*max(v[0]-v[1], 0), v[2]} }
	for name, grade := range map[string]func([3]float64) [3]float64{"film": film, "golden": golden} {
		after := recoloured(before, grade)
		out, transform := matchedLocally(t, before, after)
		atMost(t, name, meanError(out, after), 0.8)
		atMost(t, name+": share edited", transform.Report().Edited, 0)
	}
}

func TestOnlyAnInpaintedAreaIsCorrected(t *testing.T) {
	t.Parallel()
	ref, area, object := smallPhoto(t, "astronaut.png"), image.Rect(90, 50, 250, 200), image.Rect(130, 90, 210, 160)
	truth := pasted(ref, photo(t, "coffee.png"), object)
	for _, feather := range []float64{1, 12} {
		src := painted(300, 240, func(x, y int) [3]float64 {
			share := min(max(float64(1+min(x-area.Min.X, y-area.Min.Y, area.Max.X-1-x, area.Max.Y-1-y))/feather, 0), 1)
			v := rgbAt(truth, x, y)
			for c, shifted := range magenta(v) {
				v[c] += share * (shifted - v[c])
			}
			return v
		})
		out, _ := matchedLocally(t, src, ref)
		atMost(t, "error in the area", errorIn(out, truth, area), 0.6)
		atMost(t, "error in what is new", errorIn(out, truth, object), 1)
		if !samePixels(pasted(out, src.SubImage(area), area), src) {
			t.Errorf("with a feather of %g, the rest has changed", feather)
		}
	}
}

func TestASmoothBackdropIsAScene(t *testing.T) {
	t.Parallel()
	object := smallPhoto(t, "astronaut.png")
	for name, ends := range map[string][2][3]float64{
		"blue": {{0.75, 0.8, 0.85}, {0.35, 0.42, 0.55}}, "grey": {grey(190), grey(130)}, "flat": {{0.7, 0.6, 0.5}, {0.7, 0.6, 0.5}},
	} {
		empty := painted(300, 240, func(x, y int) (v [3]float64) {
			for c := range v {
				v[c] = ends[0][c] + (ends[1][c]-ends[0][c])*(float64(y)/340+math.Pow(float64(x)/300-0.4, 2)/2)
			}
			return v
		})
		full := painted(300, 240, func(x, y int) [3]float64 {
			if math.Hypot(float64(x-150), float64(y-125)) < 70 {
				return rgbAt(object, x, y)
			}
			return rgbAt(empty, x, y)
		})
		removed, _ := matchedLocally(t, recoloured(empty, magenta), full)
		atMost(t, name+", object removed", meanError(removed, empty), 0.6)
		added, _ := matchedLocally(t, recoloured(full, magenta), empty)
		atMost(t, name+", object added", meanError(added, full), 1)
	}
}

func TestSteepGradesAreRecoveredAsOneMap(t *testing.T) {
	t.Parallel()
	for name, least := range map[string]float64{"bird": 26, "jellyfish": 25, "lantana": 31} {
		after := decode(t, testenv.Shared(t, "cases", name+"-graded.jpg"))
		out, report := matched(t, decode(t, testenv.Shared(t, "cases", name+".jpg")), after)
		var squares, blackened float64
		for i, want := range after.Pix {
			squares += math.Pow(float64(out.Pix[i])-float64(want), 2) / float64(len(after.Pix)/4*3)
			if i%4 == 0 && max(out.Pix[i], out.Pix[i+1], out.Pix[i+2]) < 20 && max(want, after.Pix[i+1], after.Pix[i+2]) > 100 {
				blackened++
			}
		}
		if psnr := 10 * math.Log10(255*255/squares); report.Match != colorxfer.MatchScene || psnr < least {
			t.Errorf("%s: a %v match reaches %.1f dB, want %g", name, report.Match, psnr, least)
		}
		atMost(t, name+": pixels gone black", blackened, 30)
	}
}

// colourChart has patches of random colours, with gaps between them.
func colourChart(cols, rows int, gap [3]float64) *image.RGBA {
	random := rand.New(rand.NewPCG(uint64(cols), 3))
	patches := painted(cols, rows, func(int, int) [3]float64 {
		return [3]float64{0.15 + 0.75*random.Float64(), 0.15 + 0.75*random.Float64(), 0.15 + 0.75*random.Float64()}
	})
	const pitch, between = 30, 5
	return painted(cols*pitch+between, rows*pitch+between, func(x, y int) [3]float64 {
		if min(x%pitch, y%pitch) < between {
			return gap
		}
		return rgbAt(patches, x/pitch, y/pitch)
	})
}

// holding returns a photo 510 pixels wide with a thing in it, leaning back and then turned.
func holding(t *testing.T, name string, thing *image.RGBA, width int, lean, degrees float64, at image.Point) *image.RGBA {
	size := thing.Rect.Size()
	leaning := image.NewNRGBA(thing.Rect)
	for i := range size.X * size.Y {
		x, y := float64(i%size.X-size.X/2), float64(i/size.X-size.Y/2)
		depth := 1 + lean*y/float64(size.X)/2
		leaning.Set(i%size.X, i/size.X, thing.At(size.X/2+int(math.Floor(x/depth)), size.Y/2+int(math.Floor(y/depth/math.Cos(lean)))))
	}
	turned := imaging.Rotate(leaning, degrees, color.Transparent)
	return opaque(imaging.Overlay(resized(photo(t, name), 510, 340), imaging.Resize(turned, turned.Rect.Dx()*width/size.X, 0, imaging.Box), at, 1))
}

func TestAColourChartCarriesTheMatch(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		chart         *image.RGBA
		lean, degrees float64
	}{
		"24 patches":         {colourChart(6, 4, grey(20)), 0, 5},
		"on white, inverted": {colourChart(6, 4, grey(240)), 0.3, 170},
		"48, tilted":         {colourChart(8, 6, grey(30)), 0.7, 50},
	} {
		truth := holding(t, "chelsea.png", c.chart, 85, c.lean, c.degrees, image.Pt(30, 200))
		out, transform := matchedLocally(t, recoloured(truth, tungsten), holding(t, "rocket.jpg", c.chart, 110, -0.3, -10, image.Pt(370, 20)))
		if atMost(t, name, meanError(out, truth), 1.2); transform.Report().Local {
			t.Errorf("%s: the grade varies", name)
		}
	}
}

func TestDifferentChartsAreNotAScene(t *testing.T) {
	t.Parallel()
	src := holding(t, "chelsea.png", colourChart(6, 4, grey(20)), 110, 0, 0, image.Pt(30, 200))
	if _, report := matched(t, src, holding(t, "rocket.jpg", colourChart(7, 4, grey(20)), 110, 0, 0, image.Pt(370, 20))); report.Match != colorxfer.MatchLook {
		t.Errorf("got a %v match", report.Match)
	}
}

func TestASmallThingIsASceneOnlyOnRequest(t *testing.T) {
	t.Parallel()
	thing, other := resized(photo(t, "astronaut.png"), 240, 240), resized(photo(t, "coffee.png"), 300, 240)
	truth, ref := holding(t, "chelsea.png", thing, 85, 0, 15, image.Pt(30, 200)), holding(t, "rocket.jpg", thing, 100, 0.3, -10, image.Pt(370, 20))
	src, byScene := colorxfer.Picture{Image: recoloured(truth, tungsten)}, colorxfer.Options{Match: colorxfer.MatchScene, Local: new(1.0)}
	if _, report := matched(t, src.Image, ref); report.Match != colorxfer.MatchLook {
		t.Errorf("unasked, got a %v match", report.Match)
	}
	atMost(t, "mean error", meanError(apply(t, fitted(t, src, colorxfer.Picture{Image: ref}, byScene), src), truth), 2)

	// A larger logo, which no light fell on, would win but for the mask.
	logo := image.Rect(340, 200, 490, 320)
	truth, ref, src.Image = pasted(truth, other, logo), pasted(ref, other, logo), pasted(src.Image, other, logo)
	src.SampleMask = painted(20, 1, func(x, _ int) [3]float64 { return [2][3]float64{white, black}[x/10] })
	out := opaque(apply(t, fitted(t, src, colorxfer.Picture{Image: ref}, byScene), src))
	atMost(t, "mean error with a mask", errorIn(out, truth, image.Rect(0, 0, 330, 340)), 2)

	src.SampleMask = painted(1, 8, func(_, y int) [3]float64 { return [2][3]float64{white, black}[min(y, 1)] })
	if _, err := colorxfer.Fit(t.Context(), analyze(t, src), analyze(t, colorxfer.Picture{Image: ref}), byScene); !errors.Is(err, colorxfer.ErrNothingShared) {
		t.Errorf("with both masked out, got the error %v", err)
	}
}

func TestAHueThatWasChangedEverywhereStays(t *testing.T) {
	t.Parallel()
	astronaut, random := smallPhoto(t, "astronaut.png"), rand.New(rand.NewPCG(1, 4))
	orange := func(_ int, v [3]float64) bool { return v[0] > 1.4*v[1] && v[0] > 0.2 }
	speckled := painted(300, 240, func(x, y int) [3]float64 {
		if v := rgbAt(astronaut, x, y); x < 170 || random.Float64() > 0.3 {
			return v
		}
		return [3]float64{0.7, 0.35, 0.15}
	})
	for name, ref := range map[string]*image.RGBA{"in specks": speckled, "in half the picture": resized(part(astronaut, 0, 0.3, 0.65, 1), 300, 240)} {
		truth := repainted(ref, orange, swapRedAndBlue)
		out, _ := matchedLocally(t, recoloured(truth, magenta), ref)
		atMost(t, name, meanError(out, truth), 1.5)
	}
}
