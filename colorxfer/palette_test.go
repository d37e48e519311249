package colorxfer_test

import (
	"image"
	"image/color"
	"math"
	"slices"
	"testing"

	"github.com/otcolor/otcolor/colorxfer"
	"github.com/otcolor/otcolor/colorxfer/colorspace"
)

var black, white = [3]float64{}, [3]float64{1, 1, 1}

func shareOfWhite(colors []colorspace.Lab) float64 { return meanColour(colors).L / 100 }

func TestSamplesFollowAlphaAndMask(t *testing.T) {
	// Stripes one pixel wide catch a sampler that steps regularly.
	stripes := func(whiteAlpha uint8) image.Image {
		img := image.NewNRGBA(image.Rect(0, 0, 512, 512))
		for i := range 512 * 512 {
			img.SetNRGBA(i%512, i/512, [2]color.NRGBA{{A: 255}, {255, 255, 255, whiteAlpha}}[i%2])
		}
		return img
	}
	dot := image.NewAlpha(image.Rect(0, 0, 512, 512))
	dot.SetAlpha(301, 77, color.Alpha{A: 1})
	for name, c := range map[string]struct {
		pic  colorxfer.Picture
		want float64
	}{
		"opaque":         {colorxfer.Picture{Image: stripes(255)}, 0.5},
		"alpha":          {colorxfer.Picture{Image: stripes(85)}, 0.25},
		"alpha and mask": {colorxfer.Picture{Image: stripes(85), Mask: stripes(85)}, 1},
		"one faint dot":  {colorxfer.Picture{Image: stripes(255), Mask: dot}, 1},
	} {
		atMost(t, name, math.Abs(shareOfWhite(analyze(t, c.pic).Colors())-c.want), 0.015)
	}
}

func TestAnyPrefixIsAFairSample(t *testing.T) {
	img := painted(100, 100, func(_, y int) [3]float64 { return [2][3]float64{black, white}[y/75] })
	atMost(t, "error in 100 samples", math.Abs(shareOfWhite(analyze(t, colorxfer.Picture{Image: img}).Colors()[:100])-0.25), 0.02)
}

func TestPoolWeighsPalettesEqually(t *testing.T) {
	large, small := analyze(t, colorxfer.Picture{Image: flat(300, 300, black)}), analyze(t, colorxfer.Picture{Image: flat(1, 1, white)})
	pooled, err := colorxfer.Pool(large, small, small)
	if err != nil {
		t.Fatal(err)
	}
	atMost(t, "error in the share", math.Abs(shareOfWhite(pooled.Colors())-2.0/3), 0.015)
}

func TestPoolerIgnoresOrder(t *testing.T) {
	const n = 200
	dark, light := analyze(t, colorxfer.Picture{Image: flat(1, 1, black)}), analyze(t, colorxfer.Picture{Image: flat(1, 1, white)})
	pool := func(index func(i int) int) []colorspace.Lab {
		var pooler colorxfer.Pooler
		for i := range n {
			p := dark
			if index(i) < n/5 {
				p = light
			}
			if err := pooler.Add(index(i), p); err != nil {
				t.Fatal(err)
			}
		}
		pooled, err := pooler.Palette()
		if err != nil {
			t.Fatal(err)
		}
		return pooled.Colors()
	}
	forwards := pool(func(i int) int { return i })
	if !slices.Equal(forwards, pool(func(i int) int { return n - 1 - i })) {
		t.Error("the order of the calls changed the pool")
	}
	atMost(t, "error in the share", math.Abs(shareOfWhite(forwards)-0.2), 0.015)
}

func TestAPoolWithinAPoolCountsOnce(t *testing.T) {
	t.Parallel()
	pool := func(palettes ...*colorxfer.Palette) *colorxfer.Palette {
		p, err := colorxfer.Pool(palettes...)
		if err != nil {
			t.Fatal(err)
		}
		return p
	}
	frame := analyze(t, colorxfer.Picture{Image: outdoors(blueSky, grass, 0.4)})
	still := analyze(t, colorxfer.Picture{Image: underLamp(outdoors(duskSky, sand, 0.4), 0.5, 0.4, 0.2)})
	src := analyze(t, colorxfer.Picture{Image: outdoors(greySky, stone, 0.5)})
	for _, match := range []colorxfer.Match{colorxfer.MatchLook, colorxfer.MatchLight} {
		var results [2]lab
		for i, ref := range []*colorxfer.Palette{pool(frame, still), pool(pool(slices.Repeat([]*colorxfer.Palette{frame}, 16)...), still)} {
			transform, err := colorxfer.Fit(t.Context(), src, ref, colorxfer.Options{Match: match})
			if err != nil {
				t.Fatal(err)
			}
			results[i] = colorspace.SRGB().ToLab(transform.Map(colorspace.SRGB().FromLab(stone), nil))
		}
		atMost(t, match.String()+": ΔE between a still and a clip of it", results[0].Distance(results[1]), 1.5)
	}
}
