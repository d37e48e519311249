package pipeline

import (
	"context"
	"sync"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/colormap"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
	"github.com/otcolor/otcolor/colorxfer/internal/pixel"
	"github.com/otcolor/otcolor/internal/parallel"
)

// Fitted is the [Map] of a fit.
type Fitted struct{ *colormap.Model }

func (m Fitted) convert(s *Stages, rgb [3]float64, space *colorspace.Space) [3]float64 {
	return colormap.IntoGamut(m.Graded(s, space.ToLab(rgb)), space)
}

// Graded makes the share of the fitted change that the amounts ask for.
func (m Fitted) Graded(s *Stages, c colorspace.Lab) colorspace.Lab {
	to := s.Shifts.Reference.Down(m.Map(s.Shifts.Source.Up(c)))
	return colormap.Blend(c, to, s.Strength*s.Luminance, s.Strength*s.Chroma)
}

func (m Fitted) bake(ctx context.Context, s *Stages, space *colorspace.Space) (grade pixel.Grade, err error) {
	// Between shots of one scene, lost contrast should come back in the finest
	// detail too. Otherwise grain is never amplified.
	maxGain := 1 + m.Alignment
	grade = s.withRange(pixel.Grade{
		Regrain:    s.Regrain * (1 - m.Fidelity),
		MaxGain:    maxGain,
		Lighting:   s.lighting(space),
		ChromaGain: num.Lerp(1, min(m.ChromaGain, maxGain), s.Strength*s.Chroma),
	}, space)
	size := tableSize(space)
	colors := nodeColours(grade, s.Fade, size, space)
	table := func(m Fitted) *pixel.Table {
		if faded := *s; s.Fade != (Fade{}) {
			faded.Map = m
			f := faded.inTable(grade, space)
			return pixel.TableOf(size, func(node int) [3]float64 { return f(pixel.NodeColour(node, size)) })
		}
		if !grade.Rooted && grade.OutGain == 0 {
			return pixel.TableOf(size, func(node int) [3]float64 { return colormap.IntoGamut(m.Graded(s, colors[node]), space) })
		}
		return pixel.TableOf(size, func(node int) [3]float64 {
			return toTable(&grade, colormap.IntoGamut(m.Graded(s, colors[node]), space))
		})
	}
	if grade.Table = table(m); s.Sky != nil {
		grade.Second = s.second(grade.Table, table(Fitted{s.Sky.Model}), colors)
	} else if s.Margin != nil {
		grade.Second = s.Margin.second(grade.Table, table(Fitted{s.Margin.Model}), len(colors))
	}
	return grade, ctx.Err()
}

// nodeColours returns the colour, before any fade, for which each node of a grade's table stands.
func nodeColours(grade pixel.Grade, fade Fade, size int, space *colorspace.Space) []colorspace.Lab {
	if space == nil && grade.InGain == 0 && fade == (Fade{}) {
		return srgbNodeColours()
	}
	return coloursAt(grade, fade, size, space)
}

var srgbNodeColours = sync.OnceValue(func() []colorspace.Lab { return coloursAt(pixel.Grade{}, Fade{}, srgbTableSize, nil) })

func coloursAt(grade pixel.Grade, fade Fade, size int, space *colorspace.Space) []colorspace.Lab {
	colors := make([]colorspace.Lab, size*size*size)
	parallel.Blocks(len(colors), size*size, func(from, to int) {
		for node := from; node < to; node++ {
			colors[node] = space.ToLab(fade.undo(fromTable(&grade, pixel.NodeColour(node, size))))
		}
	})
	return colors
}
