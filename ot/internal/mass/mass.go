// Package mass checks and normalises the weight vectors of transport problems.
package mass

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// Check reports why weights cannot be scaled to a probability vector.
func Check(weights []float64) error {
	some := false
	for i, w := range weights {
		if !(w >= 0) || math.IsInf(w, 1) {
			return fmt.Errorf("mass %d is %v, but must be finite and not negative", i, w)
		}
		some = some || w > 0
	}
	if !some {
		return errors.New("has no mass")
	}
	return nil
}

// Normalized returns a copy of weights, which must pass [Check], that sums to 1.
func Normalized(weights []float64) []float64 {
	// Dividing by the largest first keeps the sum from overflowing.
	largest := slices.Max(weights)
	out := make([]float64, len(weights))
	for i, w := range weights {
		out[i] = w / largest
	}
	total := Sum(out)
	for i := range out {
		out[i] /= total
	}
	return out
}

// Sum adds values with Kahan's compensation, so that its error does not grow
// with their number.
func Sum(values []float64) float64 {
	var sum, lost float64
	for _, v := range values {
		v -= lost
		next := sum + v
		lost = (next - sum) - v
		sum = next
	}
	return sum
}
