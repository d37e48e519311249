package light

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/otcolor/otcolor/colorxfer/internal/num"
)

// Casts and changes of cast lie on a square of hues around neutral, which
// reaches past the step from daylight to tungsten.
const (
	hueStep   = 0.06
	hueRadius = 20
	hueSide   = 2*hueRadius + 1
)

// A hueGrid has a probability for each point of that square, with blue running fastest.
type hueGrid [hueSide * hueSide]float64

func hueAt(i int) hue {
	return hue{float64(i/hueSide-hueRadius) * hueStep, float64(i%hueSide-hueRadius) * hueStep}
}

func (o *hueGrid) mean() (h hue) {
	for i, p := range o {
		h = h.plus(hueAt(i).times(p))
	}
	return h
}

// illuminantPrior says that most pictures are balanced, and that most other casts
// are warm or cool, with heavy tails towards green and magenta. bold, from 0 to 1, admits
// the strong casts of a camera that was set for quite another lamp.
func illuminantPrior(h hue, bold float64) float64 {
	const (
		balancedSigma, castWeight, warmthSigma = 0.06, 0.025, 0.55
		strongWeight, strongSigma              = 0.6, 1.3
		// The further off the temperature is, the further the tint may be. Otherwise
		// a cast towards cyan would lose its blue and keep its green.
		tintScale, tintByWarmth = 0.2, 0.25
	)
	warmth := gaussian(h.warmth(), warmthSigma) + strongWeight*bold*gaussian(h.warmth(), strongSigma)
	return gaussian(h.length(), balancedSigma) + castWeight*warmth/square(1+square(h.tint())/(square(tintScale)+square(tintByWarmth*h.warmth())))
}

// illuminant gives the posterior probability of each hue that white may have in the picture.
func illuminant(s *survey, bold float64) (o hueGrid) {
	const (
		// Grey pixels are not independent, so their likelihood is tempered. The floor
		// allows for a picture with nothing grey in it.
		greyPower, greyFloor = 0.7, 0.004
		whiteScale           = 0.45 // the lightest things are often coloured
		// Complexions differ more in warmth than in tint.
		skinPower, skinWarmthScale, skinTintScale = 3, 0.3, 0.13
	)
	if s.grey {
		o[len(o)/2] = 1
		return o
	}
	greys := s.greys()
	for i := range o {
		h := hueAt(i)
		evidence := s.variety * (greyPower*math.Log(greys[i]+greyFloor) - cauchyLoss(h.minus(s.white.hue).length(), whiteScale))
		for _, skin := range s.skins {
			off := offSkin(skin.minus(h))
			evidence -= skinPower * math.Log1p(square(off.warmth()/skinWarmthScale)+square(off.tint()/skinTintScale)) / float64(len(s.skins))
		}
		o[i] = illuminantPrior(h, bold) * math.Exp(evidence)
	}
	floats.Scale(1/floats.Sum(o[:]), o[:])
	return o
}

// greys gives the share at each hue of the surfaces that may be grey or white.
func (s *survey) greys() *hueGrid {
	const (
		lightPower = 0.4 // light surfaces count for more, since shadows take the colour of their surroundings
		sigma      = 0.7 // in steps of the grid
	)
	o, total := new(hueGrid), tiny
	for _, t := range s.surfaces {
		w := t.weight * t.greyness * math.Exp(lightPower*min(t.level-s.white.level, 0))
		total += w
		if red, blue := math.Round(t.red/hueStep), math.Round(t.blue/hueStep); max(math.Abs(red), math.Abs(blue)) <= hueRadius {
			o[(int(red)+hueRadius)*hueSide+int(blue)+hueRadius] += w
		}
	}
	floats.Scale(1/total, o[:])
	blur(o[:], hueSide, 1, sigma)
	blur(o[:], hueSide, hueSide, sigma)
	return o
}

// offSkin is the way to h from the nearest hue that skin has under white light.
// Those run from the palest complexion to the richest, and none is favoured.
func offSkin(h hue) hue {
	palest, richest := hue{0.55, -0.33}, hue{1.15, -0.6}
	along, h := richest.minus(palest), h.minus(palest)
	return h.minus(along.times(num.Clamp(h.dot(along)/along.dot(along), 0, 1)))
}

// FromComplexion says how far a hue, as the logarithms of red and blue over green,
// is from any that skin has under white light.
func FromComplexion(red, blue float64) float64 { return offSkin(hue{red, blue}).length() }

// difference gives the probability of each change from one illuminant to another.
func difference(from, to *hueGrid) *hueGrid {
	const negligible = 1e-5
	o := new(hueGrid)
	for i, p := range from {
		if p < negligible {
			continue
		}
		red, blue := i/hueSide-hueRadius, i%hueSide-hueRadius
		first, end := max(0, blue), min(hueSide, hueSide+blue)
		for r := max(0, red); r < min(hueSide, hueSide+red); r++ {
			floats.AddScaled(o[(r-red)*hueSide+first-blue:][:end-first], p, to[r*hueSide+first:][:end-first])
		}
	}
	return o
}

// blur smooths a grid along the axis that has n values, stride apart.
func blur(grid []float64, n, stride int, sigma float64) {
	near, far := gaussian(1, sigma), gaussian(2, sigma)
	scale := 1 / (1 + 2*near + 2*far)
	lines := make([]float64, (n+4)*stride)
	for block := range slices.Chunk(grid, n*stride) {
		copy(lines[2*stride:], block)
		at := func(step int) []float64 { return lines[step*stride:][:len(block)] }
		a, b, c, d, e := at(0), at(1), at(2), at(3), at(4)
		for i := range block {
			block[i] = scale * (c[i] + near*(b[i]+d[i]) + far*(a[i]+e[i]))
		}
	}
}

func gaussian(x, sigma float64) float64 { return math.Exp(-square(x/sigma) / 2) }

// cauchyLoss grows only slowly past its scale, so that one clue can be outvoted.
func cauchyLoss(x, scale float64) float64 { return math.Log1p(square(x / scale)) }
