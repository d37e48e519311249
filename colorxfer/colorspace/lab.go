package colorspace

import "math"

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
	ratio := s.toCIE.Apply(s.ToLinear(rgb))
	x, y, z := compress(ratio[0]), compress(ratio[1]), compress(ratio[2])
	return Lab{L: 116*y - 16, A: 500 * (x - y), B: 200 * (y - z)}
}

// FromLab is the inverse of [Space.ToLab].
func (s *Space) FromLab(c Lab) [3]float64 { return s.FromLinear(s.LinearFromLab(c)) }

// LinearFromLab is [Space.FromLab] without the tone curves.
func (s *Space) LinearFromLab(c Lab) [3]float64 {
	y := (c.L + 16) * (1.0 / 116)
	return s.orSRGB().fromCIE.Apply([3]float64{expand(y + c.A*(1.0/500)), expand(y), expand(y - c.B*(1.0/200))})
}

// knee is where Lab's cube root gives way to a straight line.
const knee = 6.0 / 29

func compress(t float64) float64 {
	if t > knee*knee*knee {
		return cubeRoot(t)
	}
	return t*(1/(3*knee*knee)) + 4.0/29
}

func expand(t float64) float64 {
	if t > knee {
		return t * t * t
	}
	return (t - 4.0/29) * (3 * knee * knee)
}

// cubeRoot is math.Cbrt for positive t, to 12 digits and in half the time.
// Dividing the exponent by three is right to 3%, and each of Halley's steps
// cubes the error.
func cubeRoot(t float64) float64 {
	r := math.Float64frombits(math.Float64bits(t)/3 + 0x2a9f7893<<32)
	for range 2 {
		cube := r * r * r
		r *= (cube + 2*t) / (2*cube + t)
	}
	return r
}
