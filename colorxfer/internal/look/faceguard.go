package look

import (
	"math"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/colormap"
	"github.com/otcolor/otcolor/colorxfer/internal/curve"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
	"github.com/otcolor/otcolor/colorxfer/internal/transport"
)

// A sector is a range of hue, in degrees, and of chroma.
type sector struct{ minHue, maxHue, minChroma, maxChroma float64 }

var (
	// Under white light, the mean of a face of any complexion lies in natural.
	natural = sector{minHue: 26, maxHue: 76, minChroma: 9, maxChroma: 40}
	// A monochrome face has no complexion to keep. It is toned, but only warmly.
	warmToning = sector{minHue: 35, maxHue: 70, maxChroma: 24}
	// typical is the middle of natural.
	typical = colormap.Chroma{A: 15, B: 18}
)

// nearest returns the chroma in w that is nearest to s.
func (w sector) nearest(s colormap.Chroma) colormap.Chroma {
	middle := (w.minHue + w.maxHue) / 2
	hue := middle + math.Remainder(s.Hue()-middle, 360)
	sin, cos := math.Sincos(num.Clamp(hue, w.minHue, w.maxHue) * math.Pi / 180)
	axis := colormap.Chroma{A: cos, B: sin}
	return axis.Times(num.Clamp(s.Dot(axis), w.minChroma, w.maxChroma))
}

// These weigh the anchors: a face against the whole sample, each shade of white
// likewise, and the rest against the face's skin.
const (
	faceWeight, whiteWeight   = 3, 0.03
	featureWeight, limbWeight = 0.5, 0.25
)

// The most, in ΔE, of the new light's tint that skin and white take.
const skinTint, whiteTint = 11, 20

// lighting is what two pictures show of how well they are lit.
type lighting struct {
	src, ref illuminant
	// The white points tell how far the source is merely underexposed.
	srcWhite, refWhite float64
	refHasFace         bool
}

// A faceGuard is what keeps complexions in every map of a look.
type faceGuard struct {
	shading []curve.Penalty
	// faint are the anchors for a map that is not meant for the faces, but may touch them.
	faint []transport.Anchor
}

// guardFaces gives a problem the anchors and limits that keep each complexion.
func guardFaces(problem *transport.Problem, people []complexion, lit lighting) (guard faceGuard) {
	const (
		chromaGain         = 1.9    // whatever is near skin in colour must go much the same way
		dimWhite, litWhite = 40, 58 // a portrait with highlights is well lit, however dark its ground or its sitter
		litDimming         = 0.2    // and so gives a face little reason to darken
		faintDivisor       = 30     // enough to hold skin where nothing else has its colour
	)
	problem.ChromaGain, problem.Twist = chromaGain, gentleTwist
	from, to := lit.src, lit.ref
	exposure := num.Clamp(min(lit.refWhite, litWhite)/max(lit.srcWhite, 1), 1, problem.MaxSlope)
	dimming := 1.0
	if lit.refHasFace {
		dimming = num.Lerp(1, litDimming, num.Ramp(lit.refWhite, dimWhite, litWhite))
	}
	// Beside a face, a white shirt must read as white under the new light.
	for l := white; l <= 100; l += tintStep {
		problem.Anchors = append(problem.Anchors, transport.Anchor{Color: colorspace.Lab{L: l}, Goal: to.tint.Capped(whiteTint), Weight: to.colourful * whiteWeight * float64(len(problem.Source))})
	}
	for _, p := range people {
		guard.shading = append(guard.shading, p.shading(exposure, dimming)...)
		if to.colourful == 0 {
			continue
		}
		weight := to.colourful * faceWeight * float64(len(problem.Source)) / float64(len(p.skin)+len(p.features)) / math.Sqrt(float64(len(people)))
		change := p.chromaShift(from, to)
		problem.Anchors = append(problem.Anchors, p.anchors(change, weight)...)
		guard.faint = append(guard.faint, p.anchors(change, weight/faintDivisor)...)
	}
	return guard
}

// anchors ask for the skin to change by so much, and for what goes with it to follow.
func (p *complexion) anchors(change colormap.Chroma, weight float64) (anchors []transport.Anchor) {
	const (
		maxGain                    = 1.1         // highlights change little more than the mean does
		reddest, yellowest, palest = 22, 78, 8.5 // they have little colour to lose, most of all on darker skin
		limbShade, limbLight       = 0.6, 1.3    // necks and hands are the same skin under more light or less
	)
	moved := func(c colorspace.Lab) colormap.Chroma {
		return colormap.ChromaOf(c).Plus(change.Times(min((c.L+16)/(p.lightness+16), maxGain)))
	}
	skin := sector{minHue: reddest, maxHue: yellowest, minChroma: min(p.chroma.Plus(change).Length(), palest), maxChroma: math.Inf(1)}
	for i, c := range p.skin {
		anchors = append(anchors, transport.Anchor{Color: c, Goal: skin.nearest(moved(c)), Weight: weight})
		// The stride spreads limbs evenly over their range.
		lit := num.Lerp(limbShade, limbLight, float64(i*5%8)/7)
		c = colorspace.Lab{L: min((c.L+16)*lit-16, 100), A: c.A * min(lit, 2-lit), B: c.B * min(lit, 2-lit)}
		anchors = append(anchors, transport.Anchor{Color: c, Goal: skin.nearest(moved(c)), Weight: weight * limbWeight})
	}
	for _, c := range p.features {
		anchors = append(anchors, transport.Anchor{Color: c, Goal: moved(c), Weight: weight * featureWeight})
	}
	return anchors
}

// shading returns the penalties that keep a face about as light and as modelled as
// it is. dimming is the share of its leeway by which it may darken.
func (p *complexion) shading(exposure, dimming float64) []curve.Penalty {
	const minLeeway, perL, maxLeeway = 3, 0.2, 11 // the same change of L* shows more on darker skin
	const flattest, harshest = 0.78, 1.25         // slopes of the tone curve
	leeway := min(minLeeway+perL*p.lightness, maxLeeway)
	penalties := []curve.Penalty{curve.Within(p.lightness, p.lightness-leeway, p.lightness*exposure+leeway)}
	if dimming < 1 {
		penalties = append(penalties, curve.AtLeast(p.lightness, p.lightness-dimming*leeway))
	}
	first, _ := curve.KnotBelow(p.shadow)
	last, _ := curve.KnotBelow(p.highlight)
	for knot := first; knot <= last; knot++ {
		penalties = append(penalties, curve.Slope(knot, flattest, harshest*exposure))
	}
	return penalties
}

// chromaShift frees the skin of the old light's cast, and gives it as much of the
// new light as leaves it skin.
func (p *complexion) chromaShift(from, to illuminant) colormap.Chroma {
	const (
		castMargin                      = 4             // a backdrop or a rich complexion can look like a cast, so the picture and the face must agree
		toTypical, unnatural            = 0.7, 5        // a face so far from any natural colour is under a cast, whatever else the picture shows
		redder, ruddy, yellower, sallow = 16, 34, 7, 64 // the degrees that skin may turn, and the hues that it may not turn past
		duller, ashen, richer           = 0.7, 15, 1.35 // likewise for its chroma
		tintShare                       = 0.7           // the eye discounts some of the light on a face
	)
	direction := from.white.Times(1 / (from.white.Length() + 1e-9))
	cast := direction.Times(num.Clamp(p.chroma.Minus(typical).Dot(direction)-castMargin, 0, from.white.Length()))
	freed := p.chroma.Minus(cast)
	own := natural.nearest(freed)
	own = own.Towards(typical, toTypical*num.Ramp(own.Minus(freed).Length(), 0, unnatural))

	hue, richness := own.Hue(), own.Length()
	allowed := sector{
		minHue: max(hue-redder, min(hue, ruddy)), maxHue: min(hue+yellower, max(hue, sallow)),
		minChroma: max(duller*richness, min(richness, ashen)), maxChroma: richer*richness + 1,
	}
	relit := allowed.nearest(own.Plus(to.tint.Times(tintShare).Capped(skinTint)))
	return warmToning.nearest(to.tint).Towards(relit, from.colourful).Minus(p.chroma)
}
