package look

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/curve"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
	"github.com/otcolor/otcolor/colorxfer/internal/transport"
)

// A skinGuard keeps colours like skin from turning sickly in a [Palette], which
// knows of no faces. Transport goes by rank,
// so beside an orange coat a face counts as one of the greener things in
// the picture and takes the reference's greens, which nobody wants.
//
// The guard knows colours and not faces. It therefore follows a reference that
// is blue, green or grey all over, and stands back when such colours fill so
// much of the source that they are likely to be earth, wood or fur.
type skinGuard struct {
	weight float64          // how firmly it holds, from 0 to 1
	cast   transport.Chroma // the part of the reference's mean chroma that is a tint
	keep   float64          // the share of its chroma that skin holds on to
}

const (
	// Skin of every complexion lies near this hue.
	skinHue = 55 * math.Pi / 180
	// A mean chroma up to neutralMean ΔE comes from the subject, not the light.
	neutralMean = 6.0
	// Skin keeps skinKeep of its chroma, counted up to skinChroma.
	skinKeep, skinChroma = 0.7, 20.0
	// It may turn towards yellow until its hue is this tangent past skinHue.
	skinYellowing = 0.15
)

var (
	warmAxis  = transport.Chroma{A: math.Cos(skinHue), B: math.Sin(skinHue)}
	greenAxis = transport.Chroma{A: -warmAxis.B, B: warmAxis.A}
)

func newSkinGuard(src, ref []colorspace.Lab) skinGuard {
	var axes [3][]float64
	for _, c := range ref {
		for axis, v := range [...]float64{c.L, c.A, c.B} {
			axes[axis] = append(axes[axis], v)
		}
	}
	a, aSpread := stat.PopMeanStdDev(axes[1], nil)
	b, bSpread := stat.PopMeanStdDev(axes[2], nil)
	cast := transport.Chroma{A: a, B: b}.Times(1 - neutralMean/max(math.Hypot(a, b), neutralMean))
	// A flat reference asks for a flat result, a blue one for blue (warming
	// that would give a purple which neither picture has), and a monochrome
	// one for no colour.
	shaded, notBlue := num.Ramp(stat.PopStdDev(axes[0], nil), 1, 6), num.Ramp(cast.B, -8, -2)
	return skinGuard{
		weight: chanceOfPeople(src) * shaded * notBlue,
		keep:   skinKeep * num.Ramp(math.Hypot(aSpread, bSpread), 2, 18),
		cast:   cast,
	}
}

// chanceOfPeople guesses, from 0 to 1, whether a picture's skin-like colours
// are skin. Skin has shading, which a graphic's colours lack. A landscape is
// often a third dark brown, but seldom has as much light brown as a close
// portrait. One answer holds for the whole picture, since guarding only some of
// its browns would leave them in patches.
func chanceOfPeople(colors []colorspace.Lab) float64 {
	lightness, likeness := make([]float64, len(colors)), make([]float64, len(colors))
	var all, light, guarded float64
	for i, c := range colors {
		lightness[i], likeness[i] = c.L, skinLikeness(c)
		all, light, guarded = all+likeness[i], light+likeness[i]*num.Ramp(c.L, 45, 60), guarded+nearSkinHue(c)
	}
	if all == 0 {
		return 0
	}
	share, limit := all/float64(len(colors)), num.Lerp(0.33, 0.6, num.Ramp(light/all, 0.25, 0.6))
	shaded, present := num.Ramp(stat.PopStdDev(lightness, likeness), 2, 6), num.Ramp(share, 0, 0.02)
	return shaded * present * num.Ramp(share, limit, 0.7*limit) * num.Ramp(guarded/float64(len(colors)), 0.7, 0.5)
}

// skinLikeness is 1 for colours that skin has in ordinary light, and falls
// smoothly to 0 away from them.
func skinLikeness(c colorspace.Lab) float64 {
	return nearSkinHue(c) * num.Ramp(transport.ChromaOf(c).Dot(warmAxis), 60, 45)
}

// nearSkinHue also takes in the more vivid colours of that hue. Were those not
// guarded, an orange coat would be guarded in its folds alone.
func nearSkinHue(c colorspace.Lab) float64 {
	chroma := transport.ChromaOf(c)
	warmth := chroma.Dot(warmAxis)
	if warmth <= 0 {
		return 0
	}
	offHue := math.Abs(chroma.Dot(greenAxis)) / warmth // the tangent of the angle
	return num.Ramp(warmth, 5, 11) * num.Ramp(offHue, 0.7, 0.35) * num.Ramp(c.L, 12, 25)
}

// protect returns the chroma that c should take in place of goal.
func (g skinGuard) protect(c colorspace.Lab, goal transport.Chroma) transport.Chroma {
	own := transport.ChromaOf(c)
	least := g.cast.Plus(own.Times(g.keep * skinChroma / max(math.Sqrt(own.Squared()), skinChroma)))
	// Skin may always stay as it is.
	tooCool := min(least.Dot(warmAxis), own.Dot(warmAxis)) - goal.Dot(warmAxis)
	tooGreen := goal.Dot(greenAxis) - max(least.Dot(greenAxis), own.Dot(greenAxis), skinYellowing*own.Dot(warmAxis))
	back := warmAxis.Times(max(tooCool, 0)).Minus(greenAxis.Times(max(tooGreen, 0)))
	return goal.Plus(back.Times(g.weight * nearSkinHue(c)))
}

// presence returns, for each step of the tone curve, how far it shades skin: 1
// where a fifth or more of its colours are held.
func (g skinGuard) presence(colors []colorspace.Lab) (present [curve.Knots]float64) {
	const fewColors = 200 // below which a share says little
	var count [curve.Knots]float64
	for _, c := range colors {
		knot, _ := curve.KnotBelow(c.L)
		present[knot] += g.weight * skinLikeness(c)
		count[knot]++
	}
	for knot, held := range present {
		present[knot] = num.Ramp(held/max(count[knot], fewColors), 0, 0.2)
	}
	return present
}
