// Package num holds the scalar arithmetic that every stage uses.
package num

import (
	"math"
	"sync"
)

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
	// This is quickselect: sorting would be most of the cost of a robust fit.
	for {
		pivot := values[k]
		below := partition(values, pivot)
		if below == 0 { // the pivot is the least, and may have many equals
			if below = partition(values, math.Nextafter(pivot, math.Inf(1))); below > k || below == 0 {
				return pivot
			}
		}
		if k < below {
			values = values[:below]
		} else {
			values, k = values[below:], k-below
		}
	}
}

var scratch = sync.Pool{New: func() any { return new([]float64) }}

// QuantileOf returns the value of f that a share of the items are below.
func QuantileOf[T any](items []T, share float64, f func(T) float64) float64 {
	kept := scratch.Get().(*[]float64)
	defer scratch.Put(kept)
	if len(*kept) < len(items) {
		*kept = make([]float64, len(items))
	}
	values := (*kept)[:len(items)]
	for i, t := range items {
		values[i] = f(t)
	}
	return Quantile(values, share)
}

// ChannelQuantiles returns the [Quantile] of each channel of some colours.
func ChannelQuantiles(colors [][3]float64, share float64) (q [3]float64) {
	values := make([]float64, len(colors))
	for c := range q {
		for i := range colors {
			values[i] = colors[i][c]
		}
		q[c] = Quantile(values, share)
	}
	return q
}

// partition moves the values below a limit to the front, and counts them. It is Lomuto's
// scheme, in which no branch depends on the values.
func partition(values []float64, limit float64) (below int) {
	for i, v := range values {
		values[i], values[below] = values[below], v
		step := 0
		if v < limit {
			step = 1
		}
		below += step
	}
	return below
}

// CubeRoot is math.Cbrt for positive t, to 12 digits and in half the time.
// Dividing the exponent by three is right to 3%, and each of Halley's steps
// cubes the error.
func CubeRoot(t float64) float64 {
	r := math.Float64frombits(math.Float64bits(t)/3 + 0x2a9f7893<<32)
	for range 2 {
		cube := r * r * r
		r *= (cube + 2*t) / (2*cube + t)
	}
	return r
}
