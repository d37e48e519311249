package num

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestQuantileIsThatOfTheSortedValues(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		values := make([]float64, 1+random.IntN(40))
		for i := range values {
			values[i] = float64(random.IntN(12)) // with many ties
		}
		sorted, share := slices.Sorted(slices.Values(values)), float64(random.IntN(21))/20
		if got, want := Quantile(values, share), sorted[min(int(share*float64(len(values))), len(values)-1)]; got != want {
			t.Fatalf("at %v of %v: got %v, want %v", share, sorted, got, want)
		}
	}
}
