package colormap

import (
	"math"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
)

// A Chroma is a place, or a move, in the a*b* plane.
type Chroma struct{ A, B float64 }

// ChromaOf returns a colour without its lightness.
func ChromaOf(c colorspace.Lab) Chroma { return Chroma{A: c.A, B: c.B} }

// Plus returns s + t.
func (s Chroma) Plus(t Chroma) Chroma { return Chroma{s.A + t.A, s.B + t.B} }

// Minus returns s − t.
func (s Chroma) Minus(t Chroma) Chroma { return Chroma{s.A - t.A, s.B - t.B} }

// Times returns k·s.
func (s Chroma) Times(k float64) Chroma { return Chroma{s.A * k, s.B * k} }

// Dot returns the scalar product.
func (s Chroma) Dot(t Chroma) float64 { return s.A*t.A + s.B*t.B }

// Squared returns the square of the length.
func (s Chroma) Squared() float64 { return s.A*s.A + s.B*s.B }

// Length is in ΔE.
func (s Chroma) Length() float64 { return math.Sqrt(s.Squared()) }

// Capped shortens s smoothly, to less than a length.
func (s Chroma) Capped(most float64) Chroma { return s.Times(most / math.Sqrt(most*most+s.Squared())) }

// Hue is in degrees.
func (s Chroma) Hue() float64 { return math.Atan2(s.B, s.A) * 180 / math.Pi }

// Towards goes a share of the way from s to t.
func (s Chroma) Towards(t Chroma, share float64) Chroma {
	return Chroma{s.A + share*(t.A-s.A), s.B + share*(t.B-s.B)}
}
