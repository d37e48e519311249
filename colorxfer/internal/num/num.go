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

// Clip is [Clamp] for whole numbers.
func Clip(v, low, high int) int { return max(low, min(v, high)) }

// Smoothstep is [Ramp] with no corner at either end.
func Smoothstep(x, zero, one float64) float64 {
	t := Ramp(x, zero, one)
	return t * t * (3 - 2*t)
}

// Quantile returns the value below which a share of the values lie. It
// reorders them, and there must be some.
func Quantile(values []float64, share float64) float64 {
	k := Clip(int(share*float64(len(values))), 0, len(values)-1)
	// Hoare's selection: sorting would be most of the cost of a robust fit.
	for low, high := 0, len(values)-1; low < high; {
		pivot, i, j := values[k], low, high
		for i <= j {
			for values[i] < pivot {
				i++
			}
			for values[j] > pivot {
				j--
			}
			if i <= j {
				values[i], values[j] = values[j], values[i]
				i, j = i+1, j-1
			}
		}
		if j < k {
			low = i
		}
		if k < i {
			high = j
		}
	}
	return values[k]
}
