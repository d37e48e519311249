package colormap

import (
	"math"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/mat3"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
)

// An Oklab is a colour in Ottosson's Oklab, where a hue stays the same to the eye as it
// pales. In CIE-Lab, a blue that pales turns violet.
type Oklab struct {
	L float64
	// Chroma is scaled to be about as large as CIE-Lab's.
	Chroma Chroma
}

const oklabScale = 330

var (
	srgb                     = colorspace.SRGB()
	toCones                  = mat3.Matrix{{0.4122214708, 0.5363325363, 0.0514459929}, {0.2119034982, 0.6806995451, 0.1073969566}, {0.0883024619, 0.2817188376, 0.6299787005}}
	toOpponents              = mat3.Matrix{{0.2104542553, 0.7936177850, -0.0040720468}, {1.9779984951, -2.4285922050, 0.4505937099}, {0.0259040371, 0.7827717662, -0.8086757660}}
	fromCones, fromOpponents = toCones.Inverse(), toOpponents.Inverse()
)

// flare is added to each cone's response, since a cube root has no bound on its slope at black.
const flare = 0.004

// OklabOf converts a colour.
func OklabOf(c colorspace.Lab) Oklab {
	response := func(v float64) float64 { return num.CubeRoot(num.Clamp(v, -flare/2, math.MaxFloat64) + flare) }
	linear := srgb.LinearFromLab(c)
	long, medium, short := toCones.Times(linear[0], linear[1], linear[2])
	l, a, b := toOpponents.Times(response(long), response(medium), response(short))
	return Oklab{l, Chroma{A: a, B: b}.Times(oklabScale)}
}

// Lab converts it back.
func (c Oklab) Lab() colorspace.Lab {
	light := func(v float64) float64 { return v*v*v - flare }
	long, medium, short := fromOpponents.Times(c.L, c.Chroma.A/oklabScale, c.Chroma.B/oklabScale)
	r, g, b := fromCones.Times(light(long), light(medium), light(short))
	return srgb.LabFromLinear([3]float64{r, g, b})
}
