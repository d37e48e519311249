package main

import (
	"encoding/json"
	"image"
	"image/color"
	"math"
	"regexp"
	"strings"
	"testing"

	"github.com/disintegration/imaging"

	"github.com/otcolor/otcolor/internal/testenv"
	"github.com/otcolor/otcolor/internal/testimage"
)

// findingsReport is the part of a JSON line that says what was seen.
type findingsReport struct {
	Match  string
	Shared float64
	Faces  []struct{ X, Y, Width, Height int }
	Blank  struct{ Bars float64 }
}

func TestFindingsAreReported(t *testing.T) {
	w := newWorkshop(t)
	portrait := testimage.Photo(t, "astronaut.png", 256)
	w.put("src.png", imaging.PasteCenter(testimage.Flat(256, 320, color.White), portrait))
	w.put("crop.png", imaging.AdjustGamma(imaging.Crop(portrait, image.Rect(64, 0, 256, 256)), 1.3))
	w.put("other.png", testimage.Photo(t, "rocket.jpg", 200))
	findings := func(args ...string) (f findingsReport) {
		line := w.run("otcolor", append([]string{"src.png", "-o", "out.png", "--json"}, args...)...)
		if err := json.Unmarshal([]byte(line), &f); err != nil {
			t.Fatal(err, line)
		}
		return f
	}
	if f := findings("crop.png"); f.Match != "scene" || math.Abs(f.Shared-0.6) > 0.1 || math.Abs(f.Blank.Bars-0.2) > 1e-9 {
		t.Errorf("with a crop, got %+v", f)
	}
	f := findings("other.png")
	if f.Match != "look" || len(f.Faces) != 1 {
		t.Fatalf("with another photo, got %+v", f)
	}
	if face, nose := f.Faces[0], image.Pt(112, 95); !nose.In(image.Rect(face.X, face.Y, face.X+face.Width, face.Y+face.Height)) || face.Width > 70 {
		t.Errorf("the face is at %+v", face)
	}
	if f := findings("other.png", "--skin", "0", "--blank", "grade"); len(f.Faces) != 0 || f.Blank.Bars != 0 {
		t.Errorf("with nothing guarded, got %+v", f)
	}
	if f := findings("crop.png", "--match", "palette"); f.Match != "palette" || f.Shared != 0 {
		t.Errorf("by palette, got %+v", f)
	}
	if out := w.run("otcolor", "src.png", "other.png", "-o", "out.png", "-v"); !regexp.MustCompile(`look match; repaint [\d.]+; sky in the reference \d+%; 1 face; left blank: bars 20%`).MatchString(out) {
		t.Errorf("-v printed %s", out)
	}
	out, err := w.command("otcolor", "src.png", "other.png", "-o", "none.png", "--match", "scene").CombinedOutput()
	if err == nil || !strings.Contains(string(out), "src.png: ") || !strings.Contains(string(out), "use --match look") {
		t.Errorf("with nothing shared, got %v and %s", err, out)
	}
}

func TestGeoTIFFKeepsItsNoData(t *testing.T) {
	w := newWorkshop(t)
	source, truth := testenv.Shared(t, "cases", "nodata.tif"), testenv.Shared(t, "cases", "truth.png")
	w.run("otcolor", source, truth, "-o", "out.tif")
	before, want := imaging.Clone(testimage.Read(t, source)), imaging.Clone(testimage.Read(t, truth))
	got, none := imaging.Clone(w.get("out.tif")), color.NRGBA{A: 255}
	for i := range len(got.Pix) / 4 {
		x, y := i%got.Rect.Dx(), i/got.Rect.Dx()
		absent := before.NRGBAAt(x, y) == none
		if absent != (got.NRGBAAt(x, y) == none) {
			t.Fatalf("the pixel at %d, %d went from %v to %v", x, y, before.At(x, y), got.At(x, y))
		} else if absent {
			want.SetNRGBA(x, y, none)
		}
	}
	if d := testimage.Difference(t, got, want); d > 0.5 {
		t.Errorf("the rest is %.2f ΔE from the truth", d)
	}
}
