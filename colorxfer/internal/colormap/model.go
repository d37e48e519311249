// Package colormap holds the map from colour to colour that every fitter returns,
// and the colour arithmetic that they share.
//
// model.go has the map and the ways to combine maps, chroma.go vectors in the a*b*
// plane, gamut.go gamut mapping, and rangeshift.go the scaling of dark 16-bit data.
package colormap

import (
	"math"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
	"github.com/otcolor/otcolor/ot"
)

// Effort is the solver's account of the chroma problems.
type Effort struct {
	// Bounds are in ΔE², as a mean over the zones.
	ot.Bounds
	Iterations int
	Kernel     string
}

// Add counts in the work on a share of the colours.
func (e *Effort) Add(part Effort, share float64) {
	e.Cost, e.LowerBound = e.Cost+share*part.Cost, e.LowerBound+share*part.LowerBound
	e.Iterations, e.Kernel = e.Iterations+part.Iterations, max(e.Kernel, part.Kernel)
}

// A Model is a fitted map from Lab to Lab. Its methods return new models.
type Model struct {
	Effort
	Map func(colorspace.Lab) colorspace.Lab
	// ChromaGain is the typical factor by which Map multiplies differences of
	// colour.
	ChromaGain float64
	// Alignment is how far, from 0 to 1, one change of colour was taken to
	// explain both pictures.
	Alignment float64
	// Fidelity is how far, from 0 to 1, Map is known to be right for the
	// finest detail too, without amplifying noise much.
	Fidelity float64
}

// Identity returns the model that changes nothing.
func Identity() *Model {
	return &Model{Map: func(c colorspace.Lab) colorspace.Lab { return c }, ChromaGain: 1, Alignment: 1, Fidelity: 1}
}

// Blend goes from one colour towards another, by a share in lightness and one in chroma.
func Blend(from, to colorspace.Lab, lightness, chroma float64) colorspace.Lab {
	return colorspace.Lab{L: num.Lerp(from.L, to.L, lightness), A: num.Lerp(from.A, to.A, chroma), B: num.Lerp(from.B, to.B, chroma)}
}

// With returns a model that is described as m is, and has another map.
func (m Model) With(f func(colorspace.Lab) colorspace.Lab) *Model {
	m.Map = f
	return &m
}

// After returns the model that applies first, and then m.
func (m *Model) After(first func(colorspace.Lab) colorspace.Lab) *Model {
	return m.With(func(c colorspace.Lab) colorspace.Lab { return m.Map(first(c)) })
}

// Between returns to, with a map that lies only a share of the way to it from another's.
func Between(from, to *Model, share float64) *Model {
	return to.With(func(c colorspace.Lab) colorspace.Lab { return Blend(from.Map(c), to.Map(c), share, share) })
}

// KeepingBlack returns the model that leaves pure black, such as padding, as it is.
func (m *Model) KeepingBlack() *Model {
	return m.With(func(c colorspace.Lab) colorspace.Lab {
		if c.L < 0.01 {
			return c
		}
		return m.Map(c)
	})
}

// Grounds are the colours of the dark and the light ground around a subject, where there is one.
type Grounds [2]*colorspace.Lab

// Pinned returns the model that leaves the grounds' colours as they are. The hold fades
// with distance, so that soft shadows blend into a ground. It reaches further the less
// aligned the pictures are, since less is then known of what those shadows should become.
func (m *Model) Pinned(grounds Grounds) *Model {
	// The core covers the ground's noise, and the nodes of a table around it.
	const core, looseReach, alignedReach = 4, 35, 22
	for _, ground := range grounds {
		if ground == nil {
			continue
		}
		free, reach := m.Map, num.Lerp(looseReach, alignedReach, m.Alignment)
		m = m.With(func(c colorspace.Lab) colorspace.Lab {
			// A colour that is no shade of the ground is let go sooner.
			d := math.Sqrt((c.L-ground.L)*(c.L-ground.L) + 2*ChromaOf(c).Minus(ChromaOf(*ground)).Squared())
			if d >= reach {
				return free(c)
			}
			share := num.Smoothstep(d, core, reach)
			return Blend(c, free(c), share, share)
		})
	}
	return m
}
