package colorxfer_test

import (
	"image"
	"math"
	"testing"

	"github.com/otcolor/otcolor/colorxfer"
	"github.com/otcolor/otcolor/colorxfer/colorspace"
)

func TestAFadeOfNoDepthKeepsEveryStage(t *testing.T) {
	t.Parallel()
	type pic = colorxfer.Picture
	same := func(v [3]float64) [3]float64 { return v }
	cat, cup := resized(photo(t, "chelsea.png"), 120, 80), resized(photo(t, "coffee.png"), 120, 80)
	vivid := painted(64, 64, func(x, y int) [3]float64 { return [3]float64{float64(x) / 63, float64(y) / 63, 0} })
	for name, pair := range map[string][2]pic{
		"a sky":      {{Image: outdoors(greySky, lab{L: 72, B: -3}, 0.5)}, {Image: outdoors(blueSky, sand, 0.5)}},
		"dark data":  {{Image: counts(cat, 4095, same)}, {Image: counts(cup, 4095, same)}},
		"Display P3": {{Image: vivid, Space: colorspace.DisplayP3()}, {Image: cup}},
	} {
		whole := fitted(t, pair[0], pair[1], colorxfer.Options{Match: colorxfer.MatchLook, Local: new(1.0)})
		look, err := whole.LUT(17, pair[0].Space)
		if err != nil {
			t.Fatal(err)
		}
		saved, err := colorxfer.FromLUT(look, colorxfer.Options{})
		if err != nil {
			t.Fatal(err)
		}
		for _, transform := range []*colorxfer.Transform{whole, saved} {
			want, got := apply(t, transform, pair[0]), apply(t, transform.Faded(colorxfer.Fade{Depth: 1e-9}), pair[0])
			atMost(t, "for "+name+", the largest difference in levels", mostLevelsApart(got, want), 1.01)
		}
	}
}

func TestGradingAFadedFrameIsFadingAGradedOne(t *testing.T) {
	t.Parallel()
	p3 := colorspace.DisplayP3()
	src := colorxfer.Picture{Image: resized(photo(t, "chelsea.png"), 120, 80), Space: p3}
	whole := fitted(t, src, colorxfer.Picture{Image: resized(photo(t, "rocket.jpg"), 120, 80)}, asLook)
	for blank, fade := range []colorxfer.Fade{{Depth: 0.4}, {Depth: 0.4, White: true}} {
		faded := func(v [3]float64) [3]float64 {
			for ch := range v {
				v[ch] += fade.Depth * (float64(blank) - v[ch])
			}
			return v
		}
		for _, v := range [][3]float64{{}, {1, 1, 1}, {0, 0.9, 0}, {0.7, 0.4, 0.2}} {
			got, want := whole.Faded(fade).Map(faded(v), p3), faded(whole.Map(v, p3))
			atMost(t, "the difference", p3.ToLab(got).Distance(p3.ToLab(want)), 1e-4)
		}
	}
}

func mostLevelsApart(a, b image.Image) (most float64) {
	size := a.Bounds().Size()
	for i := range size.X * size.Y {
		other := rgbAt(b, i%size.X, i/size.X)
		for ch, v := range rgbAt(a, i%size.X, i/size.X) {
			most = max(most, 255*math.Abs(v-other[ch]))
		}
	}
	return most
}
