package pipeline

import (
	"context"
	"math"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/colormap"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
	"github.com/otcolor/otcolor/colorxfer/internal/pixel"
	"github.com/otcolor/otcolor/colorxfer/lut"
)

// Saved is the [Map] of a saved look.
type Saved struct{ *lut.LUT }

func (m Saved) convert(s *Stages, rgb [3]float64, space *colorspace.Space) [3]float64 {
	return colormap.Clip(m.unclipped(s, rgb, space))
}

// unclipped keeps values past 0 and 1, which shape the colours interpolated between them.
func (m Saved) unclipped(s *Stages, rgb [3]float64, space *colorspace.Space) [3]float64 {
	const limit = 1e3 // keeps sums within what the kernels can round
	out := m.MapIn(rgb, space)
	for c := range out {
		out[c] = num.Lerp(rgb[c], num.Clamp(out[c], -limit, limit), s.Strength)
	}
	return out
}

func (m Saved) bake(ctx context.Context, s *Stages, space *colorspace.Space) (grade pixel.Grade, err error) {
	grade = pixel.Grade{Regrain: s.Regrain, MaxGain: 1, ChromaGain: min(s.chromaGain(), 1)}
	own := m.Space()
	if !space.Equal(own) {
		grade = s.withRange(grade, space)
		grade.Table, err = pixel.NewTable(ctx, lookTableSize, s.inTable(grade, space))
		return grade, err
	}
	// In its own space a look is applied as it is, never resampled.
	whole := func(rgb [3]float64) [3]float64 { return m.unclipped(s, rgb, own) }
	look, size := func(rgb [3]float64) [3]float64 { return s.Fade.around(rgb, whole) }, m.Size()
	if s.Fade != (Fade{}) {
		size = max(size, srgbTableSize) // a fade bends even a coarse look
	}
	if !m.Uniform() || size < lut.MinSize || size > pixel.MaxTableSize {
		grade.Exact, size = look, srgbTableSize
	}
	grade.Table, err = pixel.NewTable(ctx, size, look)
	return grade, err
}

// chromaGain measures what the stages do to differences of colour around
// mid grey, so that regrain adds no colour to a black-and-white look.
func (s *Stages) chromaGain() float64 {
	srgb := colorspace.SRGB()
	mapped := func(a, b float64) colorspace.Lab {
		c := srgb.ToLab(s.Convert(srgb.FromLab(colorspace.Lab{L: 50, A: a, B: b}), srgb))
		return colorspace.Lab{A: c.A, B: c.B}
	}
	const step = 15
	alongA, alongB := mapped(step, 0).Distance(mapped(-step, 0)), mapped(0, step).Distance(mapped(0, -step))
	return math.Hypot(alongA, alongB) / math.Sqrt2 / (2 * step)
}
