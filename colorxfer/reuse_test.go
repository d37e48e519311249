package colorxfer_test

import (
	"image"
	"testing"

	"github.com/otcolor/otcolor/colorxfer"
)

// What fits keep about a reference must not depend on the sources and options that came before.
func TestAUsedReferenceGivesWhatAFreshOneDoes(t *testing.T) {
	cat := photo(t, "chelsea.png")
	rocket, _ := barred(photo(t, "rocket.jpg"), 0, 30, 0, 30, grey(0))
	ref := colorxfer.Picture{Image: recoloured(rocket, func(v [3]float64) [3]float64 { return [3]float64{0.15 + 0.8*v[0], 0.15 + 0.8*v[1], 0.15 + 0.8*v[2]} })}
	used := analyze(t, ref)
	sources := map[string]*image.RGBA{
		"colour": cat,
		"grey":   recoloured(cat, func(v [3]float64) [3]float64 { return [3]float64{v[1], v[1], v[1]} }),
		"flat":   recoloured(cat, func(v [3]float64) [3]float64 { return [3]float64{0.2 + 0.5*v[0], 0.2 + 0.5*v[1], 0.2 + 0.5*v[2]} }),
	}
	for name, img := range sources {
		src := colorxfer.Picture{Image: img}
		for _, opts := range []colorxfer.Options{{Match: colorxfer.MatchLook}, {Match: colorxfer.MatchLight}} {
			again, err := colorxfer.Fit(t.Context(), analyze(t, src), used, opts)
			if err != nil {
				t.Fatal(err)
			}
			if !samePixels(apply(t, again, src), apply(t, fitted(t, src, ref, opts), src)) {
				t.Errorf("%s source, %v: the results differ", name, opts.Match)
			}
		}
	}
}
