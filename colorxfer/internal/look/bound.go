package look

import (
	"math"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/colormap"
	"github.com/otcolor/otcolor/colorxfer/internal/curve"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
	"github.com/otcolor/otcolor/colorxfer/internal/transport"
)

// These bound a colour about its anchor, which is what the light alone makes of it.
const (
	maxTurn        = 0.17     // the tangent of about 10° of hue
	duller, richer = 0.6, 1.5 // factors on chroma
	// A grey may also move this far in ΔE, which carries the reference's tints of shadows
	// and highlights. The allowance decays with chroma.
	greyTint, tintDecay = 7.5, 25
	// The eye holds white to be white, so it takes only a share of that, reached between two values of L*.
	bright, white, whiteShare = 64, 78.0, 0.6
	// Chroma follows lightness down by this power. Upwards it stays, as airy pictures are pale.
	shadeChroma = 0.6
	// Where colours keep their differences, a tint must change more gently with lightness.
	gentleTwist = 1
)

// restraint lets things keep their colours, as far as repaint is below 1.
func restraint(casts casts, repaint float64) transport.Restraint {
	return transport.Restraint{
		Share: 1 - repaint, Twist: gentleTwist,
		Bound: func(c, goal colorspace.Lab) colormap.Chroma { return bound(c, goal, casts(c.L)) },
	}
}

// brightening is the factor by which more light, between two values of L*, multiplies chroma.
func brightening(from, to float64) float64 { return max(to+16, 1) / max(from+16, 1) }

// bound returns the chroma nearest to a goal's that a colour may take under a cast. The
// limits are soft, so that colours which were apart stay in order.
func bound(c, goal colorspace.Lab, cast colormap.Chroma) colormap.Chroma {
	lit, to := colormap.ChromaOf(c).Plus(cast), colormap.OklabOf(goal)
	anchor := colormap.OklabOf(colorspace.Lab{L: c.L, A: lit.A, B: lit.B}).Chroma
	if goal.L < c.L {
		anchor = anchor.Times(math.Exp(shadeChroma * math.Log(brightening(c.L, goal.L))))
	}
	chroma, along := anchor.Length(), colormap.Chroma{A: 1}
	if chroma > 0 {
		along = anchor.Times(1 / chroma)
	}
	across, wanted := colormap.Chroma{A: -along.B, B: along.A}, to.Chroma.Minus(anchor)

	grey := math.Exp(-chroma / tintDecay)
	slack, room := greyTint*grey*num.Lerp(1, whiteShare, num.Ramp(c.L, bright, white)), richer-1
	if wanted.Dot(along) < 0 { // what the cast has taken already counts
		room = max(1-duller*max(colormap.ChromaOf(c).Length()/(lit.Length()+1e-9), 1), 0)
	}
	soft := func(move, limit float64) float64 { return limit * math.Tanh(move/limit) }
	chroma += soft(wanted.Dot(along), room*chroma+slack)
	to.Chroma = along.Times(chroma).Plus(across.Times(soft(wanted.Dot(across), maxTurn*max(chroma, 0)+slack)))
	return colormap.ChromaOf(to.Lab())
}

// toneBounds keep a bright reference from darkening anything. As far as repaint is below
// 1, they also keep things near their own lightness, past which a colour is washed out
// or turns to mud. A source that has been stretched is near the reference's already.
func toneBounds(src, ref Sample, repaint float64) (penalties []curve.Penalty) {
	const (
		middling         = 52     // a picture is bright as most of it rises from this L* to bright
		maxFall, maxRise = 13, 16 // in L*
		perStretch       = 6      // how fast those shrink as the source is stretched
	)
	brightness := num.Ramp(ref.lightness(0.4), middling, bright)
	for decile := 1; decile < 10; decile += 2 {
		l := src.lightness(float64(decile) / 10)
		// The lightest things follow the reference's white point.
		if brightness > 0 && decile < 9 {
			penalties = append(penalties, curve.Within(l, l*math.Sqrt(brightness), math.Inf(1)))
		}
		if repaint < 1 {
			leeway := 1 / (1 + perStretch*src.stretch) / (1 - repaint)
			penalties = append(penalties, curve.Within(l, l-maxFall*leeway, l+maxRise*leeway))
		}
	}
	return penalties
}
