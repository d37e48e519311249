package pipeline

import (
	"math"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/colormap"
	"github.com/otcolor/otcolor/colorxfer/internal/local"
	"github.com/otcolor/otcolor/colorxfer/internal/pixel"
	"github.com/otcolor/otcolor/colorxfer/internal/sky"
)

// A GainField multiplies linear light by a factor that varies across the picture.
type GainField struct {
	Cover pixel.Cover
	*local.Gains
}

// A SkyMap takes over from the main map where Blend says that the sky is.
type SkyMap struct {
	Cover pixel.Cover
	Model *colormap.Model
	Blend *sky.Blend
}

// lighting returns the share of the gains that the options ask for, for the pixels of a space.
func (s *Stages) lighting(space *colorspace.Space) *pixel.Lighting {
	if s.Gains == nil {
		return nil
	}
	g := s.Gains
	power, offset := powerLaw(space)
	l := &pixel.Lighting{
		Field:  pixel.Field{Cover: g.Cover, Cols: g.Cols, Rows: g.Rows, Nodes: make([][4]float32, len(g.Log))},
		Offset: float32(255 * offset), Toe: float32(power),
	}
	for i, log := range g.Log {
		grey := (log[0] + 2*log[1] + log[2]) / 4
		for ch, v := range log {
			l.Nodes[i][ch] = float32(math.Expm1(s.Strength * s.Local * (s.Luminance*grey + s.Chroma*(v-grey)) / power))
		}
	}
	return l
}

// powerLaw describes a space's tone curve as (v + offset)^power, for the values
// that its table takes.
func powerLaw(space *colorspace.Space) (power, offset float64) {
	if space.NearlyLinear() {
		return 2, 0
	}
	// Under such a law, light over its slope is (v + offset) / power.
	reach := func(v float64) float64 {
		const step = 0.01
		light := func(v float64) float64 { return space.ToLinear([3]float64{v, v, v})[1] }
		return 2 * step * light(v) / (light(v+step) - light(v-step))
	}
	const dark, bright = 0.25, 0.75
	if power = (bright - dark) / (reach(bright) - reach(dark)); !(power > 1 && power < 6) {
		return 2.2, 0
	}
	return power, max(power*reach(dark)-dark, 0)
}

// second pairs the tables of the two maps, whose nodes stand for colors.
func (s *Stages) second(first, second *pixel.Table, colors []colorspace.Lab) *pixel.Second {
	b, votes := s.Sky.Blend, make([]float32, len(colors))
	for node, c := range colors {
		votes[node] = float32(b.Colour(s.Shifts.Source.Up(c)))
	}
	field := pixel.Field{Cover: s.Sky.Cover, Cols: b.Cols, Rows: b.Rows, Nodes: make([][4]float32, len(b.Place))}
	for n, place := range b.Place {
		field.Nodes[n] = [4]float32{float32(place), float32(b.Graded[n/b.Cols])}
	}
	return pixel.NewSecond(first, second, votes, field)
}
