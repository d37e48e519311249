package sky

import (
	"math"

	"github.com/otcolor/otcolor/colorxfer/internal/num"
)

// features are means over what lies above the skyline.
type features struct {
	share, top, bottom  float64 // of the picture, and of those edges
	lightness, lead     float64 // lead is over the rest of the picture
	blue, green, warm   float64
	cream, red          float64 // a fainter warmth, and a*
	sideways, downwards float64
	// horizon is the height down to which it reaches, and azure how deep a blue it is.
	horizon, azure float64
	// unmarked is the length of the skyline that follows no edge, in widths of the picture.
	unmarked float64
	// plain is the share of the ground that has no texture.
	plain float64
	night
}

// Past this, a step of colour is an edge, and says nothing of the sky beside it.
const steepest = 6

func (s *Sky) features() (t features) {
	const (
		edge, noEdge                  = 2.5, 1    // the steps that mark a skyline, and that do not
		textured, untextured          = 1.5, 0.7  // the texture of foliage and stone, and of paint
		creamFrom, warmFrom, warmFull = 2, 10, 30 // b* of off-white paint, and of lamplight, wood and sunsets
	)
	var sky, rest, restLightness float64
	for i, probability := range s.probability {
		c, other := s.colors[i], s.shown[i]-probability
		rest, restLightness = rest+other, restLightness+other*c.L
		t.plain += other * num.Ramp(asIfLit(s.texture[i], c.L), textured, untextured)
		if i >= s.width && i%s.width > 0 && s.shown[i] == 1 {
			crossed := math.Abs(probability-s.probability[i-s.width]) + math.Abs(probability-s.probability[i-1])
			t.unmarked += crossed * num.Ramp(max(s.sideways(i), s.downwards(i)), edge, noEdge) / float64(s.width)
		}
		if probability < 1e-3 {
			continue
		}
		sky, t.lightness = sky+probability, t.lightness+probability*c.L
		t.blue, t.green, t.warm = t.blue+probability*blueness(c), t.green+probability*greenness(c), t.warm+probability*num.Ramp(c.B, warmFrom, warmFull)
		t.cream, t.red = t.cream+probability*num.Ramp(c.B, creamFrom, warmFrom), t.red+probability*c.A
		t.azure -= probability * c.B
		t.sideways, t.downwards = t.sideways+probability*min(s.sideways(i), steepest), t.downwards+probability*min(s.downwards(i), steepest)
		if i/s.width == s.topRow() {
			t.top += probability / float64(s.width)
		} else if i/s.width == s.height-1 {
			t.bottom += probability / float64(s.width)
		}
	}
	for _, sum := range []*float64{&t.lightness, &t.blue, &t.azure, &t.green, &t.warm, &t.cream, &t.red, &t.sideways, &t.downwards} {
		*sum /= sky + 1e-9
	}
	t.share, t.lead = sky/(sky+rest+1e-9), t.lightness-restLightness/(rest+1e-9)
	t.plain /= rest + 1e-9
	t.horizon, t.night = s.horizon(), s.night
	return t
}

func (t features) layered() float64 { return layering(t.downwards, t.sideways) }

// layering is 1 if colour changes mostly downwards, as in a sky and unlike a backdrop or a blur.
func layering(downwards, sideways float64) float64 {
	const flatStep, even, mostlyDown = 0.02, 1, 1.6
	return num.Ramp(downwards/(sideways+flatStep), even, mostlyDown)
}

// certainty weighs what speaks for a sky against what speaks for a wall, a
// table or something out of focus. face is the widest one's share of the long side.
func (t features) certainty(face float64) float64 {
	// Each pair is where a cue is 0 and 1. A weight follows, unless it is 1.
	const (
		prior, blueGain, greenCost     = 0.5, 2, 1.5           // stars count as blue does
		leadFrom, leadFull, leadGain   = 20, 50, 1.3           // an overcast sky is far lighter than the ground
		spansTop, missesTop, topCost   = 0.95, 0.5, 1.5        // a sky spans the top edge
		stillLife, town, townGain      = 0.5, 0.35, 0.7        // what is lit below a night sky is full of detail
		darkCost                       = 0.3                   // darkness with no other cue is more often a backdrop
		calm, busy, busyCost           = 1.2, 2.6, 0.9         // a sky has few upright edges
		sunsetRelief                   = 0.7                   // what is warm is a wall, unless it is layered
		marked, unmarked, unmarkedCost = 0.3, 0.9, 2           // a blur has no edge for a skyline, but stars need none
		noSky, sureSky, sliver, enough = 0.2, 0.7, 0.015, 0.05 // the score, and the share of the picture
	)
	layered, bright := t.layered(), num.Ramp(t.lead, leadFrom, leadFull)*(1-t.warm)
	score := prior + layered + blueGain*max(t.blue, t.starry) + leadGain*bright -
		topCost*num.Ramp(t.top, spansTop, missesTop) - busyCost*num.Ramp(t.sideways, calm, busy) - greenCost*t.green - t.warm*(1-sunsetRelief*layered)
	score += t.dark * (townGain*num.Ramp(t.plain, stillLife, town) - darkCost)
	score -= unmarkedCost * num.Ramp(t.unmarked, marked, unmarked) * (1 - t.starry)
	return num.Ramp(score, noSky, sureSky) * num.Ramp(t.share, sliver, enough) * t.notBackdrop(face)
}
