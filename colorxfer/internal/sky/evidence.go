package sky

import (
	"math"
	"slices"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
)

// evidence returns the log odds of each cell being sky, by its appearance alone.
func (c *cells) evidence() []float64 {
	const (
		noiseFloor                         = 0.1                 // no picture is smoother
		roughShare, usualRough, adaptation = 0.75, 0.6, 0.4      // rough is partly the picture's own, which may be soft or grainy throughout
		smoothGain, roughest, smoothest    = 0.9, -3, 1.5        // texture rules a sky out more surely than its absence rules one in
		edgeCost, softEdge, hardEdge       = 0.5, 1, 5           // a sky has few upright edges
		lightShare, flare                  = 0.9, 5              // lightness is relative to this quantile, with some L* added to both
		brightFrom, dim, dark, darkCost    = 0.6, 0.55, 0.2, 1.5 // a sky is among the lightest things, unless it is blue
		blueGain, greenCost, glowGain      = 0.5, 2, 0.5         // much else is blue or orange, but no sky is green
		softBarrier, hardBarrier           = 2, 8                // the steps on the way from the top: a cloud's, and a skyline's
	)
	lightness, texture := make([]float64, len(c.colors)), make([]float64, len(c.colors))
	for i, colour := range c.colors {
		lightness[i], texture[i] = colour.L, noiseFloor+asIfLit(c.starless[i], colour.L)
	}
	rough := math.Pow(num.Quantile(slices.Clone(texture), roughShare), adaptation) * math.Pow(usualRough, 1-adaptation)
	light := max(num.Quantile(lightness, lightShare), 0)
	evidence, barriers := make([]float64, len(c.colors)), c.barriers()
	for i, colour := range c.colors {
		smooth := num.Clamp(smoothGain*math.Log(rough/texture[i]), roughest, smoothest) - edgeCost*num.Ramp(c.sideways(i), softEdge, hardEdge)
		relative, blue := (colour.L+flare)/(light+flare), blueness(colour)
		bright := num.Ramp(relative, brightFrom, 1) - darkCost*num.Ramp(relative, dim, dark)*(1-blue)
		bright = bright*(1-c.dark) + c.starEvidence(i) // at night a town is lighter than its sky
		hue := blueGain*blue - greenCost*greenness(colour) - brownness(colour)*(1-c.dark) + glowGain*afterglow(colour)
		evidence[i] = smooth + bright + hue - num.Ramp(barriers[i], softBarrier, hardBarrier)
	}
	return evidence
}

// asIfLit scales texture to what it would be in the light, since shade hides it.
func asIfLit(texture, lightness float64) float64 {
	const litL, shadeL = 90, 30
	return texture * litL / (max(lightness, 0) + shadeL)
}

// The soft borders in CIELAB of the colours that speak for a sky or against one. Each pair is where membership is 0 and 1.
const (
	blueFrom, blueFull                                   = 2, 15          // −b*: past a cool grey
	leafFromB, leafFullB, leafFromL, leafFullL           = 1, 10, 95, 75  // leaves are yellowish, and darker than a greenish horizon
	leafLean, leafFromA, leafFullA                       = 0.1, -2, 4     // −a*, less a share of b* that spares a yellow sky
	earthFromB, earthFullB, earthFromL, earthFullL       = 5, 20, 75, 50  // earth, wood and brick are darker than a sunset
	earthFromWarmth, earthFullWarmth, glowFrom, glowFull = 70, 45, 50, 80 // a* + b*: and less vivid
)

func blueness(c colorspace.Lab) float64 { return num.Ramp(-c.B, blueFrom, blueFull) }

func greenness(c colorspace.Lab) float64 {
	return num.Ramp(c.B, leafFromB, leafFullB) * num.Ramp(-c.A-leafLean*c.B, leafFromA, leafFullA) * num.Ramp(c.L, leafFromL, leafFullL)
}

func brownness(c colorspace.Lab) float64 {
	return num.Ramp(c.B, earthFromB, earthFullB) * num.Ramp(c.L, earthFromL, earthFullL) * num.Ramp(c.A+c.B, earthFromWarmth, earthFullWarmth)
}

func afterglow(c colorspace.Lab) float64 { return num.Ramp(c.A+c.B, glowFrom, glowFull) }

// barriers returns, for each cell, the largest step of colour on the easiest way
// to it from the top: the minimax path. A cloud has a soft side somewhere, and a mountain has none.
func (c *cells) barriers() []float64 {
	barriers := make([]float64, len(c.colors))
	const scanEdge, lighterDiscount = 2, 3 // the first rows may be a scan's edge, and by day ground is seldom the lighter
	for y := scanEdge; y < c.height; y++ {
		first, end := y*c.width, (y+1)*c.width
		for i := first; i < end; i++ {
			step := c.up[i]
			if c.colors[i].L > c.colors[i-c.width].L {
				step /= num.Lerp(lighterDiscount, 1, c.dark)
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
