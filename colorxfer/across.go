package colorxfer

import (
	"image"
	"math"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/local"
	"github.com/otcolor/otcolor/colorxfer/internal/pixel"
	"github.com/otcolor/otcolor/colorxfer/internal/sky"
	"github.com/otcolor/otcolor/colorxfer/internal/transport"
)

// departures are how a grade varies across the one picture that it was fitted to.
type departures struct {
	cover pixel.Cover
	gains *local.Gains
	// within, if set, is a mask of the whole picture outside which nothing is changed.
	within *image.Gray
	// second is the map for the sky, and blend says where it applies.
	second *transport.Model
	blend  *sky.Blend
}

// masks returns those that scale the change to a picture.
func (t *Transform) masks(pic Picture) (masks []image.Image) {
	if pic.Mask != nil {
		masks = append(masks, pic.Mask)
	}
	if t.across != nil && t.across.within != nil {
		masks = append(masks, t.across.within)
	}
	return masks
}

// cover returns the part of the picture that the thumbnail shows.
func (s *shot) cover() pixel.Cover {
	corner, width, height := s.area.Min.Sub(s.bounds.Min), float64(s.bounds.Dx()), float64(s.bounds.Dy())
	return pixel.Cover{Left: float64(corner.X) / width, Top: float64(corner.Y) / height, Width: float64(s.area.Dx()) / width, Height: float64(s.area.Dy()) / height}
}

// lighting returns the share of the gains that the options ask for, for the pixels of a space.
func (t *Transform) lighting(space *colorspace.Space) *pixel.Lighting {
	if t.across == nil || t.across.gains == nil {
		return nil
	}
	g := t.across.gains
	power, offset := powerLaw(space)
	l := &pixel.Lighting{
		Field:  pixel.Field{Cover: t.across.cover, Cols: g.Cols, Rows: g.Rows, Nodes: make([][4]float32, len(g.Log))},
		Offset: float32(255 * offset), Toe: float32(power),
	}
	for i, log := range g.Log {
		grey := (log[0] + 2*log[1] + log[2]) / 4
		for ch, v := range log {
			l.Nodes[i][ch] = float32(math.Expm1(t.strength * t.local * (t.luminance*grey + t.chroma*(v-grey)) / power))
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
func (t *Transform) second(first, second *pixel.Table, colors []colorspace.Lab) *pixel.Second {
	b, votes := t.across.blend, make([]float32, len(colors))
	for node, c := range colors {
		votes[node] = float32(b.Colour(t.gains.source.brighten(c)))
	}
	field := pixel.Field{Cover: t.across.cover, Cols: b.Cols, Rows: b.Rows, Nodes: make([][4]float32, len(b.Place))}
	for n, place := range b.Place {
		field.Nodes[n] = [4]float32{float32(place), float32(b.Graded[n/b.Cols])}
	}
	return pixel.NewSecond(first, second, votes, field)
}
