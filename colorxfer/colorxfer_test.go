package colorxfer_test

import (
	"context"
	"errors"
	"image"
	"math"
	"os/exec"
	"runtime"
	"strings"
	"sync"
	"testing"

	"pgregory.net/rapid"

	"github.com/otcolor/otcolor/colorxfer"
	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/internal/testenv"
)

// catToCoffee returns a source and its transform.
func catToCoffee(t *testing.T, opts colorxfer.Options) (*image.RGBA, *colorxfer.Transform) {
	src := photo(t, "chelsea.png")
	return src, fitted(t, colorxfer.Picture{Image: src}, colorxfer.Picture{Image: photo(t, "coffee.png")}, opts)
}

func TestBadOptions(t *testing.T) {
	t.Parallel()
	img := flat(2, 2, [3]float64{})
	for name, opts := range map[string]colorxfer.Options{
		"strength":  {Strength: new(math.NaN())},
		"luminance": {Luminance: new(-0.1)},
		"chroma":    {Chroma: new(1.1)},
		"regrain":   {Regrain: new(math.Inf(1))},
		"smooth":    {Smooth: new(colorxfer.MaxSmooth + 1)},
		"zones":     {Zones: -1},
		"grid":      {Grid: 1},
		"device":    {Device: 9},
	} {
		_, err := colorxfer.Transfer(t.Context(), img, img, opts)
		if !errors.Is(err, colorxfer.ErrInvalid) || !strings.Contains(err.Error(), name) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestBadArguments(t *testing.T) {
	t.Parallel()
	ctx, none := t.Context(), colorxfer.Options{}
	good := colorxfer.Picture{Image: flat(2, 2, [3]float64{})}
	palette, transform := analyze(t, good), fitted(t, good, good, none)
	errorOf := func(_ any, err error) error { return err }
	for name, err := range map[string]error{
		"nil image":      errorOf(colorxfer.Transfer(ctx, nil, good.Image, none)),
		"empty image":    errorOf(colorxfer.Transfer(ctx, good.Image, &image.RGBA{}, none)),
		"endless image":  errorOf(transform.Apply(ctx, colorxfer.Picture{Image: image.White})),
		"empty mask":     errorOf(transform.Apply(ctx, colorxfer.Picture{Image: good.Image, Mask: &image.Gray{}})),
		"nil palette":    errorOf(colorxfer.Fit(ctx, nil, palette, none)),
		"zero palette":   errorOf(colorxfer.Fit(ctx, palette, &colorxfer.Palette{}, none)),
		"empty pool":     errorOf(colorxfer.Pool()),
		"nil in pool":    errorOf(colorxfer.Pool(palette, nil)),
		"zero transform": errorOf(new(colorxfer.Transform).Apply(ctx, good)),
		"nil look":       errorOf(colorxfer.FromLUT(nil, none)),
	} {
		if !errors.Is(err, colorxfer.ErrInvalid) {
			t.Errorf("%s: got %v", name, err)
		}
	}
	for name, pic := range map[string]colorxfer.Picture{
		"transparent": {Image: image.NewNRGBA(image.Rect(0, 0, 3, 3))},
		"black mask":  {Image: good.Image, Mask: image.NewGray(image.Rect(0, 0, 5, 5))},
	} {
		if _, err := colorxfer.Analyze(ctx, pic); !errors.Is(err, colorxfer.ErrEmpty) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestCancellation(t *testing.T) {
	t.Parallel()
	src, transform := catToCoffee(t, colorxfer.Options{})
	pic := colorxfer.Picture{Image: src}
	palette := analyze(t, pic)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, analyzeErr := colorxfer.Analyze(ctx, pic)
	_, fitErr := colorxfer.Fit(ctx, palette, palette, colorxfer.Options{})
	_, applyErr := transform.ApplyInPlace(ctx, pic)
	for i, err := range []error{analyzeErr, fitErr, applyErr} {
		if !errors.Is(err, context.Canceled) {
			t.Errorf("step %d: got %v", i, err)
		}
	}
	if samePixels(apply(t, transform, pic), src) {
		t.Error("after a cancelled call the transform changes nothing")
	}
}

func TestAmounts(t *testing.T) {
	long(t)
	graded := func(opts colorxfer.Options) []colorspace.Lab {
		src, transform := catToCoffee(t, opts)
		return labs(apply(t, transform, colorxfer.Picture{Image: src}), nil)
	}
	src, full := labs(photo(t, "chelsea.png"), nil), graded(colorxfer.Options{})
	for _, c := range []struct {
		name              string
		opts              colorxfer.Options
		lightness, chroma float64
		limit             float64
	}{
		{"half strength", colorxfer.Options{Strength: new(0.5)}, 0.5, 0.5, 1},
		{"no luminance", colorxfer.Options{Luminance: new(0.0)}, 0, 1, 1.5},
		{"no chroma", colorxfer.Options{Chroma: new(0.0)}, 1, 0, 1.5},
		{"neither", colorxfer.Options{Luminance: new(0.0), Chroma: new(0.0)}, 0, 0, 0},
	} {
		want := make([]colorspace.Lab, len(src))
		for i, s := range src {
			f := full[i]
			want[i] = colorspace.Lab{L: s.L + c.lightness*(f.L-s.L), A: s.A + c.chroma*(f.A-s.A), B: s.B + c.chroma*(f.B-s.B)}
		}
		atMost(t, c.name, meanDistance(graded(c.opts), want), c.limit)
	}
}

func TestReport(t *testing.T) {
	t.Parallel()
	// Between flat colours, pre-alignment leaves nothing to transport.
	blue, orange := flat(2, 2, [3]float64{0.2, 0.4, 0.8}), flat(2, 2, [3]float64{0.8, 0.5, 0.2})
	if r := fitted(t, colorxfer.Picture{Image: blue}, colorxfer.Picture{Image: orange}, byPalette).Report(); r.Alignment != 1 || r.Cost > 0.01 {
		t.Errorf("flat to flat: %+v", r)
	}

	// From grey there is only one plan, which costs the mean squared chroma.
	ref := colorxfer.Picture{Image: photo(t, "astronaut.png")}
	want, colors := 0.0, analyze(t, ref).Colors()
	for _, c := range colors {
		want += (c.A*c.A + c.B*c.B) / float64(len(colors))
	}
	r := fitted(t, colorxfer.Picture{Image: flat(2, 2, [3]float64{0.5, 0.5, 0.5})}, ref, byPalette).Report()
	atMost(t, "relative error of the cost from grey", math.Abs(r.Cost/want-1), 0.02)

	_, transform := catToCoffee(t, byPalette)
	if r := transform.Report(); r.LowerBound > r.Cost || r.Gap() > 0.05 || r.Iterations == 0 || r.Kernel == "" {
		t.Errorf("photo to photo: %+v", r)
	}
}

func TestSamePixelsOnAnyNumberOfCores(t *testing.T) {
	src, ref := photo(t, "chelsea.png"), photo(t, "rocket.jpg")
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	one := transfer(t, src, ref, colorxfer.Options{})
	runtime.GOMAXPROCS(5)
	if !samePixels(one, transfer(t, src, ref, colorxfer.Options{})) {
		t.Error("one core and five give different pixels")
	}
}

func TestTransformIsSafeToShare(t *testing.T) {
	t.Parallel()
	src, shared := catToCoffee(t, colorxfer.Options{})
	_, private := catToCoffee(t, colorxfer.Options{})
	var wg sync.WaitGroup
	for _, space := range []*colorspace.Space{nil, colorspace.DisplayP3(), colorspace.SRGB(), colorspace.AdobeRGB()} {
		pic := colorxfer.Picture{Image: src.SubImage(image.Rect(0, 0, 64, 64)), Space: space}
		want := apply(t, private, pic)
		wg.Go(func() {
			if got, err := shared.Apply(t.Context(), pic); err != nil || !samePixels(got, want) {
				t.Errorf("a shared transform gives other pixels, or the error %v", err)
			}
		})
	}
	wg.Wait()
}

// Whatever the pictures and options, the fit succeeds and moves towards the reference.
func TestAnyPicturesGiveASoundTransform(t *testing.T) {
	long(t)
	level := rapid.OneOf(rapid.SampledFrom([]uint8{0, 1, 254, 255}), rapid.Uint8())
	picture := rapid.Custom(func(r *rapid.T) colorxfer.Picture {
		img := image.NewNRGBA(image.Rect(0, 0, rapid.IntRange(1, 6).Draw(r, "width"), rapid.IntRange(1, 3).Draw(r, "height")))
		img.Pix = rapid.SliceOfN(level, len(img.Pix), len(img.Pix)).Draw(r, "pix")
		img.Pix[3] |= 1
		spaces := []*colorspace.Space{nil, colorspace.ProPhoto()}
		return colorxfer.Picture{Image: img, Space: rapid.SampledFrom(spaces).Draw(r, "space")}
	})
	for seed := range 12 {
		src, ref := picture.Example(2*seed), picture.Example(2*seed+1)
		opts := colorxfer.Options{Zones: 1 + seed*seed%colorxfer.MaxZones, Grid: 2 + 5*seed, Smooth: new(float64(seed % 3 * 10))}
		if v := fitted(t, src, ref, opts).Map(grey(128), nil); !(v[0]+v[1]+v[2] >= 0) {
			t.Errorf("seed %d: by default a grey becomes %v", seed, v)
		}
		opts.Repaint = new(1.0)
		transform := fitted(t, src, ref, opts)
		if r := transform.Report(); !(r.LowerBound <= r.Cost+1e-6) {
			t.Errorf("seed %d: %+v", seed, r)
		}
		want := meanColour(analyze(t, ref).Colors())
		var got []colorspace.Lab
		for _, c := range analyze(t, src).Colors()[:512] {
			got = append(got, colorspace.ProPhoto().ToLab(transform.Map(colorspace.ProPhoto().FromLab(c), colorspace.ProPhoto())))
		}
		before := meanColour(analyze(t, src).Colors()).Distance(want)
		atMost(t, "distance between the mean colours", meanColour(got).Distance(want), max(before/2, 10))
	}
}

func TestLinksNoCodec(t *testing.T) {
	t.Parallel()
	deps, err := exec.Command(testenv.Program(t, "go"), "list", "-deps", ".").Output()
	if err != nil {
		t.Fatal(err)
	}
	for _, codec := range []string{"jpeg", "png", "gif", "tiff", "webp", "avif", "imaging", "imagefile"} {
		if strings.Contains(string(deps), "/"+codec) {
			t.Errorf("colorxfer depends on %s", codec)
		}
	}
}
