package light

import (
	"github.com/otcolor/otcolor/colorxfer/internal/num"
)

// A black is where a picture's darkest values lie.
type black struct {
	floor float64
	// sure is how much of that must be flare or a faded grade. Lifted blacks pile
	// up on their floor; if they thin out, there may be nothing black in view.
	sure float64
}

func (p *picture) black() black {
	darkest := func(s shade) float64 { return max(min(s.color[0], s.color[1], s.color[2]), 0) }
	floor, above := quantile(p.shades, 0.003, darkest), quantile(p.shades, 0.05, darkest)
	return black{floor, floor - (above - floor)}
}

// veilOver returns what to take off b to bring it down to another.
func (b black) veilOver(other black) float64 {
	// Most photos have blacks up to usual, and no grade lifts them as far as fog does.
	const usual, slight, faded, fog = 0.04, 0.08, 0.2, 0.32
	trust := num.Ramp(b.sure-max(other.floor, usual), 0, slight) * num.Ramp(b.sure, fog, faded)
	if trust == 0 {
		return 0
	}
	return min(trust*(b.floor-other.floor)/(1-other.floor), faded)
}

func unveiled(c rgb, veil float64) rgb {
	return rgb{(c[0] - veil) / (1 - veil), (c[1] - veil) / (1 - veil), (c[2] - veil) / (1 - veil)}
}

func veiled(c rgb, veil float64) rgb {
	return rgb{num.Lerp(veil, 1, c[0]), num.Lerp(veil, 1, c[1]), num.Lerp(veil, 1, c[2])}
}
