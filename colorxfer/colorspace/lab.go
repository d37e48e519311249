package colorspace

import (
	"math"

	"github.com/otcolor/otcolor/colorxfer/internal/num"
)

// Lab is a CIE 1976 L*a*b* colour under D65, with L from 0 to 100.
type Lab struct{ L, A, B float64 }

// Distance returns the CIE 1976 colour difference ΔE.
func (c Lab) Distance(other Lab) float64 {
	l, a, b := c.L-other.L, c.A-other.A, c.B-other.B
	return math.Sqrt(l*l + a*a + b*b)
}

// ToLab returns the colour that rgb stands for in s.
func (s *Space) ToLab(rgb [3]float64) Lab {
	s = s.orSRGB()
	return s.lab(s.curves[0].decode(rgb[0]), s.curves[1].decode(rgb[1]), s.curves[2].decode(rgb[2]))
}

// LabFromLinear is [Space.ToLab] without the tone curves.
func (s *Space) LabFromLinear(rgb [3]float64) Lab { return s.orSRGB().lab(rgb[0], rgb[1], rgb[2]) }

func (s *Space) lab(r, g, b float64) Lab {
	x, y, z := s.toCIE.Times(r, g, b)
	x, y, z = compress(x), compress(y), compress(z)
	return Lab{L: 116*y - 16, A: 500 * (x - y), B: 200 * (y - z)}
}

// FromLab is the inverse of [Space.ToLab].
func (s *Space) FromLab(c Lab) (rgb [3]float64) {
	s = s.orSRGB()
	r, g, b := s.linear(c)
	rgb[0], rgb[1], rgb[2] = s.curves[0].encode(r), s.curves[1].encode(g), s.curves[2].encode(b)
	return rgb
}

// LinearFromLab is [Space.FromLab] without the tone curves.
func (s *Space) LinearFromLab(c Lab) (rgb [3]float64) {
	rgb[0], rgb[1], rgb[2] = s.linear(c)
	return rgb
}

func (s *Space) linear(c Lab) (r, g, b float64) {
	y := (c.L + 16) * (1.0 / 116)
	return s.orSRGB().fromCIE.Times(expand(y+c.A*(1.0/500)), expand(y), expand(y-c.B*(1.0/200)))
}

// knee is where Lab's cube root gives way to a straight line.
const knee = 6.0 / 29

func compress(t float64) float64 {
	if t > knee*knee*knee {
		return num.CubeRoot(t)
	}
	return t*(1/(3*knee*knee)) + 4.0/29
}

func expand(t float64) float64 {
	if t > knee {
		return t * t * t
	}
	return (t - 4.0/29) * (3 * knee * knee)
}
