package sets

import (
	"cmp"
	"slices"
	"sync/atomic"
	"testing"
)

func TestSearchJoinsBurstsInFewTries(t *testing.T) {
	// Pictures lie in bursts along a line, in no order, and overlap those of the next burst.
	const bursts, each = 20, 15
	place := func(i int) int { return i * 7 % bursts }
	apart := func(a, b int) int { return max(place(a)-place(b), place(b)-place(a)) }
	var tries atomic.Int64
	set, done, total := Set{Count: bursts * each}, 0, 0
	err := Search{
		Present: func(int) bool { return true },
		MostSimilar: func(i, n int, wanted func(int) bool) (likest []int) {
			for j := range set.Count {
				if j != i && wanted(j) {
					likest = append(likest, j)
				}
			}
			slices.SortStableFunc(likest, func(a, b int) int { return cmp.Compare(apart(i, a), apart(i, b)) })
			return likest[:min(n, len(likest))]
		},
		Link: func(a, b int, _ bool) *Link {
			if tries.Add(1); apart(a, b) > 1 {
				return nil
			}
			return new(Link)
		},
		Progress: func(d, t int) { done, total = d, t },
	}.Run(t.Context(), &set)
	if _, groups := set.Groups(); err != nil || groups != 1 || total > 20*set.Count || done != total || total != int(tries.Load()) {
		t.Errorf("got %d groups and %v, in %d tries, shown as %d of %d", groups, err, tries.Load(), done, total)
	}
}
