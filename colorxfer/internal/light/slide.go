package light

import "math"

// slideBetween is the change of light that the lightest things suggest.
func slideBetween(from, to *survey) point {
	level, h := to.white.level-from.white.level, to.white.minus(from.white.hue)
	return point{0.85 * level * math.Abs(level) / (math.Abs(level) + 0.15), h.times(0.7)}
}
