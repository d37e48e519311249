package colorxfer_test

import (
	"bytes"
	"errors"
	"image"
	"image/color"
	"image/draw"
	"image/jpeg"
	"math"
	"math/rand/v2"
	"runtime"
	"testing"

	"github.com/disintegration/imaging"

	"github.com/otcolor/otcolor/colorxfer"
	"github.com/otcolor/otcolor/colorxfer/colorspace"
)

func tungsten(v [3]float64) [3]float64 {
	v = colorspace.SRGB().ToLinear(v)
	return colorspace.SRGB().FromLinear([3]float64{0.95 * v[0], 0.66 * v[1], 0.36 * v[2]})
}

// film is a grade that no matrix or set of curves can give.
func film(v [3]float64) [3]float64 {
	for c, x := range v {
		v[c] = x + 0.5*x*(1-x)*(2*x-1)
	}
	green, red := max(v[1]-(v[0]+v[2])/2, 0), max(v[0]-(v[1]+v[2])/2, 0)
	for c, x := range [3]float64{v[0] - 0.5*green, v[1] + 0.2*red, v[2] + 0.7*green} {
		v[c] = 0.03 + 0.94*min(max(x, 0), 1)
	}
	return v
}

func opaque(img image.Image) *image.RGBA {
	return drawn(image.NewRGBA(image.Rectangle{Max: img.Bounds().Size()}), img)
}

// part crops by shares of the width and the height.
func part(img image.Image, left, top, right, bottom float64) *image.RGBA {
	w, h := float64(img.Bounds().Dx()), float64(img.Bounds().Dy())
	return opaque(imaging.Crop(img, image.Rect(int(left*w), int(top*h), int(right*w), int(bottom*h))))
}

func resized(img image.Image, width, height int) *image.RGBA {
	return opaque(imaging.Resize(img, width, height, imaging.Lanczos))
}

// pasted returns a copy of img with patch stretched over an area.
func pasted(img, patch image.Image, area image.Rectangle) *image.RGBA {
	out := opaque(img)
	draw.Draw(out, area, resized(patch, area.Dx(), area.Dy()), image.Point{}, draw.Src)
	return out
}

func compressed(t testing.TB, img image.Image, quality int) *image.RGBA {
	var file bytes.Buffer
	if err := jpeg.Encode(&file, img, &jpeg.Options{Quality: quality}); err != nil {
		t.Fatal(err)
	}
	out, err := jpeg.Decode(&file)
	if err != nil {
		t.Fatal(err)
	}
	return opaque(out)
}

func withNoise(img *image.RGBA, deviation float64, seed uint64) *image.RGBA {
	random := rand.New(rand.NewPCG(seed, 1))
	return recoloured(img, func(v [3]float64) [3]float64 {
		return [3]float64{v[0] + deviation*random.NormFloat64(), v[1] + deviation*random.NormFloat64(), v[2] + deviation*random.NormFloat64()}
	})
}

// matched returns the default result, and how it was reached.
func matched(t testing.TB, src, ref image.Image) (*image.RGBA, colorxfer.Report) {
	t.Helper()
	transform := fitted(t, colorxfer.Picture{Image: src}, colorxfer.Picture{Image: ref}, colorxfer.Options{})
	return opaque(apply(t, transform, colorxfer.Picture{Image: src})), transform.Report()
}

func TestShotsAreMatchedByWhatTheyShare(t *testing.T) {
	long(t)
	whole := photo(t, "astronaut.png")
	left, right := part(whole, 0, 0, 0.75, 0.85), part(whole, 0.25, 0.1, 1, 1)
	soft := opaque(imaging.Blur(whole, 6))
	// Each band of rows is at its own depth.
	moved := painted(512, 512, func(x, y int) [3]float64 { return rgbAt(whole, min(x+4+y/64*3, 511), y) })
	for name, c := range map[string]struct {
		truth, ref    *image.RGBA
		shared, limit float64
	}{
		"aligned":          {whole, whole, 0.95, 0.6},
		"other resolution": {whole, resized(whole, 200, 200), 0.95, 0.9},
		"shifted":          {left, right, 0.55, 0.7},
		"turned":           {whole, part(imaging.Rotate(whole, 40, color.Black), 0.27, 0.27, 0.73, 0.73), 0.35, 0.9},
		"on its side":      {whole, opaque(imaging.Rotate90(whole)), 0.95, 0.7},
		"close-up":         {whole, resized(part(whole, 0.15, 0.1, 0.65, 0.6), 600, 600), 0.22, 1.2},
		"wide shot":        {part(whole, 0.15, 0.1, 0.65, 0.6), whole, 0.9, 0.8},
		"parallax":         {whole, moved, 0.9, 0.8},
		"a new object":     {pasted(whole, photo(t, "rocket.jpg"), image.Rect(150, 150, 400, 400)), whole, 0.7, 0.8},
		"soft":             {part(soft, 0, 0, 0.75, 0.85), part(soft, 0.25, 0.1, 1, 1), 0.55, 0.7},
		"noisy":            {left, withNoise(right, 0.04, 1), 0.5, 1.8},
		"heavy JPEG":       {left, compressed(t, right, 15), 0.5, 1.8},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			out, report := matched(t, recoloured(c.truth, tungsten), c.ref)
			if report.Match != colorxfer.MatchScene {
				t.Fatalf("got a %v match", report.Match)
			}
			atMost(t, "error in the share matched", math.Abs(report.Shared-c.shared), 0.12)
			atMost(t, "mean error", meanError(out, c.truth), c.limit)
		})
	}
}

func TestOverlappingCropsNeedNoChange(t *testing.T) {
	t.Parallel()
	whole := photo(t, "coffee.png")
	src := part(whole, 0, 0, 0.7, 0.8)
	out, _ := matched(t, src, part(whole, 0.3, 0.2, 1, 1))
	atMost(t, "mean change", meanError(out, src), 0.3)
}

func TestPairsAllowATrueSteepCurve(t *testing.T) {
	t.Parallel()
	truth := photo(t, "chelsea.png")
	dull := recoloured(truth, func(v [3]float64) [3]float64 { return [3]float64{0.4 + v[0]/4, 0.4 + v[1]/4, 0.4 + v[2]/4} })
	out, _ := matched(t, dull, truth)
	atMost(t, "mean error", meanError(out, truth), 2.2) // rounding the source alone leaves 1.3
}

func TestAPairGivesItsGradeToOtherPhotos(t *testing.T) {
	long(t)
	before := photo(t, "astronaut.png")
	transform := fitted(t, colorxfer.Picture{Image: before}, colorxfer.Picture{Image: recoloured(before, film)}, colorxfer.Options{})
	mean := 0.0
	for _, name := range []string{"chelsea.png", "coffee.png", "rocket.jpg"} {
		other := photo(t, name)
		mean += meanError(apply(t, transform, colorxfer.Picture{Image: other}), recoloured(other, film)) / 3
	}
	atMost(t, "mean error", mean, 2)
}

func spreads(colors []colorspace.Lab) (lightness, chroma float64) {
	mean, n := meanColour(colors), float64(len(colors))
	for _, c := range colors {
		lightness += (c.L - mean.L) * (c.L - mean.L) / n
		chroma += ((c.A-mean.A)*(c.A-mean.A) + (c.B-mean.B)*(c.B-mean.B)) / n
	}
	return math.Sqrt(lightness), math.Sqrt(chroma)
}

// Low sun and blue shade fall by place and not by colour, so no map explains them.
func TestOtherLightIsNotGreyAndFlat(t *testing.T) {
	t.Parallel()
	noon := photo(t, "astronaut.png")
	sunset := painted(512, 512, func(x, y int) (v [3]float64) {
		sun := min(max(0.5+2*math.Sin(float64(x)/45)*math.Sin(float64(y)/35), 0), 1)
		for c, level := range rgbAt(noon, x, y) {
			v[c] = level * ([3]float64{0.3, 0.35, 0.55}[c]*(1-sun) + [3]float64{1.2, 0.85, 0.5}[c]*sun)
		}
		return v
	})
	out, report := matched(t, noon, sunset)
	if report.Match != colorxfer.MatchScene || report.Alignment > 0.2 {
		t.Errorf("got %+v", report)
	}
	lightness, chroma := spreads(labs(out, nil))
	wantLightness, wantChroma := spreads(labs(sunset, nil))
	atMost(t, "contrast lost", 1-lightness/wantLightness, 0.05)
	atMost(t, "colour lost", 1-chroma/wantChroma, 0.2)
}

func TestUnrelatedPicturesAreRefusedAsAScene(t *testing.T) {
	t.Parallel()
	src, ref := analyze(t, colorxfer.Picture{Image: photo(t, "chelsea.png")}), analyze(t, colorxfer.Picture{Image: photo(t, "coffee.png")})
	if _, err := colorxfer.Fit(t.Context(), src, ref, colorxfer.Options{Match: colorxfer.MatchScene}); !errors.Is(err, colorxfer.ErrNothingShared) {
		t.Errorf("got the error %v", err)
	}
}

func TestRealViewsAreAScene(t *testing.T) {
	long(t)
	for _, pair := range [][2]string{{"leuvenA.jpg", "leuvenB.jpg"}, {"aloeL.jpg", "aloeR.jpg"}, {"motorcycle_left.png", "motorcycle_right.png"}} {
		for i := range pair {
			truth := sharedPhoto(t, "views/"+pair[i])
			out, report := matched(t, recoloured(truth, tungsten), sharedPhoto(t, "views/"+pair[1-i]))
			if report.Match != colorxfer.MatchScene {
				t.Errorf("%s: got a %v match", pair[i], report.Match)
			}
			atMost(t, pair[i], meanError(out, truth), 3.5) // the cameras differ too
		}
	}
}

func TestPoolsAreSearchedForTheScene(t *testing.T) {
	t.Parallel()
	pool := func(images ...image.Image) *colorxfer.Palette {
		var palettes []*colorxfer.Palette
		for _, img := range images {
			palettes = append(palettes, analyze(t, colorxfer.Picture{Image: img}))
		}
		p, err := colorxfer.Pool(palettes...)
		if err != nil {
			t.Fatal(err)
		}
		return p
	}
	whole, other := photo(t, "astronaut.png"), photo(t, "chelsea.png")
	sources := pool(recoloured(other, tungsten), recoloured(part(whole, 0, 0, 0.8, 0.9), tungsten))
	transform, err := colorxfer.Fit(t.Context(), sources, pool(photo(t, "rocket.jpg"), part(whole, 0.2, 0, 1, 1)), colorxfer.Options{})
	if err != nil {
		t.Fatal(err)
	}
	atMost(t, "error in a source that shares nothing", meanError(apply(t, transform, colorxfer.Picture{Image: recoloured(other, tungsten)}), other), 0.8)
}

func TestSampleMaskFitsOnPartAndChangesAll(t *testing.T) {
	t.Parallel()
	truth := photo(t, "astronaut.png")
	// Most of the reference has another grade, which the mask shuts out.
	ref := pasted(recoloured(truth, film), part(truth, 0, 0, 0.4, 1), image.Rect(0, 0, 204, 512))
	mask := painted(10, 1, func(x, _ int) [3]float64 { return [2][3]float64{white, black}[min(x/3, 1)] })
	src := colorxfer.Picture{Image: recoloured(truth, tungsten), SampleMask: mask}
	atMost(t, "mean error", meanError(apply(t, fitted(t, src, colorxfer.Picture{Image: ref}, colorxfer.Options{}), src), truth), 0.8)
}

func TestSceneKeepsAWideGamut(t *testing.T) {
	t.Parallel()
	// Read as Display P3, the coffee's reds are far outside sRGB.
	truth, space := photo(t, "coffee.png"), colorspace.DisplayP3()
	src := colorxfer.Picture{Image: recoloured(truth, tungsten), Space: space}
	out := apply(t, fitted(t, src, colorxfer.Picture{Image: truth, Space: space}, colorxfer.Options{}), src)
	atMost(t, "mean error", meanDistance(labs(out, space), labs(truth, space)), 0.7)
}

func TestOddPicturesGiveSensibleResults(t *testing.T) {
	long(t)
	random := rand.New(rand.NewPCG(1, 1))
	inks := [2][3]float64{{0.8, 0.75, 0.6}, {0.2, 0.25, 0.4}}
	glyphs := painted(60, 40, func(int, int) [3]float64 { return inks[random.IntN(3)/2] })
	cat := photo(t, "chelsea.png")
	for name, img := range map[string]*image.RGBA{
		"chessboard": painted(400, 400, func(x, y int) [3]float64 { return inks[(x/25+y/25)%2] }),
		"stripes":    painted(700, 300, func(x, _ int) [3]float64 { return inks[x/7%2] }),
		"text":       painted(480, 480, func(x, y int) [3]float64 { return rgbAt(glyphs, x/2%60, y/2%40) }),
		"flat":       flat(300, 200, inks[0]),
		"tiny":       resized(cat, 9, 6),
		"small":      resized(cat, 40, 31),
		"thin":       resized(cat, 3000, 2),
		"tall":       resized(cat, 13, 2000),
	} {
		same, _ := matched(t, img, img)
		atMost(t, name+" to itself", meanError(same, img), 0.7)
		spoilt := recoloured(img, tungsten)
		out, _ := matched(t, spoilt, part(img, 0.04, 0, 1, 1))
		atMost(t, name+": share of a cast left", meanError(out, img)/meanError(spoilt, img), 0.25)
	}
}

func TestSceneIsTheSameOnAnyNumberOfCores(t *testing.T) {
	whole := photo(t, "coffee.png")
	src, ref := recoloured(part(whole, 0, 0, 0.7, 0.8), film), part(whole, 0.2, 0.1, 1, 1)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	one, report := matched(t, src, ref)
	runtime.GOMAXPROCS(5)
	if five, again := matched(t, src, ref); !samePixels(one, five) || report != again || report.Match != colorxfer.MatchScene {
		t.Errorf("one core gives %+v, and five give %+v or other pixels", report, again)
	}
}
