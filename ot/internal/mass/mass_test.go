package mass

import (
	"math"
	"slices"
	"testing"
)

func TestNormalizedSurvivesExtremeScales(t *testing.T) {
	for _, unit := range []float64{math.MaxFloat64 / 2, 1, math.SmallestNonzeroFloat64} {
		if got := Normalized([]float64{unit, 0, 2 * unit, unit}); !slices.Equal(got, []float64{0.25, 0, 0.5, 0.25}) {
			t.Errorf("unit %g: got %v", unit, got)
		}
	}
}

func TestSumDoesNotDrift(t *testing.T) {
	if got := Sum(slices.Repeat([]float64{0.1}, 1_000_000)); got != 100_000 {
		t.Errorf("got %v, want 100000", got)
	}
}
