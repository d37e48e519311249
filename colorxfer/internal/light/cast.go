package light

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/otcolor/otcolor/colorxfer/internal/num"
)

// Casts and changes of cast lie on a square of hues around neutral, which
// reaches past the step from daylight to tungsten.
const (
	hueStep  = 0.06
	hueReach = 20
	hueSide  = 2*hueReach + 1
)

// odds are over that square, with blue running fastest.
type odds [hueSide * hueSide]float64

func hueAt(i int) hue {
	return hue{float64(i/hueSide-hueReach) * hueStep, float64(i%hueSide-hueReach) * hueStep}
}

func (o *odds) mean() (h hue) {
	for i, p := range o {
		h = h.plus(hueAt(i).times(p))
	}
	return h
}

// cast gives the chance of each colour that white may have in the picture.
func (s *survey) cast() *odds {
	o := new(odds)
	if s.grey {
		o[len(o)/2] = 1
		return o
	}
	greys := s.greys()
	for i := range o {
		h := hueAt(i)
		// Most pictures are balanced, and most other casts are warm or cool.
		prior := gaussian(h.length(), 0.06) + 0.025*gaussian(h.warmth(), 0.55)/square(1+square(h.tint()/0.2))
		evidence := s.variety * (0.7*math.Log(greys[i]+0.004) - misfit(h.minus(s.white.hue).length(), 0.45))
		for _, skin := range s.skins {
			off := offSkin(skin.minus(h))
			evidence -= 3 * math.Log1p(square(off.warmth()/0.3)+square(off.tint()/0.13)) / float64(len(s.skins))
		}
		o[i] = prior * math.Exp(evidence)
	}
	floats.Scale(1/floats.Sum(o[:]), o[:])
	return o
}

// greys gives the share at each hue of the things that may be grey or white.
func (s *survey) greys() *odds {
	o, total := new(odds), 1e-9
	for _, t := range s.things {
		w := t.weight * t.greyness * math.Exp(0.4*min(t.level-s.white.level, 0))
		total += w
		if red, blue := math.Round(t.red/hueStep), math.Round(t.blue/hueStep); max(math.Abs(red), math.Abs(blue)) <= hueReach {
			o[(int(red)+hueReach)*hueSide+int(blue)+hueReach] += w
		}
	}
	floats.Scale(1/total, o[:])
	blur(o[:], hueSide, 1, 0.7)
	blur(o[:], hueSide, hueSide, 0.7)
	return o
}

// offSkin is the way to h from the nearest hue that skin has under white light.
// Those run from the palest complexion to the richest, and none is favoured.
func offSkin(h hue) hue {
	palest, richest := hue{0.55, -0.33}, hue{1.15, -0.6}
	along, h := richest.minus(palest), h.minus(palest)
	return h.minus(along.times(num.Clamp(h.dot(along)/along.dot(along), 0, 1)))
}

// difference gives the chance of each change from one cast to another.
func difference(from, to *odds) *odds {
	o := new(odds)
	for i, p := range from {
		if p < 1e-5 {
			continue
		}
		red, blue := i/hueSide-hueReach, i%hueSide-hueReach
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
	line := make([]float64, n+4)
	for block := 0; block < len(grid); block += n * stride {
		for start := block; start < block+stride; start++ {
			for i := range n {
				line[i+2] = grid[start+i*stride]
			}
			for i := range n {
				grid[start+i*stride] = scale * (line[i+2] + near*(line[i+1]+line[i+3]) + far*(line[i]+line[i+4]))
			}
		}
	}
}

func gaussian(x, sigma float64) float64 { return math.Exp(-square(x/sigma) / 2) }

// misfit grows slowly past its scale, so that one clue can be outvoted.
func misfit(x, scale float64) float64 { return math.Log1p(square(x / scale)) }
