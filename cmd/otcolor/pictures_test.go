package main

import (
	"image"
	"image/color"
	"image/draw"
	"image/gif"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/disintegration/imaging"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/lut"
	"github.com/otcolor/otcolor/internal/testenv"
	"github.com/otcolor/otcolor/internal/testimage"
)

func paint(img draw.Image, r image.Rectangle, c color.Color) {
	draw.Draw(img, r, image.NewUniform(c), image.Point{}, draw.Src)
}

var (
	teal   = color.NRGBA{40, 130, 140, 255}
	orange = color.NRGBA{210, 130, 60, 255}
)

func halves(left, right color.Color) *image.NRGBA {
	img := testimage.Flat(64, 32, right)
	paint(img, image.Rect(0, 0, 32, 32), left)
	return img
}

func TestPlainPicturesAsSourceAndReference(t *testing.T) {
	manyFits(t)
	photo := testimage.Photo(t, "chelsea.png", 64)
	for name, c := range map[string]struct {
		img  image.Image
		flat bool
	}{
		"flat":        {testimage.Flat(40, 30, teal), true},
		"black":       {testimage.Flat(40, 30, color.Black), true},
		"white":       {testimage.Flat(40, 30, color.White), true},
		"one pixel":   {testimage.Flat(1, 1, teal), true},
		"one column":  {imaging.Resize(testimage.Photo(t, "rocket.jpg", 64), 1, 50, imaging.Box), false},
		"two colours": {halves(teal, color.NRGBA{90, 150, 190, 255}), false},
		"grey":        {imaging.Grayscale(testimage.Photo(t, "coffee.png", 64)), false},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorkshop(t)
			w.put("plain.png", c.img)
			w.put("photo.png", photo)
			w.run("otcolor", "plain.png", "photo.png", "-o", "from.png", "--match", "palette")
			w.run("otcolor", "photo.png", "plain.png", "-o", "to.png", "--match", "palette")
			testimage.CheckGraded(t, w.get("from.png"), c.img, photo)
			testimage.CheckGraded(t, w.get("to.png"), photo, c.img)
			if off := testimage.MeansApart(w.get("from.png"), photo); c.flat && off > 1.5 {
				t.Errorf("a flat source is %.1f ΔE from the reference's average", off)
			}
		})
	}
}

func TestAlphaAndStrengthZero(t *testing.T) {
	manyFits(t)
	w := newWorkshop(t)
	src := testimage.Photo(t, "rocket.jpg", 64)
	for i := 3; i < len(src.Pix); i += 4 {
		src.Pix[i] = uint8(i / 4 % 64 * 4)
	}
	hidden := image.Rect(0, 0, 64, 20)
	for name, c := range map[string]color.NRGBA{"red": {255, 0, 0, 0}, "blue": {0, 0, 255, 0}} {
		for i := range 64 * hidden.Dy() {
			src.SetNRGBA(i%64, i/64, c)
		}
		w.put(name+".png", src)
		w.run("otcolor", name+".png", testenv.Photo(t, "coffee.png"), "-o", name+"-out.png")
	}
	red, blue := imaging.Clone(w.get("red-out.png")), imaging.Clone(w.get("blue-out.png"))
	for i := 0; i < len(src.Pix); i += 4 {
		if red.Pix[i+3] != src.Pix[i+3] || src.Pix[i+3] > 0 && [4]byte(red.Pix[i:]) != [4]byte(blue.Pix[i:]) {
			t.Fatalf("pixel %d: %v became %v and %v", i/4, src.Pix[i:i+4], red.Pix[i:i+4], blue.Pix[i:i+4])
		}
	}
	w.run("otcolor", "red.png", "blue-out.png", "-o", "same.png", "--strength", "0")
	if string(imaging.Clone(w.get("same.png")).Pix) != string(imaging.Clone(w.get("red.png")).Pix) {
		t.Error("--strength 0 changed the pixels")
	}
}

func TestMasks(t *testing.T) {
	manyFits(t)
	w := newWorkshop(t)
	src := testimage.Photo(t, "rocket.jpg", 192)
	w.put("in/src.png", src)
	w.put("ref.png", halves(teal, orange))
	w.put("right.png", halves(color.Black, color.White))
	w.put("black.png", testimage.Flat(3, 3, color.Black))
	w.run("otcolor", "in/src.png", "ref.png", "-o", "single/", "--mask", "right.png", "--ref-mask", "right.png")
	w.run("otcolor", "in", "ref.png", "-o", "batch/", "--mask", "right.png", "--ref-mask", "right.png")
	w.sameTree("batch", "single")

	// The mask is stretched threefold, which softens three pixels at its edge.
	out, dark, light := w.get("single/src.png"), image.Rect(0, 0, 94, 999), image.Rect(98, 0, 192, 999)
	if d := testimage.Difference(t, imaging.Crop(out, dark), imaging.Crop(src, dark)); d != 0 {
		t.Errorf("pixels under the black of the mask moved by %v ΔE", d)
	}
	testimage.CheckGraded(t, imaging.Crop(out, light), imaging.Crop(src, light), testimage.Flat(1, 1, orange))

	for _, args := range [][]string{{"in/src.png"}, {"in"}, {"in", "--shared"}} {
		said := w.run("otcolor", append(args, "--ref", "ref.png", "-o", "none/", "--mask", "black.png")...)
		if d := testimage.Difference(t, w.get("none/src.png"), src); d != 0 || !strings.Contains(said, "left as it is") {
			t.Errorf("%q with a black mask: moved by %v ΔE, and said %q", args, d, said)
		}
	}
}

func TestReferencesCountEquallyWhateverTheirSize(t *testing.T) {
	w := newWorkshop(t)
	a, b := color.NRGBA{150, 120, 100, 255}, color.NRGBA{110, 128, 140, 255}
	w.put("small.png", testimage.Flat(2, 2, a))
	w.put("large.png", testimage.Flat(300, 300, b))
	w.put("src.png", testimage.Flat(8, 8, teal))
	w.run("otcolor", "src.png", "--ref", "small.png", "--ref", "large.png", "--repaint", "1", "-o", "out.png")
	if off := testimage.MeansApart(w.get("out.png"), halves(a, b)); off > 1.5 {
		t.Errorf("the result is %.1f ΔE from halfway between the references", off)
	}
}

func TestSharedDoesNotFlicker(t *testing.T) {
	manyFits(t)
	w := newWorkshop(t)
	frame := testimage.Photo(t, "rocket.jpg", 160)
	w.put("frames/1.png", frame)
	paint(frame, image.Rect(0, 0, 60, 100), color.NRGBA{255, 250, 200, 255})
	w.put("frames/2.png", frame)
	flicker := func(flags ...string) float64 {
		w.run("otcolor", append(flags, "frames", testenv.Photo(t, "coffee.png"), "-o", "out")...)
		same := image.Rect(80, 0, 160, 999)
		return testimage.Difference(t, imaging.Crop(w.get("out/1.png"), same), imaging.Crop(w.get("out/2.png"), same))
	}
	if alone, shared := flicker(), flicker("--shared"); alone < 3 || shared != 0 {
		t.Errorf("the unchanged half flickers by %.2f ΔE alone, and by %.2f with --shared", alone, shared)
	}
}

func TestLooksReproduceTheResult(t *testing.T) {
	manyFits(t)
	for look, filter := range map[string][]string{
		"look.cube": {"-vf", "lut3d=look.cube"},
		"look.png":  {"-i", "look.png", "-filter_complex", "haldclut"},
	} {
		t.Run(look, func(t *testing.T) {
			w := newWorkshop(t)
			for _, space := range []*colorspace.Space{nil, colorspace.AdobeRGB()} {
				w.putIn("src.png", testimage.Photo(t, "astronaut.png", 160), space)
				w.run("otcolor", "src.png", testenv.Photo(t, "coffee.png"), "--regrain", "0", "-o", "want.png", "--lut", look)
				check := func(name string) {
					if d := testimage.Difference(t, w.get(name), w.get("want.png")); d > 1 {
						t.Errorf("in %s, %s is off by a mean of %.2f ΔE", lut.SpaceName(space), name, d)
					}
				}
				w.run("otcolor", "apply", look, "src.png", "-o", "apply.png")
				check("apply.png")
				w.run(testenv.Program(t, "ffmpeg"), append(append([]string{"-nostdin", "-y", "-i", "src.png"}, filter...), "ffmpeg.png")...)
				check("ffmpeg.png")
			}
		})
	}
}

// A look must do the same to a picture whatever space the picture is in.
func TestLookOnAWideGamutPicture(t *testing.T) {
	w := newWorkshop(t)
	w.put("srgb.png", halves(teal, orange))
	wide := colorspace.ProPhoto()
	inWide := func(c color.Color) color.Color {
		r, g, b, _ := c.RGBA()
		v := colorspace.Convert([3]float64{float64(r) / 0xffff, float64(g) / 0xffff, float64(b) / 0xffff}, nil, wide)
		return color.NRGBA{uint8(math.Round(255 * v[0])), uint8(math.Round(255 * v[1])), uint8(math.Round(255 * v[2])), 255}
	}
	apply := func(look string, img image.Image) image.Image {
		w.putIn("wide.png", img, wide)
		w.run("otcolor", "apply", look, "wide.png", "--in-place")
		return w.get("wide.png")
	}
	w.putText("cool.cube", "LUT_1D_SIZE 2\n0 0.1 0.3\n0.6 0.9 1\n")
	w.run("otcolor", "apply", "cool.cube", "srgb.png", "--in-place")
	want := w.get("srgb.png")
	got := apply("cool.cube", halves(inWide(teal), inWide(orange)))
	if d := testimage.Difference(t, got, halves(inWide(want.At(0, 0)), inWide(want.At(63, 0)))); d > 1 {
		t.Errorf("the look differs by %.1f ΔE between sRGB and ProPhoto", d)
	}
	w.putText("identity.cube", "LUT_1D_SIZE 2\n0 0 0\n1 1 1\n")
	vivid := halves(color.NRGBA{40, 200, 60, 255}, color.NRGBA{220, 40, 90, 255})
	if d := testimage.Difference(t, apply("identity.cube", vivid), vivid); d > 0.3 {
		t.Errorf("an empty look moved colours outside sRGB by %.1f ΔE", d)
	}
}

func TestAnimations(t *testing.T) {
	w := newWorkshop(t)
	frame := image.NewPaletted(image.Rect(0, 0, 4, 4), color.Palette{teal, orange})
	var data strings.Builder
	if err := gif.EncodeAll(&data, &gif.GIF{Image: []*image.Paletted{frame, frame}, Delay: []int{0, 0}}); err != nil {
		t.Fatal(err)
	}
	w.put("ref.png", halves(orange, color.White))
	w.putText("a.gif", data.String())
	if said := w.run("otcolor", ".", "ref.png", "-o", "out"); !strings.Contains(said, "warning: a.gif: ") || !exists(w.path("out/a.png")) {
		t.Errorf("a GIF should become a PNG, with a warning: %s", said)
	}
	// Under this name only the frames stand in the way of replacing it.
	w.putText("b.png", data.String())
	for _, sources := range [][]string{{"b.png"}, {"b.png", "ref.png"}} {
		said, err := w.command("otcolor", append(sources, "--ref", "ref.png", "--in-place")...).CombinedOutput()
		if kept, _ := os.ReadFile(w.path("b.png")); err == nil || string(kept) != data.String() || !strings.Contains(string(said), "would lose") {
			t.Errorf("--in-place on %q: %v: %s", sources, err, said)
		}
	}
}
