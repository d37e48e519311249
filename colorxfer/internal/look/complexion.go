package look

import (
	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
	"github.com/otcolor/otcolor/colorxfer/internal/transport"
)

// A complexion is the skin of one face.
type complexion struct {
	// features are the rest of the face: lips, teeth, eyes and some hair.
	skin, features    []colorspace.Lab
	chroma            transport.Chroma // the mean
	lightness         float64          // the mean
	shadow, highlight float64
}

// complexions picks the skin out of each face's colours. It goes by the face's
// own median, and assumes nothing of what colour skin has.
func complexions(faces [][]colorspace.Lab) (people []complexion) {
	for _, colors := range faces {
		if len(colors) == 0 {
			continue
		}
		median := transport.Chroma{A: quantile(colors, 0.5, func(c colorspace.Lab) float64 { return c.A }), B: quantile(colors, 0.5, func(c colorspace.Lab) float64 { return c.B })}

		p := complexion{chroma: median, lightness: quantile(colors, 0.5, lightnessOf)}
		var chroma transport.Chroma
		var lightness float64
		for _, c := range colors {
			if p.likeness(c) > 0.3 {
				p.skin, chroma, lightness = append(p.skin, c), chroma.Plus(transport.ChromaOf(c)), lightness+c.L
			} else {
				p.features = append(p.features, c)
			}
		}
		if n := float64(len(p.skin)); n > 0 {
			p.chroma, p.lightness = chroma.Times(1/n), lightness/n
			p.shadow, p.highlight = quantile(p.skin, 0.03, lightnessOf), quantile(p.skin, 0.97, lightnessOf)
			people = append(people, p)
		}
	}
	return people
}

// likeness is 1 for the colours that this skin takes in light and shade, which
// are much of one hue, and falls to 0 for eyes, teeth and hair.
func (p *complexion) likeness(c colorspace.Lab) float64 {
	own := transport.ChromaOf(c)
	richness := num.Clamp(own.Dot(p.chroma)/(p.chroma.Squared()+1e-9), 0.5, 1.4)
	reach := 5 + 0.3*p.chroma.Length()
	return num.Ramp(own.Minus(p.chroma.Times(richness)).Length(), reach, 0.4*reach) * num.Ramp(c.L, 0.2*p.lightness, 0.45*p.lightness)
}

func likeSkin(people []complexion, c colorspace.Lab) (most float64) {
	for i := range people {
		// A grey face cannot be told from anything else by colour.
		most = max(most, people[i].likeness(c)*num.Ramp(people[i].chroma.Length(), 5, 10))
	}
	return most
}
