package light

import (
	"cmp"
	"math"
	"slices"
	"sync"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
)

// A picture is a sample made ready to survey.
type picture struct {
	spots []Spot
	// faces has the median colour of each.
	faces []rgb
	// grey says that the colour was taken out.
	grey  bool
	black black
	veil  float64
	// usual is the survey with no veil.
	usual func() *survey
}

func read(s Sample, grey bool) *picture {
	p := &picture{grey: grey, spots: s.Spots}
	if grey {
		greyOf := func(c rgb) rgb {
			v := srgb.FromLab(colorspace.Lab{L: srgb.ToLab(c).L})[1]
			return rgb{v, v, v}
		}
		p.spots = make([]Spot, len(s.Spots))
		for i, spot := range s.Spots {
			p.spots[i] = Spot{greyOf(spot.Color), greyOf(spot.Beside), spot.InFace}
		}
	}
	for _, colors := range s.Faces {
		if len(colors) == 0 || grey {
			continue
		}
		face := make([]rgb, len(colors))
		for i, c := range colors {
			face[i] = srgb.FromLab(c)
		}
		p.faces = append(p.faces, num.ChannelQuantiles(face, 0.5))
	}
	p.black, p.usual = p.findBlack(), sync.OnceValue(func() *survey { return newSurvey(p) })
	return p
}

// A surface is a spot that can tell of the light. Its shares run from 0 to 1.
type surface struct {
	logColor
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
	surfaces []surface
	skins    []hue
	// white is where the lightest things lie, and top the very lightest.
	white, top logColor
	// bare, from 0 to 1, falls when skin leaves little else to see.
	bare float64
	// spread is the mean distance of the hues from their middle.
	spread float64
	// variety, from 0 to 1, is low for a picture of one smooth or plain thing.
	variety float64
	// coarse is a histogram with few enough bins to compare in pairs, from dark to light.
	coarse []bin
	// fine is one with the steps of a shift, in the order of a hueGrid and then by level.
	fine []bin
	// selfOverlap is the weight of the near pairs within coarse.
	selfOverlap float64
}

func (p *picture) logColorOf(c rgb) logColor {
	if p.veil != 0 {
		c = unveiled(c, p.veil)
	}
	return logColorOf(srgb.ToLinear(c))
}

func newSurvey(p *picture) *survey {
	const (
		whiteShare, topShare = 0.985, 0.998 // quantiles, the first clear of glints
		clipped              = 0.98
		// Below these shares of the picture, what is not skin or has texture tells less.
		leastBare, enoughBare, enoughTexture = 0.02, 0.15, 0.15
		oneHue, manyHues                     = 0.05, 0.17 // spreads
		coarseLevelStep, coarseHueStep       = 0.35, 0.18 // these leave a few hundred bins
	)
	s := &survey{picture: p, surfaces: make([]surface, 0, len(p.spots))}
	for _, face := range p.faces {
		s.skins = append(s.skins, p.logColorOf(face).hue)
	}
	all, bare := make([]rgb, 0, len(p.spots)), make([]rgb, 0, len(p.spots))
	var shown, textured float64
	for i := range p.spots {
		spot := &p.spots[i]
		at := p.logColorOf(spot.Color)
		all = append(all, spot.Color)
		notSkin := 1 - s.likeSkin(at.hue)
		if spot.InFace || notSkin == 0 {
			continue
		}
		if notSkin > 0.5 {
			bare = append(bare, spot.Color)
		}
		t := surfaceAt(at, p.logColorOf(spot.Beside), peak(spot.Color))
		if t.weight *= notSkin; t.weight > 0 {
			s.surfaces = append(s.surfaces, t)
		}
		shown, textured = shown+notSkin, textured+t.weight*t.texture
	}
	if s.bare = num.Ramp(float64(len(bare))/float64(len(all)), leastBare, enoughBare); s.bare == 0 {
		bare = all
	}
	s.white, s.top = p.logColorOf(num.ChannelQuantiles(bare, whiteShare)), p.logColorOf(num.ChannelQuantiles(bare, topShare))
	// Clipping makes whites of any hue look neutral.
	if unclipped := slices.DeleteFunc(bare, func(c rgb) bool { return peak(c) > clipped }); len(unclipped) > 0 {
		s.white.hue = p.logColorOf(num.ChannelQuantiles(unclipped, whiteShare)).hue
	}

	s.coarse = histogram(s.surfaces, coarseLevelStep, coarseHueStep)
	slices.SortStableFunc(s.coarse, func(a, b bin) int { return cmp.Compare(a.level, b.level) })
	s.selfOverlap = eachNearPair(s.coarse, s.coarse, logColor{}, nil)
	s.fine = histogram(s.surfaces, levelStep, hueStep)
	slices.SortFunc(s.fine, func(a, b bin) int { return cmp.Compare(a.cell.order(), b.cell.order()) })
	s.spread, s.variety = spreadOf(s.coarse), s.bare*num.Ramp(textured/(shown+1), 0, enoughTexture)
	if !p.grey {
		s.variety *= num.Ramp(s.spread, oneHue, manyHues)
	}
	return s
}

// likeSkin finds necks and hands by the hue of the picture's own faces.
func (s *survey) likeSkin(h hue) (most float64) {
	const unlike, like = 0.5, 0.3 // shading and blood move the hue of one skin about this far
	for _, skin := range s.skins {
		most = max(most, num.Ramp(h.minus(skin).length(), unlike, like))
	}
	return most
}

func surfaceAt(at, beside logColor, brightest float64) surface {
	const (
		clipped, unclipped = 0.995, 0.97  // sRGB values
		noisy, clean       = -6.25, -4.75 // levels, at about 6 and 23 of 255
		smooth, textured   = 0.01, 0.1    // steps in level between neighbours
		// A step in hue counts this much against greyness, and so does a trace of noise.
		hueWeight, noise = 4, 0.02
	)
	darkest := at.green() + min(0, at.red, at.blue)
	shading := math.Abs(at.level - beside.level)
	return surface{
		logColor: at,
		weight:   num.Ramp(brightest, clipped, unclipped) * num.Ramp(darkest, noisy, clean),
		texture:  num.Ramp(shading, smooth, textured),
		greyness: shading / (shading + hueWeight*at.minus(beside.hue).length() + noise),
	}
}

// A bin holds like surfaces, and lies at their mean.
type bin struct {
	logColor
	cell   cell
	weight float64
}

// A cell is a bin's place, in steps.
type cell struct{ red, blue, level int16 }

func (c cell) order() int64 { return int64(c.red)<<32 + int64(c.blue)<<16 + int64(c.level) }

// histogram weighs each bin by the root of its share, so that it matters more
// which colours a picture has than how much of each.
func histogram(surfaces []surface, levelStep, hueStep float64) (bins []bin) {
	const smoothWeight = 0.7 // skies and walls differ most between shots
	index, bins := make(map[int64]int32, len(surfaces)/4), make([]bin, 0, len(surfaces)/4)
	for _, t := range surfaces {
		cell := cell{int16(math.Round(t.red / hueStep)), int16(math.Round(t.blue / hueStep)), int16(math.Round(t.level / levelStep))}
		i, known := index[cell.order()]
		if !known {
			i, bins = int32(len(bins)), append(bins, bin{cell: cell})
			index[cell.order()] = i
		}
		b, w := &bins[i], t.weight*num.Lerp(smoothWeight, 1, t.texture)
		b.logColor, b.weight = b.moved(t.logColor, w), b.weight+w
	}
	squares := 0.0
	for i, b := range bins {
		bins[i].logColor, bins[i].weight = logColor{}.moved(b.logColor, 1/b.weight), math.Sqrt(b.weight)*min(b.weight, 1)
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
	total := tiny
	for _, b := range bins {
		middle, total = middle.plus(b.times(weight(b))), total+weight(b)
	}
	for _, b := range bins {
		spread += weight(b) / total * b.minus(middle.times(1/total)).length()
	}
	return spread
}
