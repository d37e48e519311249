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
		Link: func(a, b int, _ Effort) *Link {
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

func TestNoOverlapThatTheFullSearchFindsIsMissed(t *testing.T) {
	// Only the full search sees that the last picture overlaps one in the middle, and nothing hints at it.
	for _, count := range []int{smallSet, MaxFull} {
		set, done, total := Set{Count: count}, 0, 0
		var full atomic.Int64
		err := Search{
			Present:     func(int) bool { return true },
			MostSimilar: func(int, int, func(int) bool) []int { return nil },
			Link: func(a, b int, effort Effort) *Link {
				if effort == Full {
					full.Add(1)
				}
				if b == a+1 && b < count-1 || effort == Full && a == count/2 && b == count-1 {
					return new(Link)
				}
				return nil
			},
			Progress: func(d, t int) { done, total = d, t },
		}.Run(t.Context(), &set)
		if _, groups := set.Groups(); err != nil || groups != 1 || done != total || count > smallSet && full.Load() >= MaxFull {
			t.Errorf("%d pictures give %d groups and %v, in %d full tries, shown as %d of %d", count, groups, err, full.Load(), done, total)
		}
	}
}
