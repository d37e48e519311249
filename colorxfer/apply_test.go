package colorxfer_test

import (
	"bytes"
	"fmt"
	"image"
	"image/color"
	"image/color/palette"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/otcolor/otcolor/colorxfer"
	"github.com/otcolor/otcolor/colorxfer/colorspace"
)

// foreign hides an image's type.
type foreign struct{ image.Image }

// everyType returns a crop of src, whose bounds do not start at zero, as each
// type of image, with the type that grading it must give.
func everyType(src *image.RGBA) map[image.Image]image.Image {
	r := image.Rect(101, 53, 400, 130)
	crop := src.SubImage(r)
	ycc := image.NewNYCbCrA(r, image.YCbCrSubsampleRatio420)
	for y := r.Min.Y; y < r.Max.Y; y++ {
		for x := r.Min.X; x < r.Max.X; x++ {
			c := color.YCbCrModel.Convert(src.At(x, y)).(color.YCbCr)
			ycc.Y[ycc.YOffset(x, y)], ycc.Cb[ycc.COffset(x, y)], ycc.Cr[ycc.COffset(x, y)] = c.Y, c.Cb, c.Cr
			ycc.A[ycc.AOffset(x, y)] = 255
		}
	}
	return map[image.Image]image.Image{
		crop:                             &image.RGBA{},
		drawn(image.NewNRGBA(r), crop):   &image.NRGBA{},
		drawn(image.NewRGBA64(r), crop):  &image.RGBA64{},
		drawn(image.NewNRGBA64(r), crop): &image.NRGBA64{},
		drawn(image.NewGray(r), crop):    &image.RGBA{},
		drawn(image.NewGray16(r), crop):  &image.RGBA64{},
		drawn(image.NewCMYK(r), crop):    &image.RGBA{},
		&ycc.YCbCr:                       &image.RGBA{},
		ycc:                              &image.NRGBA{},
		foreign{crop}:                    &image.NRGBA64{},
		drawn(image.NewPaletted(r, palette.WebSafe), crop): &image.NRGBA{},
	}
}

func TestEveryTypeOfImage(t *testing.T) {
	t.Parallel()
	src, transform := catToCoffee(t, colorxfer.Options{})
	for img, wantType := range everyType(src) {
		name, plain := fmt.Sprintf("%T", img), drawn(image.NewNRGBA64(img.Bounds()), img)
		out := apply(t, transform, colorxfer.Picture{Image: img})
		if out.ColorModel() != wantType.ColorModel() || out.Bounds() != img.Bounds() {
			t.Errorf("%s gave a %T of %v", name, out, out.Bounds())
		}
		if !samePixels(img, plain) {
			t.Errorf("%s was changed", name)
		}
		atMost(t, name+" against 16 bits", meanError(out, apply(t, transform, colorxfer.Picture{Image: plain})), 0.6)
		got, want := analyze(t, colorxfer.Picture{Image: img}), analyze(t, colorxfer.Picture{Image: plain})
		atMost(t, name+" palette", meanDistance(got.Colors(), want.Colors()), 1e-9)
	}
}

func TestApplyInPlace(t *testing.T) {
	t.Parallel()
	src, transform := catToCoffee(t, colorxfer.Options{})
	r := image.Rect(30, 20, 330, 220)
	want := drawn(image.NewRGBA(src.Rect), src)
	drawn(want.SubImage(r).(*image.RGBA), apply(t, transform, colorxfer.Picture{Image: src.SubImage(r)}))
	if _, err := transform.ApplyInPlace(t.Context(), colorxfer.Picture{Image: src.SubImage(r)}); err != nil {
		t.Fatal(err)
	}
	if !bytes.Equal(src.Pix, want.Pix) {
		t.Error("grading part of an image in place differs from pasting in a graded copy")
	}
}

// noisy returns images of random colours and alphas, each with its bytes.
func noisy() map[image.Image][]byte {
	random, r := rand.New(rand.NewPCG(7, 8)), image.Rect(0, 0, 70, 70)
	straight, deep := image.NewNRGBA(r), image.NewNRGBA64(r)
	for _, pix := range [][]byte{straight.Pix, deep.Pix} {
		for i := range pix {
			pix[i] = uint8(random.Uint32())
		}
	}
	premultiplied, deepPremultiplied := drawn(image.NewRGBA(r), straight), drawn(image.NewRGBA64(r), deep)
	return map[image.Image][]byte{
		straight: straight.Pix, deep: deep.Pix, premultiplied: premultiplied.Pix, deepPremultiplied: deepPremultiplied.Pix,
	}
}

func TestWhatMustNotChangeIsExact(t *testing.T) {
	t.Parallel()
	_, transform := catToCoffee(t, colorxfer.Options{})
	_, idle := catToCoffee(t, colorxfer.Options{Strength: new(0.0)})
	black := image.NewGray(image.Rect(0, 0, 3, 3))
	for img, pix := range noisy() {
		out := apply(t, transform, colorxfer.Picture{Image: img})
		for i := range 70 * 70 {
			_, _, _, was := img.At(i%70, i/70).RGBA()
			if r, g, b, a := out.At(i%70, i/70).RGBA(); a != was || max(r, g, b) > a {
				t.Fatalf("%T: pixel %d went from %v to %v", img, i, img.At(i%70, i/70), out.At(i%70, i/70))
			}
		}
		before := slices.Clone(pix)
		for name, c := range map[string]struct {
			transform *colorxfer.Transform
			pic       colorxfer.Picture
		}{
			"strength 0":         {idle, colorxfer.Picture{Image: img}},
			"black mask":         {transform, colorxfer.Picture{Image: img, Mask: black}},
			"black mask, linear": {transform, colorxfer.Picture{Image: img, Mask: black, Space: linearSRGB(t)}},
		} {
			if _, err := c.transform.ApplyInPlace(t.Context(), c.pic); err != nil || !bytes.Equal(pix, before) {
				t.Fatalf("%T, %s: the pixels changed, or the error %v", img, name, err)
			}
		}
	}
}

func TestHiddenColoursHaveNoEffect(t *testing.T) {
	t.Parallel()
	cat, coffee := photo(t, "chelsea.png"), photo(t, "coffee.png")
	cutOut := func(hidden color.NRGBA) image.Image {
		img := drawn(image.NewNRGBA(cat.Rect), cat)
		for i := range 451 * 300 {
			if x, y := i%451, i/451; (x/37+y/29)%2 == 0 {
				img.SetNRGBA(x, y, hidden)
			}
		}
		return img
	}
	a, b := cutOut(color.NRGBA{G: 255}), cutOut(color.NRGBA{R: 150, G: 115, B: 90})
	if !samePixels(transfer(t, a, coffee, colorxfer.Options{}), transfer(t, b, coffee, colorxfer.Options{})) {
		t.Error("the source's transparent pixels changed its visible ones")
	}
	if !slices.Equal(analyze(t, colorxfer.Picture{Image: a}).Colors(), analyze(t, colorxfer.Picture{Image: b}).Colors()) {
		t.Error("transparent pixels changed the palette")
	}
}

func TestSoftMaskOfAnotherSize(t *testing.T) {
	t.Parallel()
	src, transform := catToCoffee(t, colorxfer.Options{})
	full := apply(t, transform, colorxfer.Picture{Image: src})
	for _, width := range []int{41, 451, 1353} {
		// Black, then a ramp, then white, in equal thirds.
		weight := func(x, width int) float64 { return min(max(3*(float64(x)+0.5)/float64(width)-1, 0), 1) }
		mask := painted(width, width/2, func(x, _ int) [3]float64 { w := weight(x, width); return [3]float64{w, w, w} })
		out := apply(t, transform, colorxfer.Picture{Image: src, Mask: mask})
		worst := 0.0
		for i := range 451 * 300 {
			x, y := i%451, i/451
			was, is, all := rgbAt(src, x, y), rgbAt(out, x, y), rgbAt(full, x, y)
			if x < 135 && is != was || x > 315 && is != all {
				t.Fatalf("mask width %d: pixel (%d, %d) is %v, from %v and towards %v", width, x, y, is, was, all)
			}
			worst = max(worst, 255*math.Abs(is[0]-was[0]-weight(x, 451)*(all[0]-was[0])))
		}
		atMost(t, "levels from the blend", worst, 2)
	}
}

func TestOneTransformForManyFrames(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		regrain float64
		reach   int // of the patch, in pixels
	}{{0, 0}, {1, 80}} {
		first, transform := catToCoffee(t, colorxfer.Options{Regrain: &c.regrain})
		second, patch := drawn(image.NewRGBA(first.Rect), first), image.Rect(20, 20, 90, 90)
		drawn(second.SubImage(patch).(*image.RGBA), image.White)
		a, b := apply(t, transform, colorxfer.Picture{Image: first}), apply(t, transform, colorxfer.Picture{Image: second})
		for i := range 451 * 300 {
			if p := image.Pt(i%451, i/451); !p.In(patch.Inset(-c.reach)) && a.At(p.X, p.Y) != b.At(p.X, p.Y) {
				t.Fatalf("regrain %v: a patch elsewhere changed the pixel at %v", c.regrain, p)
			}
		}
	}
}

func TestSixteenBitsKeepTheirPrecision(t *testing.T) {
	t.Parallel()
	ramp := image.NewRGBA64(image.Rect(0, 0, 2000, 1))
	for x := range 2000 {
		ramp.SetRGBA64(x, 0, color.RGBA64{R: uint16(36000 + x), G: uint16(28000 + x), B: uint16(22000 + x), A: 0xffff})
	}
	_, transform := catToCoffee(t, colorxfer.Options{})
	out := apply(t, transform, colorxfer.Picture{Image: ramp})
	if n := countColours(out); n < 1900 {
		t.Errorf("2000 shades within 8 levels of 8 bits became %d", n)
	}
}

func linearSRGB(t *testing.T) *colorspace.Space {
	same := func(v float64) float64 { return v }
	space, err := colorspace.New(colorspace.SRGB().Matrix(), [3]func(float64) float64{same, same, same})
	if err != nil {
		t.Fatal(err)
	}
	return space
}

// converted returns an sRGB image as a 16-bit picture in another space.
func converted(img *image.RGBA, space *colorspace.Space) colorxfer.Picture {
	out := image.NewRGBA64(img.Rect)
	level := func(v float64) uint16 { return uint16(math.Round(0xffff * min(max(v, 0), 1))) }
	for i := range len(img.Pix) / 4 {
		x, y := i%img.Rect.Dx(), i/img.Rect.Dx()
		v := colorspace.Convert(rgbAt(img, x, y), nil, space)
		out.SetRGBA64(x, y, color.RGBA64{R: level(v[0]), G: level(v[1]), B: level(v[2]), A: 0xffff})
	}
	return colorxfer.Picture{Image: out, Space: space}
}

func TestSpacesDoNotChangeTheLook(t *testing.T) {
	long(t)
	src, ref := photo(t, "chelsea.png"), photo(t, "rocket.jpg")
	for opts, limit := range map[colorxfer.Options]float64{byPalette: 0.7, {}: 0.85} {
		want := labs(transfer(t, src, ref, opts), nil)
		for name, space := range map[string]*colorspace.Space{"Adobe": colorspace.AdobeRGB(), "ProPhoto": colorspace.ProPhoto(), "linear": linearSRGB(t)} {
			pic := converted(src, space)
			out := apply(t, fitted(t, pic, converted(ref, space), opts), pic)
			atMost(t, name+" against sRGB", meanDistance(labs(out, space), want), limit)
		}
	}
}

func TestWideGamutIsKept(t *testing.T) {
	t.Parallel()
	greens := func(blue float64) colorxfer.Picture {
		img := painted(64, 8, func(x, _ int) [3]float64 { return [3]float64{0.05, 0.5 + float64(x)/160, blue} })
		return colorxfer.Picture{Image: img, Space: colorspace.DisplayP3()}
	}
	src, ref := greens(0.3), greens(0.1)
	transform := fitted(t, src, ref, colorxfer.Options{})
	out := apply(t, transform, src)
	atMost(t, "error outside sRGB", meanDistance(labs(out, src.Space), labs(ref.Image, ref.Space)), 1)

	// An sRGB picture cannot get there, and gives up chroma and not lightness.
	from := colorspace.Convert([3]float64{0.45, 0.7, 0.35}, src.Space, nil)
	wide := src.Space.ToLab(transform.Map(colorspace.Convert(from, nil, src.Space), src.Space))
	narrow := colorspace.SRGB().ToLab(transform.Map(from, nil))
	atMost(t, "lightness lost to the gamut", math.Abs(wide.L-narrow.L), 0.01)
}
