package look

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/colormap"
	"github.com/otcolor/otcolor/colorxfer/internal/curve"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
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
	weight float64         // how firmly it holds, from 0 to 1
	cast   colormap.Chroma // the part of the reference's mean chroma that is a tint
	keep   float64         // the share of its chroma that skin holds on to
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

	// Each pair is where a cue is 0 and 1.
	flatRef, shadedRef      = 1, 6      // the deviation of L*: a flat reference asks for a flat result
	blueRef, neutralRef     = -8, -2    // b*: warming a blue one would give a purple that neither picture has
	monoRef, colourRef      = 2, 18     // the deviation of chroma: a monochrome one asks for no colour
	greyWarmth, skinWarmth  = 5, 11     // chroma along skinHue
	vividWarmth, richWarmth = 60, 45    // no skin is so vivid
	offSkinHue, onSkinHue   = 0.7, 0.35 // tangents of the angle from skinHue
	blackL, darkSkinL       = 12, 25    // hue means little near black
)

var (
	warmAxis  = colormap.Chroma{A: math.Cos(skinHue), B: math.Sin(skinHue)}
	greenAxis = colormap.Chroma{A: -warmAxis.B, B: warmAxis.A}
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
	cast := colormap.Chroma{A: a, B: b}.Times(1 - neutralMean/max(math.Hypot(a, b), neutralMean))
	shaded, notBlue := num.Ramp(stat.PopStdDev(axes[0], nil), flatRef, shadedRef), num.Ramp(cast.B, blueRef, neutralRef)
	return skinGuard{
		weight: chanceOfPeople(src) * shaded * notBlue,
		keep:   skinKeep * num.Ramp(math.Hypot(aSpread, bSpread), monoRef, colourRef),
		cast:   cast,
	}
}

// chanceOfPeople guesses, from 0 to 1, whether a picture's skin-like colours
// are skin. Skin has shading, which a graphic's colours lack. A landscape is
// often a third dark brown, but seldom has as much light brown as a close
// portrait. One answer holds for the whole picture, since guarding only some of
// its browns would leave them in patches.
func chanceOfPeople(colors []colorspace.Lab) float64 {
	const (
		darkBrown, lightBrown, fewLight, mostLight = 45, 60, 0.25, 0.6 // L*, and the share of the browns that are light
		landscapeLimit, portraitLimit, wellUnder   = 0.33, 0.6, 0.7    // the share of the picture that skin can fill
		flat, modelled, trace                      = 2, 6, 0.02        // the deviation of skin's L*, and its least share
		allWarm, partWarm                          = 0.7, 0.5          // guarding most of a picture would undo the palette
	)
	lightness, likeness := make([]float64, len(colors)), make([]float64, len(colors))
	var all, light, guarded float64
	for i, c := range colors {
		lightness[i], likeness[i] = c.L, skinLikeness(c)
		all, light, guarded = all+likeness[i], light+likeness[i]*num.Ramp(c.L, darkBrown, lightBrown), guarded+nearSkinHue(c)
	}
	if all == 0 {
		return 0
	}
	share, limit := all/float64(len(colors)), num.Lerp(landscapeLimit, portraitLimit, num.Ramp(light/all, fewLight, mostLight))
	shaded, present := num.Ramp(stat.PopStdDev(lightness, likeness), flat, modelled), num.Ramp(share, 0, trace)
	return shaded * present * num.Ramp(share, limit, wellUnder*limit) * num.Ramp(guarded/float64(len(colors)), allWarm, partWarm)
}

// skinLikeness is 1 for colours that skin has in ordinary light, and falls
// smoothly to 0 away from them.
func skinLikeness(c colorspace.Lab) float64 {
	return nearSkinHue(c) * num.Ramp(colormap.ChromaOf(c).Dot(warmAxis), vividWarmth, richWarmth)
}

// nearSkinHue also takes in the more vivid colours of that hue. Were those not
// guarded, an orange coat would be guarded in its folds alone.
func nearSkinHue(c colorspace.Lab) float64 {
	chroma := colormap.ChromaOf(c)
	warmth := chroma.Dot(warmAxis)
	if warmth <= 0 {
		return 0
	}
	offHue := math.Abs(chroma.Dot(greenAxis)) / warmth // the tangent of the angle
	return num.Ramp(warmth, greyWarmth, skinWarmth) * num.Ramp(offHue, offSkinHue, onSkinHue) * num.Ramp(c.L, blackL, darkSkinL)
}

// protect returns the chroma that c should take in place of goal.
func (g skinGuard) protect(c colorspace.Lab, goal colormap.Chroma) colormap.Chroma {
	own := colormap.ChromaOf(c)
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
	const fewColors, fullShare = 200, 0.2 // a share of fewer colours says little
	var count [curve.Knots]float64
	for _, c := range colors {
		knot, _ := curve.KnotBelow(c.L)
		present[knot] += g.weight * skinLikeness(c)
		count[knot]++
	}
	for knot, held := range present {
		present[knot] = num.Ramp(held/max(count[knot], fewColors), 0, fullShare)
	}
	return present
}
