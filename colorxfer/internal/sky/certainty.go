package sky

import (
	"math"

	"github.com/otcolor/otcolor/colorxfer/internal/num"
)

// traits are means over what lies above the skyline.
type traits struct {
	share, top, bottom  float64 // of the picture, and of those edges
	lightness, lead     float64 // lead is over the rest of the picture
	blue, green, warm   float64
	sideways, downwards float64
	// horizon is the height down to which it reaches, and azure how deep a blue it is.
	horizon, azure float64
	// unmarked is the length of the skyline that follows no edge, in widths of the picture.
	unmarked float64
}

func (s *Sky) traits() (t traits) {
	// Past this, a step of colour is an edge, and says nothing of the sky beside it.
	const steepest = 6
	var sky, rest, restLightness float64
	for i, chance := range s.chance {
		c, other := s.colors[i], s.shown[i]-chance
		rest, restLightness = rest+other, restLightness+other*c.L
		if i >= s.width && i%s.width > 0 && s.shown[i] == 1 {
			crossed := math.Abs(chance-s.chance[i-s.width]) + math.Abs(chance-s.chance[i-1])
			t.unmarked += crossed * num.Ramp(max(s.sideways(i), s.downwards(i)), 2.5, 1) / float64(s.width)
		}
		if chance < 1e-3 {
			continue
		}
		sky, t.lightness = sky+chance, t.lightness+chance*c.L
		t.blue, t.green, t.warm = t.blue+chance*blueness(c), t.green+chance*greenness(c), t.warm+chance*num.Ramp(c.B, 10, 30)
		t.azure -= chance * c.B
		t.sideways, t.downwards = t.sideways+chance*min(s.sideways(i), steepest), t.downwards+chance*min(s.downwards(i), steepest)
		if i/s.width == s.height/32 {
			t.top += chance / float64(s.width)
		} else if i/s.width == s.height-1 {
			t.bottom += chance / float64(s.width)
		}
	}
	for _, sum := range []*float64{&t.lightness, &t.blue, &t.azure, &t.green, &t.warm, &t.sideways, &t.downwards} {
		*sum /= sky + 1e-9
	}
	t.share, t.lead = sky/(sky+rest+1e-9), t.lightness-restLightness/(rest+1e-9)
	t.horizon = s.horizon()
	return t
}

// layered is 1 if colour changes mostly downwards, as in a sky and unlike a backdrop or a blur.
func (t traits) layered() float64 { return num.Ramp(t.downwards/(t.sideways+0.02), 1, 1.6) }

// certainty weighs what speaks for a sky against what speaks for a wall, a
// table or something out of focus. face is the widest one's share of the long side.
func (t traits) certainty(face float64) float64 {
	bright := num.Ramp(t.lead, 20, 50) * (1 - t.warm)
	score := 0.5 + t.layered() + 2*t.blue + 1.3*bright -
		1.5*num.Ramp(t.top, 0.95, 0.5) - 0.9*num.Ramp(t.sideways, 1.2, 2.6) - 1.5*t.green - t.warm*(1-0.7*t.layered())
	score -= 2 * num.Ramp(t.unmarked, 0.3, 0.9)
	// A backdrop is often the colour of a sky. It lies dull behind a sitter's
	// shoulders, or is plain down to the bottom.
	sitter := max(num.Ramp(face, 0.08, 0.16)*num.Ramp(t.horizon, 0.52, 0.62), num.Ramp(face, 0.24, 0.3))
	backdrop := sitter * (1 - t.layered()) * num.Ramp(t.lightness, 85, 72) * num.Ramp(t.azure, 24, 16)
	backdrop = max(backdrop, num.Ramp(t.bottom, 0.1, 0.3)*num.Ramp(t.downwards, 1, 0.5))
	return num.Ramp(score, 0.2, 0.7) * num.Ramp(t.share, 0.015, 0.05) * num.Ramp(backdrop, 0.7, 0.2)
}
