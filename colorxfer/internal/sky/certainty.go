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
	sideways, downwards float64
	// horizon is the height down to which it reaches, and azure how deep a blue it is.
	horizon, azure float64
	// unmarked is the length of the skyline that follows no edge, in widths of the picture.
	unmarked float64
}

func (s *Sky) features() (t features) {
	const (
		steepest           = 6      // past this, a step of colour is an edge, and says nothing of the sky beside it
		edge, noEdge       = 2.5, 1 // the steps that mark a skyline, and that do not
		warmFrom, warmFull = 10, 30 // b* of lamplight, wood and sunsets
	)
	var sky, rest, restLightness float64
	for i, probability := range s.probability {
		c, other := s.colors[i], s.shown[i]-probability
		rest, restLightness = rest+other, restLightness+other*c.L
		if i >= s.width && i%s.width > 0 && s.shown[i] == 1 {
			crossed := math.Abs(probability-s.probability[i-s.width]) + math.Abs(probability-s.probability[i-1])
			t.unmarked += crossed * num.Ramp(max(s.sideways(i), s.downwards(i)), edge, noEdge) / float64(s.width)
		}
		if probability < 1e-3 {
			continue
		}
		sky, t.lightness = sky+probability, t.lightness+probability*c.L
		t.blue, t.green, t.warm = t.blue+probability*blueness(c), t.green+probability*greenness(c), t.warm+probability*num.Ramp(c.B, warmFrom, warmFull)
		t.azure -= probability * c.B
		t.sideways, t.downwards = t.sideways+probability*min(s.sideways(i), steepest), t.downwards+probability*min(s.downwards(i), steepest)
		if i/s.width == s.topRow() {
			t.top += probability / float64(s.width)
		} else if i/s.width == s.height-1 {
			t.bottom += probability / float64(s.width)
		}
	}
	for _, sum := range []*float64{&t.lightness, &t.blue, &t.azure, &t.green, &t.warm, &t.sideways, &t.downwards} {
		*sum /= sky + 1e-9
	}
	t.share, t.lead = sky/(sky+rest+1e-9), t.lightness-restLightness/(rest+1e-9)
	t.horizon = s.horizon()
	return t
}

// certainty weighs what speaks for a sky against what speaks for a wall, a
// table or something out of focus. face is the widest one's share of the long side.
func (t features) certainty(face float64) float64 {
	// Each pair is where a cue is 0 and 1. A weight follows, unless it is 1.
	const (
		prior, blueGain, greenCost       = 0.5, 2, 1.5
		flatStep, layersFrom, layersFull = 0.02, 1, 1.6          // a sky changes mostly downwards, unlike a backdrop or a blur
		leadFrom, leadFull, leadGain     = 20, 50, 1.3           // an overcast sky is far lighter than the ground
		spansTop, missesTop, topCost     = 0.95, 0.5, 1.5        // a sky spans the top edge
		calm, busy, busyCost             = 1.2, 2.6, 0.9         // and has few upright edges
		sunsetRelief                     = 0.7                   // what is warm is a wall, unless it is layered
		marked, unmarked, unmarkedCost   = 0.3, 0.9, 2           // a blur has no edge for a skyline
		noSky, sureSky, sliver, enough   = 0.2, 0.7, 0.015, 0.05 // the score, and the share of the picture
	)
	layered, bright := num.Ramp(t.downwards/(t.sideways+flatStep), layersFrom, layersFull), num.Ramp(t.lead, leadFrom, leadFull)*(1-t.warm)
	score := prior + layered + blueGain*t.blue + leadGain*bright -
		topCost*num.Ramp(t.top, spansTop, missesTop) - busyCost*num.Ramp(t.sideways, calm, busy) - greenCost*t.green - t.warm*(1-sunsetRelief*layered)
	score -= unmarkedCost * num.Ramp(t.unmarked, marked, unmarked)
	return num.Ramp(score, noSky, sureSky) * num.Ramp(t.share, sliver, enough) * t.notBackdrop(face, layered)
}

// notBackdrop is 0 for a studio's backdrop, which is often the colour of a sky.
func (t features) notBackdrop(face, layered float64) float64 {
	const (
		figure, bust, neck, shoulders = 0.08, 0.16, 0.52, 0.62 // it reaches down to the shoulders of a sitter
		head, closeUp                 = 0.24, 0.3              // or lies behind a close-up
		brightL, dullL, azure, slate  = 85, 72, 24, 16         // and is duller than a sky
		offFloor, onFloor, vary, even = 0.1, 0.3, 1, 0.5       // with no sitter, it is plain down to the bottom
		sure, unlikely                = 0.7, 0.2               // how far those cues agree
	)
	sitter := max(num.Ramp(face, figure, bust)*num.Ramp(t.horizon, neck, shoulders), num.Ramp(face, head, closeUp))
	backdrop := sitter * (1 - layered) * num.Ramp(t.lightness, brightL, dullL) * num.Ramp(t.azure, azure, slate)
	return num.Ramp(max(backdrop, num.Ramp(t.bottom, offFloor, onFloor)*num.Ramp(t.downwards, vary, even)), sure, unlikely)
}
