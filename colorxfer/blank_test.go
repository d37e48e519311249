package colorxfer_test

import (
	"image"
	"image/color"
	"math"
	"testing"

	"github.com/otcolor/otcolor/colorxfer"
	"github.com/otcolor/otcolor/colorxfer/colorspace"
)

func grey(level float64) [3]float64 { return [3]float64{level / 255, level / 255, level / 255} }

// barred puts img within bars, and says where.
func barred(img *image.RGBA, left, top, right, bottom int, colour [3]float64) (*image.RGBA, image.Rectangle) {
	inside := img.Rect.Add(image.Pt(left, top))
	return pasted(flat(inside.Max.X+right, inside.Max.Y+bottom, colour), img, inside), inside
}

func TestBarsStayOutAndKeepTheirPixels(t *testing.T) {
	long(t)
	cat, coffee := photo(t, "chelsea.png"), photo(t, "coffee.png")
	want, _ := matched(t, cat, coffee)
	ref, _ := barred(coffee, 0, 90, 0, 90, black)
	for name, c := range map[string]struct {
		left, top, right, bottom int
		colour                   [3]float64
		spoil                    func(*image.RGBA) *image.RGBA
	}{
		"letterbox":   {0, 50, 0, 50, black, nil},
		"video black": {70, 0, 70, 0, grey(16), func(img *image.RGBA) *image.RGBA { return withNoise(img, 0.004, 1) }},
		"JPEG":        {0, 43, 0, 43, black, func(img *image.RGBA) *image.RGBA { return compressed(t, img, 75) }},
		"mount":       {20, 20, 20, 80, white, nil},
		"coloured":    {12, 12, 12, 12, [3]float64{0.1, 0.3, 0.8}, nil},
		"one side":    {0, 0, 0, 40, white, nil},
		"subtitles": {0, 50, 0, 50, black, func(img *image.RGBA) *image.RGBA {
			return pasted(img, flat(1, 1, white), image.Rect(150, 368, 300, 380))
		}},
	} {
		src, inside := barred(cat, c.left, c.top, c.right, c.bottom, c.colour)
		if c.spoil != nil {
			src = c.spoil(src)
		}
		out, report := matched(t, src, ref)
		if report.Blank.Picture != inside || math.Abs(report.ReferenceBlank.Bars-180.0/580) > 1e-9 {
			t.Errorf("%s: got %+v and %+v, want the picture at %v", name, report.Blank, report.ReferenceBlank, inside)
		}
		if !samePixels(pasted(out, cat, inside), pasted(src, cat, inside)) {
			t.Errorf("%s: the bars changed", name)
		}
		atMost(t, name+": shift of the mean colour", meanColour(labs(out.SubImage(inside), nil)).Distance(meanColour(labs(want, nil))), 0.8)
	}
}

func TestGradeBlankChangesBars(t *testing.T) {
	t.Parallel()
	src, _ := barred(photo(t, "chelsea.png"), 0, 50, 0, 50, white)
	for _, opts := range []colorxfer.Options{{GradeBlank: true}, byPalette} {
		if out := transfer(t, src, photo(t, "rocket.jpg"), opts); labs(out, nil)[0].L > 97 {
			t.Errorf("with %+v the bar is still white", opts)
		}
	}
}

func TestMaskKeepsItsPlaceWithinBars(t *testing.T) {
	t.Parallel()
	img, inside := barred(photo(t, "chelsea.png"), 100, 30, 100, 30, black)
	src := colorxfer.Picture{Image: img, Mask: painted(651, 360, func(x, y int) [3]float64 { return [2][3]float64{black, white}[min(x/300, y/200, 1)] })}
	out := opaque(apply(t, fitted(t, src, colorxfer.Picture{Image: photo(t, "rocket.jpg")}, repainting), src))
	open := image.Rectangle{image.Pt(300, 200), inside.Max}
	if !samePixels(pasted(out, img, open), pasted(img, img, open)) || meanError(out.SubImage(open), img.SubImage(open)) < 10 {
		t.Error("the change is not where the mask is white")
	}
}

// onGround puts a disc cut from img on a ground, above a soft shadow.
func onGround(img *image.RGBA, radius float64, ground [3]float64) *image.RGBA {
	subject := resized(img, 400, 400)
	return painted(400, 400, func(x, y int) [3]float64 {
		if math.Hypot(float64(x-200), float64(y-200)) < radius {
			return rgbAt(subject, x, y)
		}
		shade := 1 - 0.3*math.Exp(-math.Pow(math.Hypot(float64(x-200)/radius, (float64(y-200)-radius)/25), 2))
		return [3]float64{ground[0] * shade, ground[1] * shade, ground[2] * shade}
	})
}

// largestStep is the most ΔE between neighbours in out where the source has at most 1.
func largestStep(src, out *image.RGBA, area image.Rectangle) (most float64) {
	before, after, width := labs(src.SubImage(area), nil), labs(out.SubImage(area), nil), area.Dx()
	for i := width; i < len(before); i++ {
		if before[i].Distance(before[i-width]) <= 1 {
			most = max(most, after[i].Distance(after[i-width]))
		}
	}
	return most
}

func TestGroundKeepsItsColour(t *testing.T) {
	long(t)
	coffee := photo(t, "coffee.png")
	for name, ground := range map[string][3]float64{"white": white, "slide": {0.94, 0.93, 0.95}, "black": black} {
		src := onGround(coffee, 120, ground)
		out, report := matched(t, src, onGround(photo(t, "rocket.jpg"), 170, white))
		// The disc leaves 72%, and a shadow that shows takes a tenth.
		atMost(t, name+": error in the ground's share", math.Abs(report.Blank.Ground-0.67), 0.06)
		corner, subject := image.Rect(0, 0, 400, 60), image.Rect(130, 130, 270, 270)
		atMost(t, name+": change in the ground", meanError(out.SubImage(corner), src.SubImage(corner)), 0.1)
		atMost(t, name+": step in the shadow", largestStep(src, out, image.Rect(0, 325, 400, 400)), 3)
		out = opaque(transfer(t, src, onGround(photo(t, "rocket.jpg"), 170, white), repainting))
		atMost(t, name+": b* of the repainted subject, which should be a night's", meanColour(labs(out.SubImage(subject), nil)).B, 5)

		out, report = matched(t, onGround(recoloured(coffee, tungsten), 120, ground), onGround(coffee, 180, ground))
		if report.Match != colorxfer.MatchScene {
			t.Errorf("%s: got a %v match", name, report.Match)
		}
		atMost(t, name+": error between two shots of a product", max(meanError(out.SubImage(subject), src.SubImage(subject)), meanError(out.SubImage(corner), src.SubImage(corner))), 1)
	}
}

func TestSkiesAreNotBars(t *testing.T) {
	long(t)
	cat := photo(t, "chelsea.png")
	for name, sky := range map[string]func(y int) [3]float64{
		"clipped": func(y int) [3]float64 { return grey(255 - max(float64(y-60), 0)/2) },
		"night":   func(y int) [3]float64 { return grey(max(float64(y-60), 0) / 2) },
		"white":   func(int) [3]float64 { return white },
	} {
		src := painted(451, 300, func(x, y int) [3]float64 {
			if float64(y) > 140+4*math.Sin(float64(x)/20) {
				return rgbAt(cat, x, y)
			}
			return sky(y)
		})
		out, report := matched(t, src, photo(t, "coffee.png"))
		if report.Blank != (colorxfer.Blank{}) {
			t.Errorf("%s: got %+v", name, report.Blank)
		}
		atMost(t, name+": step in the sky", largestStep(src, out, image.Rect(0, 0, 451, 130)), 2.5)
	}
}

func TestFadesAreLeftAndDoNotSkewAPool(t *testing.T) {
	t.Parallel()
	cat, ref := colorxfer.Picture{Image: photo(t, "chelsea.png")}, colorxfer.Picture{Image: photo(t, "coffee.png")}
	fades := []*image.RGBA{flat(64, 48, black), flat(64, 48, white), withNoise(flat(64, 48, grey(16)), 0.003, 1)}
	palettes := []*colorxfer.Palette{analyze(t, cat)}
	for _, fade := range fades {
		palettes = append(palettes, analyze(t, colorxfer.Picture{Image: fade}))
	}
	pooled, err := colorxfer.Pool(palettes...)
	if err != nil {
		t.Fatal(err)
	}
	shared, err := colorxfer.Fit(t.Context(), pooled, analyze(t, ref), colorxfer.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if !samePixels(apply(t, shared, cat), apply(t, fitted(t, cat, ref, colorxfer.Options{}), cat)) {
		t.Error("fades changed the shared look")
	}
	for i, fade := range fades {
		alone, report := matched(t, fade, ref.Image)
		if !samePixels(alone, fade) || !samePixels(apply(t, shared, colorxfer.Picture{Image: fade}), fade) || report.Blank.Bars != 1 {
			t.Errorf("fade %d changed: %+v", i, report)
		}
	}
}

func TestNoDataStaysAndIsNotMade(t *testing.T) {
	t.Parallel()
	truth := photo(t, "astronaut.png") // which has true black
	missing := func(x, y int) bool { return x+y < 250 }
	src := colorxfer.Picture{NoData: color.Black, Image: painted(512, 512, func(x, y int) [3]float64 {
		if v := tungsten(rgbAt(truth, x, y)); !missing(x, y) {
			return [3]float64{0.05 + 0.9*v[0], 0.05 + 0.9*v[1], 0.05 + 0.9*v[2]}
		}
		return black
	})}
	transform := fitted(t, src, colorxfer.Picture{Image: truth}, colorxfer.Options{})
	out, sum, count := apply(t, transform, src), 0.0, 0.0
	for i := range 512 * 512 {
		x, y := i%512, i/512
		v := rgbAt(out, x, y)
		if missing(x, y) && v != black || !missing(x, y) && min(v[0], v[1], v[2]) == 0 {
			t.Fatalf("the pixel at %d, %d is %v", x, y, v)
		}
		if !missing(x, y) {
			sum, count = sum+colorspace.SRGB().ToLab(v).Distance(colorspace.SRGB().ToLab(rgbAt(truth, x, y))), count+1
		}
	}
	atMost(t, "mean error", sum/count, 1)
	atMost(t, "error in the share without data", math.Abs(transform.Report().Blank.NoData-250.0*251/2/512/512), 0.002)
}

// counts returns img as 16-bit data that ends at about top.
func counts(img *image.RGBA, top float64, f func([3]float64) [3]float64) *image.RGBA64 {
	out := image.NewRGBA64(img.Rect)
	for i := range len(img.Pix) / 4 {
		x, y := i%img.Rect.Dx(), i/img.Rect.Dx()
		v := f(rgbAt(img, x, y))
		out.SetRGBA64(x, y, color.RGBA64{R: uint16(v[0]*top + 0.5), G: uint16(v[1]*top + 0.5), B: uint16(v[2]*top + 0.5), A: 0xffff})
	}
	return out
}

func TestDarkDataIsMatchedLikeTheSameScaledUp(t *testing.T) {
	long(t)
	same := func(v [3]float64) [3]float64 { return v }
	drift := func(v [3]float64) [3]float64 { return [3]float64{0.1 + 0.8*v[0], 0.05 + 0.9*v[1], 0.6 * v[2]} }
	coffee := photo(t, "coffee.png")
	for name, c := range map[string]struct {
		ref      *image.RGBA
		from, to float64 // the factors by which they are dark
		space    *colorspace.Space
	}{
		"scene": {coffee, 16, 16, nil}, "look": {photo(t, "rocket.jpg"), 16, 16, nil},
		"bright reference": {coffee, 16, 1, nil}, "linear": {coffee, 32, 32, linearSRGB(t)},
	} {
		grade := func(from, to float64) image.Image {
			src := counts(coffee, 56000/from, drift)
			src.SetRGBA64(5, 5, color.RGBA64{R: 0xffff, G: 0xffff, B: 0xffff, A: 0xffff}) // a hot pixel
			pic := colorxfer.Picture{Image: src, Space: c.space}
			return apply(t, fitted(t, pic, colorxfer.Picture{Image: counts(c.ref, 56000/to, same), Space: c.space}, colorxfer.Options{}), pic)
		}
		dark, bright, off := grade(c.from, c.to), grade(1, 1), 0.0
		for i := range 600 * 400 {
			got, want := rgbAt(dark, i%600, i/600), rgbAt(bright, i%600, i/600)
			off += 255 * math.Abs(got[i%3]*c.to-want[i%3]) / (600 * 400)
		}
		atMost(t, name+": mean difference, in 8-bit levels once scaled up", off, 0.5)
		if hot := rgbAt(dark, 5, 5); hot[1] < 0.3 {
			t.Errorf("%s: the hot pixel fell to %v", name, hot)
		}
	}
}
