package light

import (
	"cmp"
	"math"
	"slices"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
)

// A picture is a sample in sRGB's values.
type picture struct {
	shades []shade
	// faces has the median colour of each.
	faces []rgb
	// grey says that the colour was taken out.
	grey bool
	veil float64
}

type shade struct {
	color, beside rgb
	inFace        bool
}

func read(s Sample, grey bool) *picture {
	values := func(c colorspace.Lab) rgb {
		if grey {
			v := srgb.FromLab(colorspace.Lab{L: c.L})[1]
			return rgb{v, v, v}
		}
		return srgb.FromLab(c)
	}
	p := &picture{grey: grey, shades: make([]shade, len(s.Spots))}
	for i, spot := range s.Spots {
		p.shades[i] = shade{values(spot.Color), values(spot.Beside), spot.InFace}
	}
	for _, colors := range s.Faces {
		if len(colors) == 0 || grey {
			continue
		}
		face := make([]rgb, len(colors))
		for i, c := range colors {
			face[i] = values(c)
		}
		p.faces = append(p.faces, eachQuantile(face, 0.5))
	}
	return p
}

func eachQuantile(colors []rgb, share float64) (q rgb) {
	for c := range q {
		q[c] = quantile(colors, share, func(v rgb) float64 { return v[c] })
	}
	return q
}

// A thing is a spot that can tell of the light. Its shares run from 0 to 1.
type thing struct {
	point
	// weight falls for skin, and for clipped and very dark colours.
	weight float64
	// texture is 0 where the picture is smooth.
	texture float64
	// greyness is high where shading changes all channels alike, as it does on
	// a grey surface under light of any colour.
	greyness float64
}

// A survey is what a picture shows of its light.
type survey struct {
	*picture
	things []thing
	skins  []hue
	// white is where the lightest things lie, and top the level of the very lightest.
	white point
	top   float64
	// bare, from 0 to 1, falls when skin leaves little else to see.
	bare float64
	// spread is the mean distance of the hues from their middle.
	spread float64
	// variety, from 0 to 1, is low for a picture of one smooth or plain thing.
	variety float64
	// coarse is a histogram with few enough bins to compare in pairs, from dark to light.
	coarse []bin
}

func (p *picture) pointOf(c rgb) point { return pointOf(srgb.ToLinear(unveiled(c, p.veil))) }

func (p *picture) survey() *survey {
	s := &survey{picture: p}
	for _, face := range p.faces {
		s.skins = append(s.skins, p.pointOf(face).hue)
	}
	var all, bare []rgb
	var shown, textured float64
	for _, sh := range p.shades {
		at := p.pointOf(sh.color)
		all = append(all, sh.color)
		notSkin := 1 - s.likeSkin(at.hue)
		if sh.inFace || notSkin == 0 {
			continue
		}
		if notSkin > 0.5 {
			bare = append(bare, sh.color)
		}
		t := thingAt(at, p.pointOf(sh.beside), peak(sh.color))
		if t.weight *= notSkin; t.weight > 0 {
			s.things = append(s.things, t)
		}
		shown, textured = shown+notSkin, textured+t.weight*t.texture
	}
	if s.bare = num.Ramp(float64(len(bare))/float64(len(all)), 0.02, 0.15); s.bare == 0 {
		bare = all
	}
	s.white, s.top = p.pointOf(eachQuantile(bare, 0.985)), p.pointOf(eachQuantile(bare, 0.998)).level
	// Clipping makes whites of any hue look neutral.
	if unclipped := slices.DeleteFunc(bare, func(c rgb) bool { return peak(c) > 0.98 }); len(unclipped) > 0 {
		s.white.hue = p.pointOf(eachQuantile(unclipped, 0.985)).hue
	}

	s.coarse = histogram(s.things, 0.35, 0.18)
	slices.SortStableFunc(s.coarse, func(a, b bin) int { return cmp.Compare(a.level, b.level) })
	s.spread, s.variety = spreadOf(s.coarse), s.bare*num.Ramp(textured/(shown+1), 0, 0.15)
	if !p.grey {
		s.variety *= num.Ramp(s.spread, 0.05, 0.17)
	}
	return s
}

// likeSkin finds necks and hands by the hue of the picture's own faces.
func (s *survey) likeSkin(h hue) (most float64) {
	for _, skin := range s.skins {
		most = max(most, num.Ramp(h.minus(skin).length(), 0.5, 0.3))
	}
	return most
}

func thingAt(at, beside point, brightest float64) thing {
	darkest := at.green() + min(0, at.red, at.blue)
	shading := math.Abs(at.level - beside.level)
	return thing{
		point:    at,
		weight:   num.Ramp(brightest, 0.995, 0.97) * num.Ramp(darkest, -6.25, -4.75),
		texture:  num.Ramp(shading, 0.01, 0.1),
		greyness: shading / (shading + 4*at.minus(beside.hue).length() + 0.02),
	}
}

// A bin holds like things, and lies at their mean.
type bin struct {
	point
	cell   [3]int // level, red and blue
	weight float64
}

// histogram weighs each bin by the root of its share, so that it matters more
// which colours a picture has than how much of each.
func histogram(things []thing, levelStep, hueStep float64) (bins []bin) {
	index := map[[3]int]int{}
	for _, t := range things {
		cell := [3]int{int(math.Round(t.level / levelStep)), int(math.Round(t.red / hueStep)), int(math.Round(t.blue / hueStep))}
		i, known := index[cell]
		if !known {
			i, index[cell], bins = len(bins), len(bins), append(bins, bin{cell: cell})
		}
		b, w := &bins[i], t.weight*num.Lerp(0.7, 1, t.texture)
		b.point, b.weight = b.moved(t.point, w), b.weight+w
	}
	squares := 0.0
	for i, b := range bins {
		bins[i].point, bins[i].weight = point{}.moved(b.point, 1/b.weight), math.Sqrt(b.weight)*min(b.weight, 1)
		squares += square(bins[i].weight)
	}
	for i := range bins {
		bins[i].weight /= math.Sqrt(squares)
	}
	return bins
}

// spreadOf favours light bins, since hues in the dark are mostly noise.
func spreadOf(bins []bin) (spread float64) {
	weight := func(b bin) float64 { return b.weight * math.Exp(b.level/2) }
	var middle hue
	total := 1e-9
	for _, b := range bins {
		middle, total = middle.plus(b.times(weight(b))), total+weight(b)
	}
	for _, b := range bins {
		spread += weight(b) / total * b.minus(middle.times(1/total)).length()
	}
	return spread
}
