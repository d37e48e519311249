package colorxfer_test

import (
	"image"
	"math"
	"testing"

	"github.com/otcolor/otcolor/colorxfer"
)

// colourNegative is a film with an orange mask, as a scanner sees it.
func colourNegative(v [3]float64) [3]float64 {
	base, gamma := [3]float64{0.8, 0.5, 0.28}, [3]float64{0.55, 0.6, 0.65}
	for ch := range v {
		v[ch] = math.Pow(base[ch]*math.Pow(1+40*math.Pow(v[ch], 2.2), -gamma[ch]), 1/2.2)
	}
	return v
}

func inverted(v [3]float64) [3]float64 { return [3]float64{1 - v[0], 1 - v[1], 1 - v[2]} }

func TestTheFilmAroundANegativePrintsBlack(t *testing.T) {
	t.Parallel()
	positive := smallPhoto(t, "coffee.png")
	truth := painted(340, 280, func(x, y int) (v [3]float64) {
		if image.Pt(x-20, y-20).In(positive.Rect) {
			v = rgbAt(positive, x-20, y-20)
		}
		return v
	})
	src := colorxfer.Picture{Image: recoloured(truth, colourNegative)}
	fit := fitted(t, src, colorxfer.Picture{Image: positive}, colorxfer.Options{Match: colorxfer.MatchScene})
	atMost(t, "error", meanError(apply(t, fit, src), truth), 2)
}

func TestANegativeIsMatchedToItsPrint(t *testing.T) {
	t.Parallel()
	positive := smallPhoto(t, "coffee.png")
	grey, negative := recoloured(positive, monochrome), recoloured(positive, colourNegative)
	for name, c := range map[string]struct{ src, truth *image.RGBA }{
		"colour film":       {negative, positive},
		"black and white":   {recoloured(recoloured(grey, colourNegative), monochrome), grey},
		"inverted":          {recoloured(positive, inverted), positive},
		"print to negative": {positive, negative},
	} {
		src := colorxfer.Picture{Image: c.src}
		fit := fitted(t, src, colorxfer.Picture{Image: part(c.truth, 0.05, 0.1, 0.9, 0.95)}, colorxfer.Options{Match: colorxfer.MatchScene, Local: new(1.0)})
		if atMost(t, name, meanError(apply(t, fit, src), c.truth), 2); !fit.Report().Negative || fit.Report().Warning() != "" {
			t.Errorf("%s: found %q", name, fit.Report().Findings())
		}
	}
}
