package transport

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

// A Model is a fitted map from Lab to Lab.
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

// Between returns to, with a map that lies only a share of the way to it from another's.
func Between(from, to *Model, share float64) *Model {
	m := *to
	m.Map = func(c colorspace.Lab) colorspace.Lab { return Blend(from.Map(c), to.Map(c), share, share) }
	return &m
}

// Pin makes m leave a ground's colour as it is. The hold fades with distance,
// so that soft shadows blend into the ground. It reaches further the less aligned
// the pictures are, since less is then known of what those shadows should become.
func (m *Model) Pin(ground colorspace.Lab) {
	// The core covers the ground's noise, and the nodes of a table around it.
	const core, looseReach, alignedReach = 4, 35, 22
	free, reach := m.Map, num.Lerp(looseReach, alignedReach, m.Alignment)
	m.Map = func(c colorspace.Lab) colorspace.Lab {
		// A colour that is no shade of the ground is let go sooner.
		d := math.Sqrt((c.L-ground.L)*(c.L-ground.L) + 2*ChromaOf(c).Minus(ChromaOf(ground)).Squared())
		if d >= reach {
			return free(c)
		}
		share := num.Ease(d, core, reach)
		return Blend(c, free(c), share, share)
	}
}
