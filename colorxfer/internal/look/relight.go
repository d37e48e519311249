package look

import (
	"math"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/curve"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
	"github.com/otcolor/otcolor/colorxfer/internal/transport"
)

// A wedge is a range of hue, in degrees, and of chroma.
type wedge struct{ red, yellow, dull, rich float64 }

var (
	// Under white light, the mean of a face of any complexion lies in natural.
	natural = wedge{red: 26, yellow: 76, dull: 9, rich: 40}
	// typical is the middle of it.
	typical = transport.Chroma{A: 15, B: 18}
)

// nearest returns the chroma in w that is nearest to s.
func (w wedge) nearest(s transport.Chroma) transport.Chroma {
	middle := (w.red + w.yellow) / 2
	hue := middle + math.Remainder(s.Hue()-middle, 360)
	sin, cos := math.Sincos(num.Clamp(hue, w.red, w.yellow) * math.Pi / 180)
	axis := transport.Chroma{A: cos, B: sin}
	return axis.Times(num.Clamp(s.Dot(axis), w.dull, w.rich))
}

// A light is what a picture's colours suggest of the light in it.
type light struct {
	// tint is the mood of the whole picture, and white the colour of its lightest things.
	tint, white transport.Chroma
	// colourful is 0 for a monochrome picture, toned or not, and 1 for most others.
	colourful float64
}

func lightOf(colors []colorspace.Lab) (l light) {
	var bands [11]struct {
		sum            transport.Chroma
		count, squares float64
	}
	total, whites := 0.0, 1e-9
	for _, c := range colors {
		// Light things tell most about the light.
		l.tint, total = l.tint.Plus(transport.ChromaOf(c).Times(c.L+10)), total+c.L+10
		lightest := c.L * c.L * c.L * c.L * c.L * c.L
		l.white, whites = l.white.Plus(transport.ChromaOf(c).Times(lightest)), whites+lightest
		band := &bands[int(num.Clamp(c.L, 0, 100)/10)]
		band.sum, band.count, band.squares = band.sum.Plus(transport.ChromaOf(c)), band.count+1, band.squares+transport.ChromaOf(c).Squared()
	}
	l.tint, l.white = l.tint.Times(1/total), l.white.Times(1/whites)
	// In a toned print, colour follows from lightness, and there is not much of it.
	var withinBands, squares float64
	var sum transport.Chroma
	for _, band := range bands {
		withinBands += band.squares - band.sum.Squared()/max(band.count, 1)
		sum, squares = sum.Plus(band.sum), squares+band.squares
	}
	n := float64(len(colors))
	spread := func(squares float64) float64 { return math.Sqrt(max(squares/n, 0)) }
	l.colourful = max(num.Ramp(spread(withinBands), 1.5, 3.5), num.Ramp(spread(squares-sum.Squared()/n), 8, 11), num.Ramp(l.tint.Length(), 26, 34))
	return l
}

// These weigh the anchors: a face against the whole sample, each shade of white
// likewise, and the rest against the face's skin.
const (
	faceWeight, whiteWeight               = 3, 0.03
	featureWeight, limbWeight, hairWeight = 0.5, 0.25, 0.12
)

// The most, in ΔE, of the new light's tint that skin and white take.
const skinTint, whiteTint = 11, 20

// lighting is what two pictures show of how well they are lit.
type lighting struct {
	own, other light
	// The white points tell how far the source is merely underexposed.
	ownWhite, otherWhite float64
	otherHasFace         bool
}

// A faceGuard is what keeps complexions in every map of a look.
type faceGuard struct {
	shading []curve.Wish
	// faint are the anchors for a map that is not meant for the faces, but may touch them.
	faint []transport.Anchor
}

// guardFaces gives a problem the anchors and limits that keep each complexion.
func guardFaces(problem *transport.Problem, people []complexion, lit lighting) (guard faceGuard) {
	// Whatever is near skin in colour must go much the same way.
	problem.ChromaGain, problem.Twist = 1.9, 1
	from, to := lit.own, lit.other
	exposure := num.Clamp(min(lit.otherWhite, 58)/max(lit.ownWhite, 1), 1, problem.MaxSlope)
	// A portrait with highlights is well lit, however dark its ground or its sitter.
	dimming := 1.0
	if lit.otherHasFace {
		dimming = num.Lerp(1, 0.2, num.Ramp(lit.otherWhite, 40, 58))
	}
	// Beside a face, a white shirt must read as white under the new light.
	for l := 76.0; l <= 100; l += 4 {
		problem.Anchors = append(problem.Anchors, transport.Anchor{Color: colorspace.Lab{L: l}, Goal: to.tint.Capped(whiteTint), Weight: to.colourful * whiteWeight * float64(len(problem.Source))})
	}
	var richest float64
	for _, p := range people {
		guard.shading = append(guard.shading, p.shading(exposure, dimming)...)
		if to.colourful == 0 {
			continue
		}
		weight := to.colourful * faceWeight * float64(len(problem.Source)) / float64(len(p.skin)+len(p.features)) / math.Sqrt(float64(len(people)))
		change := p.change(from, to)
		problem.Anchors = append(problem.Anchors, p.anchors(change, weight)...)
		guard.faint = append(guard.faint, p.anchors(change, weight/30)...)
		richest = max(richest, p.chroma.Plus(change).Length())
	}
	if firmness := min(from.colourful, to.colourful); firmness > 0 {
		problem.Protect = func(c colorspace.Lab, goal transport.Chroma) transport.Chroma {
			return goal.Towards(keepRed(transport.ChromaOf(c), goal, richest), firmness)
		}
	}
	return guard
}

// keepRed returns a goal for reds and oranges that is no duller than skin and
// of much the same hue. The folds of a red coat have the colours of skin and
// lips, which are held, so the coat would otherwise come out mottled.
func keepRed(own, goal transport.Chroma, skin float64) transport.Chroma {
	richness := own.Length()
	if own.A <= 0 || richness < 18 {
		return goal
	}
	along := own.Times(1 / richness)
	across := transport.Chroma{A: -along.B, B: along.A}
	kept := max(goal.Dot(along), num.Lerp(min(skin, richness), richness, 0.25))
	held := along.Times(kept).Plus(across.Times(num.Clamp(goal.Dot(across), -0.12*kept, 0.12*kept)))
	// The sine of the hue: all from crimson to orange, none at magenta or yellow.
	return goal.Towards(held, num.Ramp(richness, 18, 28)*num.Ramp(along.B, -0.35, 0.1)*num.Ramp(along.B, 0.98, 0.87))
}

// anchors ask for the skin to change by so much, and for what goes with it to follow.
func (p *complexion) anchors(change transport.Chroma, weight float64) (anchors []transport.Anchor) {
	moved := func(c colorspace.Lab) transport.Chroma {
		return transport.ChromaOf(c).Plus(change.Times(min((c.L+16)/(p.lightness+16), 1.1)))
	}
	// Highlights have little colour to lose, most of all on darker skin.
	skin := wedge{red: 22, yellow: 78, dull: min(p.chroma.Plus(change).Length(), 8.5), rich: math.Inf(1)}
	for i, c := range p.skin {
		anchors = append(anchors, transport.Anchor{Color: c, Goal: skin.nearest(moved(c)), Weight: weight})
		// Necks and hands are the same skin under more light or less.
		lit := num.Lerp(0.6, 1.3, float64(i*5%8)/7)
		c = colorspace.Lab{L: min((c.L+16)*lit-16, 100), A: c.A * min(lit, 2-lit), B: c.B * min(lit, 2-lit)}
		anchors = append(anchors, transport.Anchor{Color: c, Goal: skin.nearest(moved(c)), Weight: weight * limbWeight})
		// Hair is the same pigment, duller and yellower.
		c.L, c.A, c.B = num.Lerp(12, 80, float64(i*7%16)/15), 0.2*p.chroma.A, 0.7*p.chroma.B
		anchors = append(anchors, transport.Anchor{Color: c, Goal: moved(c), Weight: weight * hairWeight})
	}
	for _, c := range p.features {
		anchors = append(anchors, transport.Anchor{Color: c, Goal: moved(c), Weight: weight * featureWeight})
	}
	return anchors
}

// shading returns the wishes that keep a face about as light and as modelled as
// it is. dimming is the share of its leeway by which it may darken.
func (p *complexion) shading(exposure, dimming float64) []curve.Wish {
	leeway := min(3+0.2*p.lightness, 11)
	wishes := []curve.Wish{curve.Within(p.lightness, p.lightness-leeway, p.lightness*exposure+leeway)}
	if dimming < 1 {
		wishes = append(wishes, curve.AtLeast(p.lightness, p.lightness-dimming*leeway))
	}
	first, _ := curve.KnotBelow(p.shadow)
	last, _ := curve.KnotBelow(p.highlight)
	for knot := first; knot <= last; knot++ {
		wishes = append(wishes, curve.Slope(knot, 0.78, 1.25*exposure))
	}
	return wishes
}

// change frees the skin of the old light's cast, and gives it as much of the
// new light as leaves it skin.
func (p *complexion) change(from, to light) transport.Chroma {
	// A backdrop can look like a cast, and so can a rich complexion. There is
	// one only as far as the picture and the face agree.
	const doubt = 4
	direction := from.white.Times(1 / (from.white.Length() + 1e-9))
	cast := direction.Times(num.Clamp(p.chroma.Minus(typical).Dot(direction)-doubt, 0, from.white.Length()))
	// A face of no natural colour is under a cast, whatever else the picture shows.
	freed := p.chroma.Minus(cast)
	own := natural.nearest(freed)
	own = own.Towards(typical, 0.7*num.Ramp(own.Minus(freed).Length(), 0, 5))

	hue, richness := own.Hue(), own.Length()
	allowed := wedge{
		red: max(hue-16, min(hue, 34)), yellow: min(hue+7, max(hue, 62)),
		dull: max(0.7*richness, min(richness, 15)), rich: 1.35*richness + 1,
	}
	relit := allowed.nearest(own.Plus(to.tint.Times(0.7).Capped(skinTint)))
	// A monochrome face has no complexion to keep. It is toned, but only warmly.
	toned := wedge{red: 35, yellow: 70, rich: 24}.nearest(to.tint)
	return toned.Towards(relit, from.colourful).Minus(p.chroma)
}
