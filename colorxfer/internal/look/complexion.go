package look

import (
	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/colormap"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
)

// A complexion is the skin of one face.
type complexion struct {
	// features are the rest of the face: lips, teeth, eyes and some hair.
	skin, features    []colorspace.Lab
	chroma            colormap.Chroma // the mean
	lightness         float64         // the mean
	shadow, highlight float64
}

// complexions picks the skin out of each face's colours. It goes by the face's
// own median, and assumes nothing of what colour skin has.
func complexions(faces [][]colorspace.Lab) (people []complexion) {
	const minLikeness, tail = 0.3, 0.03 // shadow and highlight leave out a tail of stray pixels
	for _, colors := range faces {
		if len(colors) == 0 {
			continue
		}
		median := colormap.Chroma{A: num.QuantileOf(colors, 0.5, func(c colorspace.Lab) float64 { return c.A }), B: num.QuantileOf(colors, 0.5, func(c colorspace.Lab) float64 { return c.B })}

		p := complexion{chroma: median, lightness: num.QuantileOf(colors, 0.5, lightnessOf)}
		var chroma colormap.Chroma
		var lightness float64
		for _, c := range colors {
			if p.likeness(c) > minLikeness {
				p.skin, chroma, lightness = append(p.skin, c), chroma.Plus(colormap.ChromaOf(c)), lightness+c.L
			} else {
				p.features = append(p.features, c)
			}
		}
		if n := float64(len(p.skin)); n > 0 {
			p.chroma, p.lightness = chroma.Times(1/n), lightness/n
			p.shadow, p.highlight = num.QuantileOf(p.skin, tail, lightnessOf), num.QuantileOf(p.skin, 1-tail, lightnessOf)
			people = append(people, p)
		}
	}
	return people
}

// likeness is 1 for the colours that this skin takes in light and shade, which
// are much of one hue, and falls to 0 for eyes, teeth and hair.
func (p *complexion) likeness(c colorspace.Lab) float64 {
	const (
		palest, richest                = 0.5, 1.4    // shares of the mean chroma that highlights and folds have
		greyTolerance, perChroma, core = 5, 0.3, 0.4 // richer skin strays further from its hue
		hairL, shadeL                  = 0.2, 0.45   // shares of the mean lightness
	)
	own := colormap.ChromaOf(c)
	richness := num.Clamp(own.Dot(p.chroma)/(p.chroma.Squared()+1e-9), palest, richest)
	tolerance := greyTolerance + perChroma*p.chroma.Length()
	return num.Ramp(own.Minus(p.chroma.Times(richness)).Length(), tolerance, core*tolerance) * num.Ramp(c.L, hairL*p.lightness, shadeL*p.lightness)
}

func likeSkin(people []complexion, c colorspace.Lab) (most float64) {
	for i := range people {
		const grey, coloured = 5, 10 // a grey face cannot be told from anything else by colour
		most = max(most, people[i].likeness(c)*num.Ramp(people[i].chroma.Length(), grey, coloured))
	}
	return most
}
