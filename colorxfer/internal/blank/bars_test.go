package blank_test

import (
	"bytes"
	"image"
	"image/color"
	"image/draw"
	"image/jpeg"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/otcolor/otcolor/colorxfer/internal/blank"
	"github.com/otcolor/otcolor/internal/testimage"
)

func grey(level int) color.NRGBA { return color.NRGBA{uint8(level), uint8(level), uint8(level), 0xff} }

var black, white, blue = grey(0), grey(255), color.NRGBA{25, 75, 205, 0xff}

func painted(width, height int, paint func(x, y int) color.NRGBA) *image.NRGBA {
	img := image.NewNRGBA(image.Rect(0, 0, width, height))
	for i := range width * height {
		img.SetNRGBA(i%width, i/width, paint(i%width, i/width))
	}
	return img
}

// barred puts img within bars, and says where.
func barred(img *image.NRGBA, left, top, right, bottom int, colour color.NRGBA) (*image.NRGBA, image.Rectangle) {
	inside := img.Rect.Add(image.Pt(left, top))
	out := testimage.Flat(inside.Max.X+right, inside.Max.Y+bottom, colour)
	draw.Draw(out, inside, img, image.Point{}, draw.Src)
	return out, inside
}

func checkInside(t *testing.T, name string, img image.Image, want image.Rectangle) {
	t.Helper()
	if got := blank.Inside(img, 1); got != want {
		t.Errorf("%s: the picture is at %v, want %v", name, got, want)
	}
}

func TestRandomBarsAreFoundToThePixel(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	between := func(low, high int) int { return low + random.IntN(high-low+1) }
	for range 300 {
		picture := painted(between(40, 120), between(40, 120), func(int, int) color.NRGBA {
			return color.NRGBA{uint8(between(60, 190)), uint8(between(110, 190)), uint8(between(60, 190)), 0xff}
		})
		colour := []color.NRGBA{black, grey(16), grey(235), white, blue}[random.IntN(5)]
		across, down := between(2, 40), between(2, 40)
		for name, bars := range map[string][4]int{
			"letterbox": {0, down, 0, down},
			"pillarbox": {across, 0, across, 0},
			"mount":     {across, down, between(2, 40), between(2, 40)},
		} {
			img, inside := barred(picture, bars[0], bars[1], bars[2], bars[3], colour)
			if got := blank.Inside(img, 1); got != inside {
				t.Fatalf("a %s of %v in %v: the picture is at %v, want %v", name, colour, img.Rect, got, inside)
			}
		}
	}
}

func TestSpoiltBarsAreFound(t *testing.T) {
	cat := testimage.Photo(t, "chelsea.png", 200)

	img, inside := barred(cat, 0, 27, 0, 27, black)
	var file bytes.Buffer
	if err := jpeg.Encode(&file, img, &jpeg.Options{Quality: 75}); err != nil {
		t.Fatal(err)
	}
	compressed, err := jpeg.Decode(&file)
	if err != nil {
		t.Fatal(err)
	}
	checkInside(t, "JPEG", compressed, inside)

	draw.Draw(img, image.Rect(60, 10, 140, 16).Add(image.Pt(0, inside.Max.Y)), image.White, image.Point{}, draw.Src)
	checkInside(t, "subtitles", img, inside)

	img, inside = barred(cat, 30, 0, 30, 0, grey(16))
	random := rand.New(rand.NewPCG(1, 1))
	for i, v := range img.Pix {
		if i%4 != 3 {
			img.Pix[i] = uint8(min(max(float64(v)+random.NormFloat64()+0.5, 0), 255))
		}
	}
	checkInside(t, "noisy video black", img, inside)
}

func TestFramesWithinFramesAreAllPeeled(t *testing.T) {
	letterboxed, inside := barred(testimage.Photo(t, "chelsea.png", 120), 0, 14, 0, 14, black)
	lined, _ := barred(letterboxed, 4, 4, 4, 4, blue)
	mounted, _ := barred(lined, 10, 10, 10, 30, white)
	inside = inside.Add(image.Pt(14, 14))
	checkInside(t, "whole", mounted, inside)
	checkInside(t, "away from the origin", mounted.SubImage(mounted.Rect.Inset(3)), inside)
}

func TestALoneBarMustBeNarrowAndPlain(t *testing.T) {
	cat := testimage.Photo(t, "chelsea.png", 150)
	img, inside := barred(cat, 0, 0, 0, 14, white)
	checkInside(t, "narrow and white", img, inside)
	img, _ = barred(cat, 0, 60, 0, 0, white)
	checkInside(t, "wide", img, img.Rect)
	img, _ = barred(cat, 0, 14, 0, 0, blue)
	checkInside(t, "blue", img, img.Rect)
}

func TestPhotosAndSkiesHaveNoBlank(t *testing.T) {
	pictures := map[string]*image.NRGBA{}
	for _, name := range []string{"astronaut.png", "chelsea.png", "coffee.png"} {
		pictures[name] = testimage.Photo(t, name, 200)
	}
	cat := pictures["chelsea.png"]
	for name, sky := range map[string]func(y int) color.NRGBA{
		"clipped sky": func(y int) color.NRGBA { return grey(255 - max(y-25, 0)/2) },
		"night sky":   func(y int) color.NRGBA { return grey(max(y-25, 0) / 2) },
		"white sky":   func(int) color.NRGBA { return white },
	} {
		pictures[name] = painted(cat.Rect.Dx(), cat.Rect.Dy(), func(x, y int) color.NRGBA {
			if float64(y) > 60+4*math.Sin(float64(x)/10) {
				return cat.NRGBAAt(x, y)
			}
			return sky(y)
		})
	}
	for name, img := range pictures {
		checkInside(t, name, img, img.Rect)
		if g := groundOf(t, img); g != nil {
			t.Errorf("%s: got a ground of %v", name, g.Colour)
		}
	}
}

func TestOnlyBlackAndWhiteFadesAreWhollyBlank(t *testing.T) {
	whole := image.Rect(0, 0, 40, 30)
	for colour, want := range map[color.NRGBA]image.Rectangle{black: {}, grey(16): {}, white: {}, grey(128): whole, blue: whole, {}: whole} {
		if got := blank.Inside(testimage.Flat(40, 30, colour), 1); got != want {
			t.Errorf("%v: the picture is at %v, want %v", colour, got, want)
		}
	}
}

func TestGainFindsBarsAroundDarkData(t *testing.T) {
	img, inside := barred(painted(60, 40, func(x, y int) color.NRGBA { return grey(1 + (x+y)%2) }), 0, 10, 0, 10, black)
	if got := blank.Inside(img, 64); got != inside {
		t.Errorf("the picture is at %v, want %v", got, inside)
	}
}
