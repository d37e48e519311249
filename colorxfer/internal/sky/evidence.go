package sky

import (
	"math"
	"slices"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
)

// evidence returns the log odds of each cell being sky, by its looks alone.
func (c *cells) evidence() []float64 {
	lightness, texture := make([]float64, len(c.colors)), make([]float64, len(c.colors))
	for i, colour := range c.colors {
		// Shade hides texture, and is not smooth for that.
		lightness[i], texture[i] = colour.L, 0.1+c.texture[i]*90/(max(colour.L, 0)+30)
	}
	// Texture is judged partly against the picture's own, which may be soft or grainy throughout.
	rough := math.Pow(num.Quantile(slices.Clone(texture), 0.75), 0.4) * math.Pow(0.6, 0.6)
	light := max(num.Quantile(lightness, 0.9), 0)
	evidence, barriers := make([]float64, len(c.colors)), c.barriers()
	for i, colour := range c.colors {
		smooth := num.Clamp(0.9*math.Log(rough/texture[i]), -3, 1.5) - 0.5*num.Ramp(c.sideways(i), 1, 5)
		relative, blue := (colour.L+5)/(light+5), blueness(colour)
		bright := num.Ramp(relative, 0.6, 1) - 1.5*num.Ramp(relative, 0.55, 0.2)*(1-blue)
		hue := 0.5*blue - 2*greenness(colour) - brownness(colour) + 0.5*afterglow(colour)
		evidence[i] = smooth + bright + hue - num.Ramp(barriers[i], 2, 8)
	}
	return evidence
}

func blueness(c colorspace.Lab) float64 { return num.Ramp(-c.B, 2, 15) }

// greenness is 1 for the colours of leaves and grass.
func greenness(c colorspace.Lab) float64 {
	return num.Ramp(c.B, 1, 10) * num.Ramp(-c.A-0.1*c.B, -2, 4) * num.Ramp(c.L, 95, 75)
}

// brownness is 1 for the colours of earth, wood and brick. A sunset is lighter or more vivid.
func brownness(c colorspace.Lab) float64 {
	return num.Ramp(c.B, 5, 20) * num.Ramp(c.L, 75, 50) * num.Ramp(c.A+c.B, 70, 45)
}

func afterglow(c colorspace.Lab) float64 { return num.Ramp(c.A+c.B, 50, 80) }

// barriers returns, for each cell, the largest step of colour on the easiest way
// to it from the top. A cloud has a soft side somewhere, and a mountain has none.
func (c *cells) barriers() []float64 {
	barriers := make([]float64, len(c.colors))
	// The first rows may be a scan's edge.
	for y := 2; y < c.height; y++ {
		first, end := y*c.width, (y+1)*c.width
		for i := first; i < end; i++ {
			step := c.up[i]
			if c.colors[i].L > c.colors[i-c.width].L { // ground is seldom the lighter
				step /= 3
			}
			barriers[i] = max(barriers[i-c.width], step)
		}
		for i := first + 1; i < end; i++ {
			barriers[i] = min(barriers[i], max(barriers[i-1], c.left[i]))
		}
		for i := end - 2; i >= first; i-- {
			barriers[i] = min(barriers[i], max(barriers[i+1], c.left[i+1]))
		}
	}
	return barriers
}
