package colorxfer_test

import (
	"image"
	"image/color"
	"math"
	"runtime"
	"testing"

	"github.com/disintegration/imaging"

	"github.com/otcolor/otcolor/colorxfer"
	"github.com/otcolor/otcolor/colorxfer/colorspace"
)

var locally = colorxfer.Options{Local: new(1.0)}

// A lamp gives the factors for linear light at a place from 0 to 1.
type lamp func(x, y float64) [3]float64

func darkCorners(x, y float64) [3]float64 {
	d := 2 * ((x-0.5)*(x-0.5) + (y-0.5)*(y-0.5))
	return [3]float64{math.Pow(0.38, d), math.Pow(0.5, d), math.Pow(0.55, d)}
}

func twoLamps(x, y float64) [3]float64 {
	warm := 0.5 + 0.5*math.Tanh(5*(0.6-x-0.3*y))
	return [3]float64{0.75 + 0.25*warm, 0.88 - 0.16*warm, 1 - 0.58*warm}
}

// driftedTiles are four by three, and feathered.
func driftedTiles(x, y float64) (factors [3]float64) {
	for c := range factors {
		edge := func(v float64) float64 { return min(max(3*math.Sin(math.Pi*v), -1), 1) }
		factors[c] = math.Exp(-0.2 + 0.1*edge(4*x)*edge(3*y) + 0.04*float64(c-1)*edge(4*x))
	}
	return factors
}

func (l lamp) on(img *image.RGBA) *image.RGBA {
	width, height := img.Rect.Dx(), img.Rect.Dy()
	return painted(width, height, func(x, y int) [3]float64 {
		v := colorspace.SRGB().ToLinear(rgbAt(img, x, y))
		for c, factor := range l(float64(x)/float64(width), float64(y)/float64(height)) {
			v[c] *= factor
		}
		return colorspace.SRGB().FromLinear(v)
	})
}

func smallPhoto(t testing.TB, name string) *image.RGBA { return resized(photo(t, name), 300, 240) }

// matchedLocally is matched with the command's default.
func matchedLocally(t testing.TB, src, ref image.Image) (*image.RGBA, *colorxfer.Transform) {
	t.Helper()
	transform := fitted(t, colorxfer.Picture{Image: src}, colorxfer.Picture{Image: ref}, locally)
	if match := transform.Report().Match; match != colorxfer.MatchScene {
		t.Fatalf("got a %v match", match)
	}
	return opaque(apply(t, transform, colorxfer.Picture{Image: src})), transform
}

func errorIn(got, want *image.RGBA, area image.Rectangle) float64 {
	return meanError(got.SubImage(area), want.SubImage(area))
}

func TestUnevenLightIsEvenedOut(t *testing.T) {
	t.Parallel()
	whole, object := smallPhoto(t, "astronaut.png"), image.Rect(100, 70, 220, 180)
	edited := pasted(whole, photo(t, "coffee.png"), object)
	parallax := painted(300, 240, func(x, y int) [3]float64 { return rgbAt(whole, min(x+2+y/40*2, 299), y) })
	turned := part(imaging.Rotate(resized(whole, 400, 320), 20, color.Black), 0.24, 0.24, 0.76, 0.76)
	for name, c := range map[string]struct {
		src, ref, truth *image.RGBA
		scored          image.Rectangle
		limit           float64
	}{
		"dark corners":          {lamp(darkCorners).on(whole), whole, whole, whole.Rect, 0.6},
		"the reference's":       {whole, lamp(darkCorners).on(whole), lamp(darkCorners).on(whole), whole.Rect, 0.6},
		"two lamps and a grade": {recoloured(lamp(twoLamps).on(whole), film), whole, whole, whole.Rect, 1.5},
		"tiles":                 {lamp(driftedTiles).on(whole), whole, whole, whole.Rect, 0.7},
		"parallax":              {lamp(twoLamps).on(whole), parallax, whole, whole.Rect, 1},
		"turned and zoomed":     {lamp(twoLamps).on(whole), turned, whole, image.Rect(80, 60, 220, 180), 1},
		"no ghost in an object": {lamp(twoLamps).on(edited), whole, edited, object, 1.2},
	} {
		out, transform := matchedLocally(t, c.src, c.ref)
		if atMost(t, name, errorIn(out, c.truth, c.scored), c.limit); !transform.Report().Local {
			t.Errorf("%s: the grade is not said to vary", name)
		}
	}
}

func TestEvenLightGetsOneMap(t *testing.T) {
	t.Parallel()
	whole := smallPhoto(t, "astronaut.png")
	for name, src := range map[string]*image.RGBA{
		"film":       recoloured(whole, film),
		"noise":      compressed(t, withNoise(recoloured(whole, tungsten), 0.02, 1), 60),
		"new object": recoloured(pasted(whole, photo(t, "coffee.png"), image.Rect(100, 70, 220, 180)), tungsten),
	} {
		out, transform := matchedLocally(t, src, whole)
		if single, _ := matched(t, src, whole); transform.Report().Local || !samePixels(out, single) {
			t.Errorf("with %s, the grade varies", name)
		}
	}
}

func TestGainsFadeGentlyBeyondTheOverlap(t *testing.T) {
	t.Parallel()
	whole := smallPhoto(t, "astronaut.png")
	_, transform := matchedLocally(t, lamp(darkCorners).on(whole), part(whole, 0.45, 0, 1, 1))
	// The gains show on a picture of one colour.
	colors := labs(apply(t, transform, colorxfer.Picture{Image: flat(300, 240, grey(120))}), nil)
	var step, beyond, within float64
	for i, c := range colors {
		x, change := i%300, c.Distance(colors[120*300+150])
		if x >= 10 {
			step = max(step, c.Distance(colors[i-10]))
		}
		if x < 120 {
			beyond = max(beyond, change)
		} else {
			within = max(within, change)
		}
	}
	atMost(t, "largest change in 10 pixels", step, 2.5)
	atMost(t, "change beyond the overlap, against that within", beyond/within, 1)
}

func TestLocalScalesTheCorrection(t *testing.T) {
	t.Parallel()
	whole := smallPhoto(t, "astronaut.png")
	src := lamp(twoLamps).on(whole)
	left := func(share float64) float64 {
		return meanError(transfer(t, src, whole, colorxfer.Options{Local: &share}), whole)
	}
	none, half, all := left(0), left(0.5), left(1)
	atMost(t, "share left by the gains", all/none, 0.2)
	if half < 0.3*none || half > 0.8*none {
		t.Errorf("at 0.5 the error is %.2f, which is not well between %.2f and %.2f", half, all, none)
	}
}

func TestGainsWorkOnDeepAndWidePictures(t *testing.T) {
	t.Parallel()
	whole, same := smallPhoto(t, "coffee.png"), func(v [3]float64) [3]float64 { return v }
	dim := lamp(twoLamps).on(whole)
	for name, c := range map[string]struct{ src, ref, truth colorxfer.Picture }{
		"ProPhoto to sRGB": {converted(dim, colorspace.ProPhoto()), colorxfer.Picture{Image: whole}, converted(whole, colorspace.ProPhoto())},
		"sRGB to ProPhoto": {converted(dim, nil), converted(whole, colorspace.ProPhoto()), converted(whole, nil)},
		"linear":           {converted(dim, linearSRGB(t)), converted(whole, linearSRGB(t)), converted(whole, linearSRGB(t))},
		"12 bits in 16":    {colorxfer.Picture{Image: counts(dim, 4000, same)}, converted(whole, nil), converted(whole, nil)},
	} {
		out := apply(t, fitted(t, c.src, c.ref, locally), c.src)
		atMost(t, name, meanDistance(labs(out, c.src.Space), labs(c.truth.Image, c.truth.Space)), 1.2)
	}
}

func TestGainsComeFromPooledReferences(t *testing.T) {
	t.Parallel()
	whole := resized(photo(t, "astronaut.png"), 360, 360)
	halves, err := colorxfer.Pool(analyze(t, colorxfer.Picture{Image: part(whole, 0, 0, 0.55, 1)}), analyze(t, colorxfer.Picture{Image: part(whole, 0.45, 0, 1, 1)}))
	if err != nil {
		t.Fatal(err)
	}
	src := colorxfer.Picture{Image: lamp(twoLamps).on(whole)}
	transform, err := colorxfer.Fit(t.Context(), analyze(t, src), halves, locally)
	if err != nil {
		t.Fatal(err)
	}
	atMost(t, "mean error", meanError(apply(t, transform, src), whole), 0.8)
}

func TestGainsLeaveAGroundAlone(t *testing.T) {
	t.Parallel()
	whole := resized(photo(t, "astronaut.png"), 240, 240)
	for _, ground := range [][3]float64{grey(248), grey(10), black} {
		src, truth := onGround(lamp(twoLamps).on(whole), 150, ground), onGround(whole, 150, ground)
		out, _ := matchedLocally(t, src, truth)
		for _, strip := range []image.Rectangle{image.Rect(0, 0, 400, 40), image.Rect(0, 0, 40, 300), image.Rect(360, 0, 400, 300)} {
			atMost(t, "change in the ground", errorIn(out, src, strip), 0)
		}
		if ground == black {
			atMost(t, "mean error on black", meanError(out, truth), 0.6)
		}
	}
}

func TestGainsCopeWithOddPictures(t *testing.T) {
	t.Parallel()
	cat := photo(t, "chelsea.png")
	mosaic := resized(cat, 100, 80)
	for name, img := range map[string]*image.RGBA{
		"small": resized(cat, 60, 45), "strip": resized(cat, 500, 40), "tower": resized(cat, 40, 500),
		"grey":   recoloured(resized(cat, 200, 130), func(v [3]float64) [3]float64 { return [3]float64{v[1], v[1], v[1]} }),
		"burnt":  recoloured(resized(cat, 200, 130), func(v [3]float64) [3]float64 { return [3]float64{9*v[0] - 4, 9*v[1] - 3, 0} }),
		"mosaic": painted(400, 320, func(x, y int) [3]float64 { return rgbAt(mosaic, x/4, y/4) }),
	} {
		spoilt := lamp(twoLamps).on(img)
		atMost(t, name+": share of the error left", meanError(transfer(t, spoilt, img, locally), img)/meanError(spoilt, img), 0.3)
	}
}

func TestOneMapCarriesNoTraceOfItsPicture(t *testing.T) {
	t.Parallel()
	whole := smallPhoto(t, "astronaut.png")
	src := colorxfer.Picture{Image: lamp(darkCorners).on(whole)}
	transform := fitted(t, src, colorxfer.Picture{Image: whole}, colorxfer.Options{Regrain: new(0.0)})
	colors := labs(apply(t, transform, colorxfer.Picture{Image: flat(300, 240, grey(120))}), nil)
	farthest := 0.0
	for _, c := range colors {
		farthest = max(farthest, c.Distance(colors[0]))
	}
	atMost(t, "unevenness of a flat picture", farthest, 1.5) // dither
	saved := fromLUT(t, export(t, transform, nil), colorxfer.Options{})
	atMost(t, "error of the saved look", meanError(apply(t, saved, src), apply(t, transform, src)), 0.001)
}

func TestGainsAreTheSameOnAnyNumberOfCores(t *testing.T) {
	whole := smallPhoto(t, "astronaut.png")
	src := lamp(driftedTiles).on(repainted(whole, suit, swapRedAndBlue))
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	one, transform := matchedLocally(t, src, whole)
	runtime.GOMAXPROCS(5)
	five, again := matchedLocally(t, src, whole)
	if r := transform.Report(); !samePixels(one, five) || r != again.Report() || !r.Local || r.Edited == 0 {
		t.Errorf("one core gives %+v, and five give %+v or other pixels", r, again.Report())
	}
}
