package pipeline

import (
	"image"
	"image/color"
	"math"
	"testing"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/analysis"
	"github.com/otcolor/otcolor/colorxfer/internal/colormap"
	"github.com/otcolor/otcolor/colorxfer/internal/local"
	"github.com/otcolor/otcolor/colorxfer/internal/pixel"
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
		shift colormap.RangeShift
	}{
		"sRGB": {}, "Adobe RGB": {space: colorspace.AdobeRGB()}, "ProPhoto": {space: colorspace.ProPhoto()},
		"Rec. 2020": {space: colorspace.Rec2020()}, "linear": {space: linear}, "dark data": {shift: 4},
	} {
		src, want := image.NewRGBA64(image.Rect(0, 0, width, height)), make([]colorspace.Lab, width*height)
		for i := range want {
			x, y := i%width, i/width
			word := func(period int) uint16 {
				return uint16((0.1 + 0.5*float64(i%period)/float64(period)) * 0xffff / c.shift.Factor())
			}
			src.SetRGBA64(x, y, color.RGBA64{word(7), word(11), word(13), 0xffff})
			light := c.space.ToLinear(valuesAt(src, x, y, c.shift))
			for ch, log := range field.At((float64(x)+0.5)/width, (float64(y)+0.5)/height) {
				light[ch] *= math.Exp(log)
			}
			want[i] = c.space.ToLab(c.space.FromLinear(light))
		}
		stages := Stages{
			Shifts: colormap.RangeShifts{Source: c.shift, Reference: c.shift}, Gains: &GainField{pixel.Cover{Width: 1, Height: 1}, field},
			Map: Fitted{colormap.Identity()}, Amounts: Amounts{Strength: 1, Luminance: 1, Chroma: 1, Local: 1},
		}
		out, err := stages.Apply(t.Context(), new(Cache), analysis.Picture{Image: src, Space: c.space}, false)
		if err != nil {
			t.Fatal(err)
		}
		mean := 0.0
		for i, want := range want {
			mean += c.space.ToLab(valuesAt(out.(*image.RGBA64), i%width, i/width, c.shift)).Distance(want) / (width * height)
		}
		if !(mean < 0.05) {
			t.Errorf("in %s the result is %.2f ΔE from the product", name, mean)
		}
	}
}

func valuesAt(img *image.RGBA64, x, y int, shift colormap.RangeShift) [3]float64 {
	c, scale := img.RGBA64At(x, y), shift.Factor()/0xffff
	return [3]float64{float64(c.R) * scale, float64(c.G) * scale, float64(c.B) * scale}
}

// A default .cube file repeats a result exactly only if both have the same nodes.
func TestCameraSpacesAreBakedLikeADefaultLook(t *testing.T) {
	for space, want := range map[*colorspace.Space]int{
		nil: 33, colorspace.DisplayP3(): 33, colorspace.AdobeRGB(): 33, colorspace.Rec2020(): 49, colorspace.ProPhoto(): 49,
	} {
		if got := tableSize(space); got != want {
			t.Errorf("green %.0f: got %d points, want %d", space.ToLab([3]float64{0, 1, 0}), got, want)
		}
	}
}
