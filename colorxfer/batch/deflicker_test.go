package batch

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestSortFramesIsNatural(t *testing.T) {
	var want []Job
	for _, name := range []string{"day2/z.png", "day10/a.png", "f.png", "f1.png", "f02.png", "f2b.png", "f10.png", "f99999999999999999999.png", "f100000000000000000000.png", "g0.png"} {
		want = append(want, Job{Source: name})
	}
	random := rand.New(rand.NewPCG(1, 2))
	for range 20 {
		got := slices.Clone(want)
		random.Shuffle(len(got), func(i, j int) { got[i], got[j] = got[j], got[i] })
		if SortFrames(got); !slices.Equal(got, want) {
			t.Fatalf("got %v", got)
		}
	}
}
