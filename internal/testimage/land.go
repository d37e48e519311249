package testimage

import (
	"image"
	"math"
	"math/rand/v2"
)

// Land returns an area of an endless made-up landscape, with detail at every scale.
func Land(area image.Rectangle) *image.RGBA {
	img := image.NewRGBA(image.Rectangle{Max: area.Size()})
	for i := range area.Dx() * area.Dy() {
		x, y := area.Min.X+i%area.Dx(), area.Min.Y+i/area.Dx()
		light := 0.42 + 0.14*noise(x, y, 97) + 0.1*noise(x, y, 23) + 0.08*noise(x, y, 9) + 0.06*noise(x, y, 4)
		for c, tint := range [...]float64{0.25 * noise(x, y, 61), 0, 0.3*noise(x, y, 47) - 0.15} {
			img.Pix[4*i+c] = uint8(255*light*(1+tint) + 0.5)
		}
		img.Pix[4*i+3] = 255
	}
	return img
}

// noise runs from -1 to 1, between random values a spacing apart.
func noise(x, y, spacing int) float64 {
	at := func(right, down int) float64 {
		seed := uint64(x/spacing+right)<<32 | uint64(y/spacing+down)
		return float64(rand.NewPCG(seed, seed*uint64(spacing)).Uint64()>>11)/(1<<52) - 1
	}
	across, down := float64(x%spacing)/float64(spacing), float64(y%spacing)/float64(spacing)
	return (1-down)*((1-across)*at(0, 0)+across*at(1, 0)) + down*((1-across)*at(0, 1)+across*at(1, 1))
}

// Spoilt returns a copy of img with an exposure, a white balance and a contrast of its own.
func Spoilt(img *image.RGBA, seed int) *image.RGBA {
	random := rand.New(rand.NewPCG(uint64(seed), 1))
	stops, gamma := 0.25*random.NormFloat64(), math.Exp(0.07*random.NormFloat64())
	var curves [3][256]uint8
	for c := range curves {
		gain := math.Exp2((stops + 0.12*random.NormFloat64()) / 2.2)
		for v := range curves[c] {
			curves[c][v] = uint8(255*math.Pow(min(gain*float64(v)/255, 1), gamma) + 0.5)
		}
	}
	out := image.NewRGBA(img.Rect)
	for i, v := range img.Pix {
		if out.Pix[i] = v; i%4 < 3 {
			out.Pix[i] = curves[i%4][v]
		}
	}
	return out
}
