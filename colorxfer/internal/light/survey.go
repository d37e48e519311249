package light

import (
	"math"

	"github.com/otcolor/otcolor/colorxfer/internal/num"
)

// A picture is a sample in sRGB's values.
type picture struct {
	colors, beside []rgb
	faces          [][]rgb
}

func read(s Sample) *picture {
	p := &picture{colors: make([]rgb, len(s.Spots)), beside: make([]rgb, len(s.Spots))}
	for i, spot := range s.Spots {
		p.colors[i], p.beside[i] = srgb.FromLab(spot.Color), srgb.FromLab(spot.Beside)
	}
	for _, colors := range s.Faces {
		face := make([]rgb, len(colors))
		for i, c := range colors {
			face[i] = srgb.FromLab(c)
		}
		if len(face) > 0 {
			p.faces = append(p.faces, face)
		}
	}
	return p
}

// blacks returns the veil to take off the source, and the one to put on it.
func blacks(src, ref *picture) (from, to float64) {
	black := func(p *picture) float64 {
		return max(quantile(p.colors, 0.003, func(c rgb) float64 { return (c[0] + c[1] + c[2]) / 3 }), 0)
	}
	own, other := black(src), black(ref)
	excess := max(math.Abs(own-other)-0.03, 0) * num.Ramp(max(own, other), 0.35, 0.2)
	if own > other {
		return excess, 0
	}
	return 0, excess
}

// A thing is a spot in logarithms.
type thing struct {
	point
	// sound is 0 for clipped and very dark colours, and for skin.
	sound float64
	// texture is 0 where the picture is smooth.
	texture float64
}

// A survey is what a picture shows of its light.
type survey struct {
	things []thing
	faces  []point
	white  point
}

func (p *picture) survey(veil float64) *survey {
	unveiled := func(c rgb) point { return pointOf(srgb.ToLinear(unveil(c, veil))) }
	s := &survey{things: make([]thing, len(p.colors))}
	for _, colors := range p.faces {
		var median rgb
		for c := range median {
			median[c] = quantile(colors, 0.5, func(v rgb) float64 { return v[c] })
		}
		s.faces = append(s.faces, unveiled(median))
	}
	var rest []rgb
	for i, c := range p.colors {
		at := unveiled(c)
		skin := 0.0
		for _, face := range s.faces {
			skin = max(skin, num.Ramp(at.minus(face.hue).squared(), 0.4*0.4, 0.25*0.25))
		}
		if skin < 0.5 {
			rest = append(rest, c)
		}
		s.things[i] = thing{at, (1 - skin) * num.Ramp(max(c[0], c[1], c[2]), 0.995, 0.97) * num.Ramp(at.level, -6, -4.5), num.Ramp(math.Abs(at.level-unveiled(p.beside[i]).level), 0.01, 0.1)}
	}
	if len(rest) < len(p.colors)/10+1 {
		rest = p.colors
	}
	var white rgb
	for c := range white {
		white[c] = quantile(rest, 0.985, func(v rgb) float64 { return v[c] })
	}
	s.white = unveiled(white)
	return s
}
