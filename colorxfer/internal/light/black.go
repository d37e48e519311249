package light

import (
	"slices"

	"github.com/otcolor/otcolor/colorxfer/internal/num"
)

// A black is where a picture's darkest values lie.
type black struct {
	floor float64
	// sure is how much of that must be flare or a faded grade. Lifted blacks pile
	// up on their floor; if they thin out, there may be nothing black in view.
	sure float64
}

func (p *picture) findBlack() black {
	const (
		floorShare, aboveShare, topShare = 0.003, 0.05, 0.99 // quantiles, the first clear of stray pixels
		// A blue sky has a floor in red, and a plain wall in all channels. So all
		// channels must come near the floor, and the picture must rise well above it.
		coloured, neutral, plain, deep = 0.2, 0.1, 0.1, 0.25
	)
	darkest := func(s Spot) float64 { return max(least(s.Color), 0) }
	lightest := func(s Spot) float64 { return peak(s.Color) }
	floor, above := num.QuantileOf(p.spots, floorShare, darkest), num.QuantileOf(p.spots, aboveShare, darkest)
	isBlack := num.Ramp(num.QuantileOf(p.spots, floorShare, lightest)-floor, coloured, neutral) * num.Ramp(num.QuantileOf(p.spots, topShare, lightest)-floor, plain, deep)
	b := black{floor, isBlack * (floor - (above - floor))}
	if !slices.ContainsFunc(p.spots, func(s Spot) bool { return !s.InFace && darkest(s) <= above }) {
		b.sure = 0 // it is a complexion
	}
	return b
}

// veilOver returns the veiling glare to take off b to bring it down to another.
func (b black) veilOver(other black) float64 {
	// Most photos have blacks up to usual, and no grade lifts them as far as fog does.
	const usual, slight, faded, fog = 0.04, 0.08, 0.22, 0.32
	trust := num.Ramp(b.sure-max(other.floor, usual), 0, slight) * num.Ramp(b.floor, fog, faded)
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
