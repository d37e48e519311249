// Package num holds the scalar arithmetic that every stage uses.
package num

// Lerp goes a share of the way from one value to another.
func Lerp(from, to, share float64) float64 { return from + share*(to-from) }

// Clamp is min and max without their costly care for NaN, which becomes low.
func Clamp(v, low, high float64) float64 {
	if v > high {
		return high
	}
	if v > low {
		return v
	}
	return low
}

// Ramp goes from 0 at zero to 1 at one.
func Ramp(x, zero, one float64) float64 { return Clamp((x-zero)/(one-zero), 0, 1) }
