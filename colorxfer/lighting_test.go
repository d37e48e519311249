package colorxfer

import (
	"image"
	"image/color"
	"math"
	"testing"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/local"
	"github.com/otcolor/otcolor/colorxfer/internal/pixel"
	"github.com/otcolor/otcolor/colorxfer/internal/transport"
)

func TestGainsMultiplyLinearLight(t *testing.T) {
	straight := func(v float64) float64 { return v }
	linear, err := colorspace.New(colorspace.SRGB().Matrix(), [3]func(float64) float64{straight, straight, straight})
	if err != nil {
		t.Fatal(err)
	}
	const width, height = 96, 64
	field := local.NewGains(13, 9)
	for n := range field.Log {
		x, y := float64(n%13)/4, float64(n/13)/4
		field.Log[n] = [3]float64{0.4 * math.Sin(x+y), 0.3 * math.Cos(x-y), -0.2 * x}
	}
	for name, c := range map[string]struct {
		space *colorspace.Space
		gain  gain
	}{
		"sRGB": {}, "Adobe RGB": {space: colorspace.AdobeRGB()}, "ProPhoto": {space: colorspace.ProPhoto()},
		"Rec. 2020": {space: colorspace.Rec2020()}, "linear": {space: linear}, "dark data": {gain: 4},
	} {
		src, want := image.NewRGBA64(image.Rect(0, 0, width, height)), make([]colorspace.Lab, width*height)
		for i := range want {
			x, y := i%width, i/width
			word := func(period int) uint16 {
				return uint16((0.1 + 0.5*float64(i%period)/float64(period)) * 0xffff / c.gain.factor())
			}
			src.SetRGBA64(x, y, color.RGBA64{word(7), word(11), word(13), 0xffff})
			light := c.space.ToLinear(valuesAt(src, x, y, c.gain))
			for ch, log := range field.At((float64(x)+0.5)/width, (float64(y)+0.5)/height) {
				light[ch] *= math.Exp(log)
			}
			want[i] = c.space.ToLab(c.space.FromLinear(light))
		}
		transform := &Transform{
			settings: Options{Local: new(1.0)}.settings(), model: transport.Identity(), gains: gains{c.gain, c.gain},
			across: &departures{cover: pixel.Cover{Width: 1, Height: 1}, gains: field},
		}
		out, err := transform.Apply(t.Context(), Picture{Image: src, Space: c.space})
		if err != nil {
			t.Fatal(err)
		}
		mean := 0.0
		for i, want := range want {
			mean += c.space.ToLab(valuesAt(out.(*image.RGBA64), i%width, i/width, c.gain)).Distance(want) / (width * height)
		}
		if !(mean < 0.05) {
			t.Errorf("in %s the result is %.2f ΔE from the product", name, mean)
		}
	}
}

func valuesAt(img *image.RGBA64, x, y int, g gain) [3]float64 {
	c, scale := img.RGBA64At(x, y), g.factor()/0xffff
	return [3]float64{float64(c.R) * scale, float64(c.G) * scale, float64(c.B) * scale}
}
