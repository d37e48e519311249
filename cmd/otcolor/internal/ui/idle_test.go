package ui

import (
	"image"
	"net/url"
	"path/filepath"
	"reflect"
	"slices"
	"testing"

	"github.com/disintegration/imaging"

	"github.com/otcolor/otcolor/cmd/otcolor/internal/cli"
	"github.com/otcolor/otcolor/internal/testenv"
	"github.com/otcolor/otcolor/internal/testimage"
)

// The claim is made from the fit's report, and is checked here against the pixels.
func TestFlagsCalledIdleChangeNothing(t *testing.T) {
	others := map[string]string{"local": "0", "repaint": "1", "skin": "0", "smooth": "15", "zones": "2", "grid": "4", "blank": "grade"}
	shots := filepath.Join("..", "..", "..", "..", "docs", "shots")
	darker := filepath.Join(t.TempDir(), "darker.png")
	if err := imaging.Save(imaging.AdjustGamma(testimage.Photo(t, "chelsea.png", 300), 0.8), darker); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct{ source, reference, match, idle, active string }{
		{filepath.Join(shots, "office.jpg"), filepath.Join(shots, "daylight.jpg"), "auto", "local", "chroma"},
		{testenv.Photo(t, "chelsea.png"), testenv.Photo(t, "coffee.png"), "light", "zones", "chroma"},
		{testenv.Photo(t, "astronaut.png"), testenv.Photo(t, "coffee.png"), "look", "local", "skin"},
		{darker, testenv.Photo(t, "chelsea.png"), "auto", "grid", "chroma"},
		{testenv.Photo(t, "chelsea.png"), testenv.Photo(t, "coffee.png"), "palette", "repaint", "zones"},
	} {
		s, err := New((&launcher{App: cli.NewApp()}).pageConfig())
		if err == nil {
			err = s.SetReference(t.Context(), c.reference)
		}
		if err != nil {
			t.Fatal(err)
		}
		s.AddSource(c.source)
		f := fixture{s, t}
		draw := func(flag, value string) (image.Image, []string) {
			query := url.Values{"source": {f.key(2)}, "reference": {f.key(1)}, "match": {c.match}, flag: {value}}
			r, err := s.recipe(query, true)
			if err != nil {
				t.Fatal(err)
			}
			pic, n, err := s.stage.pixels(t.Context(), r, view{side: 100})
			if err != nil {
				t.Fatal(err)
			}
			return pic.Image, n.Idle
		}
		want, idle := draw("strength", "1")
		if !slices.Contains(idle, c.idle) || slices.Contains(idle, c.active) {
			t.Errorf("%s: %q are idle, want %s and not %s", c.source, idle, c.idle, c.active)
		}
		for _, flag := range idle {
			got, stillIdle := draw(flag, others[flag])
			if !reflect.DeepEqual(got, want) {
				t.Errorf("%s: --%s is called idle, but changes the picture", c.source, flag)
			}
			if flag != "blank" && !slices.Equal(stillIdle, idle) {
				t.Errorf("%s: with --%s %s, %q are idle, and otherwise %q", c.source, flag, others[flag], stillIdle, idle)
			}
		}
	}
}
