package preview

import (
	"context"
	"errors"
	"image"
	"image/color"
	"math"
	"slices"
	"strings"
	"testing"

	"golang.org/x/image/font"

	"github.com/otcolor/otcolor/colorxfer"
	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/lut"
	"github.com/otcolor/otcolor/internal/testimage"
)

func flat(width, height int, c color.Color) Photo {
	return Photo{Picture: colorxfer.Picture{Image: testimage.Flat(width, height, c)}}
}

// toGrey returns the transform that makes every colour a grey of L* 75.
func toGrey(t *testing.T) *colorxfer.Transform {
	table, _ := lut.New(2, func([3]float64) [3]float64 { return colorspace.SRGB().FromLab(colorspace.Lab{L: 75}) })
	transform, err := colorxfer.FromLUT(table, colorxfer.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return transform
}

func TestDrawShowsEachPhotoInSRGB(t *testing.T) {
	red, green := color.RGBA{200, 40, 40, 255}, color.RGBA{40, 200, 40, 255}
	// Display P3's (100, 150, 200) is sRGB's (83, 152, 205).
	wide := flat(1, 900, color.RGBA{100, 150, 200, 255})
	wide.Space = colorspace.DisplayP3()
	sheet, err := Draw(t.Context(), Scene{Source: flat(3, 2, red), References: []Photo{flat(1, 1, green)}, Result: wide, Transform: toGrey(t)})
	if err != nil {
		t.Fatal(err)
	}
	for i, want := range []color.RGBA{red, green, {83, 152, 205, 255}} {
		if got := sheet.RGBAAt(margin+i*(cellWidth(3)+gutter)+(cellWidth(3)-1)/2, 250); got != want {
			t.Errorf("photo %d is %v, want %v", i, got, want)
		}
	}
	if !sheet.Opaque() {
		t.Error("the sheet is not opaque")
	}
}

func TestCloudsLieWhereTheirColoursDo(t *testing.T) {
	colors := append(slices.Repeat([]colorspace.Lab{{A: 40, B: 10}}, 3), colorspace.Lab{A: -20, B: -30})
	p := newPlane([]column{{colors: colors}}, image.Pt(300, 300))
	var upperRight, total float64
	for i, v := range p.density(colors).fine {
		if total += v; float64(i%300) > p.origin.x+30*p.scale && float64(i/300) < p.origin.y {
			upperRight += v
		}
	}
	if math.Abs(total-1) > 1e-3 || math.Abs(upperRight-0.75) > 1e-3 {
		t.Errorf("the plot holds %.4f of the colours, and %.4f towards red and yellow", total, upperRight)
	}
}

func TestToneCurveFollowsTheTransform(t *testing.T) {
	s, err := newSheet(474, 466) // leaves 400×400 within the axes
	if err != nil {
		t.Fatal(err)
	}
	black := []colorspace.Lab{{}}
	drawTone(s, s.Rect, toGrey(t), black, black)
	if on, off := s.RGBAAt(200, 124), s.RGBAAt(200, 130); on.R != bright.Y || off.R != panel.Y {
		t.Errorf("at L* 75 the plot is %v, and just below %v", on, off)
	}
}

func TestShorten(t *testing.T) {
	s, _ := newSheet(1, 1)
	got := shorten(s.note, "a\n"+strings.Repeat("long ", 99)+"42.jpg", 200)
	if font.MeasureString(s.note, got).Ceil() > 200 || !strings.HasPrefix(got, "a?long") || !strings.HasSuffix(got, "42.jpg") {
		t.Errorf("got %q", got)
	}
}

func TestDrawRefuses(t *testing.T) {
	grey := flat(2, 2, color.Gray{99})
	for name, scene := range map[string]Scene{
		"no transform":  {Source: grey, Result: grey},
		"no source":     {Result: grey, Transform: toGrey(t)},
		"nil reference": {Source: grey, Result: grey, References: []Photo{{}}, Transform: toGrey(t)},
	} {
		if _, err := Draw(t.Context(), scene); !errors.Is(err, colorxfer.ErrInvalid) {
			t.Errorf("%s: %v", name, err)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Draw(ctx, Scene{Source: grey, Result: grey, Transform: toGrey(t)}); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: %v", err)
	}
}

func TestFindingsAreMarked(t *testing.T) {
	s, err := newSheet(100, 100)
	if err != nil {
		t.Fatal(err)
	}
	// The top third is blank, the middle third shared, and a face lies in that.
	third := func(pix ...uint8) *image.Gray { return &image.Gray{Pix: pix, Stride: 1, Rect: image.Rect(0, 0, 1, 3)} }
	s.mark(image.Rect(5, 5, 95, 95), image.Rect(0, 0, 900, 900), colorxfer.Areas{
		Blank: third(255, 0, 0), Shared: third(0, 255, 0), Faces: []image.Rectangle{image.Rect(350, 350, 550, 550)},
	})
	blank, shared, unshared, face := s.RGBAAt(20, 20), s.RGBAAt(10, 50), s.RGBAAt(20, 80), s.RGBAAt(40, 45)
	if blank.B <= blank.R || shared.R != backdrop.Y || unshared.R <= unshared.B || face != (color.RGBA{255, 217, 51, 255}) {
		t.Errorf("blank is %v, shared %v, unshared %v and the face's edge %v", blank, shared, unshared, face)
	}
}
