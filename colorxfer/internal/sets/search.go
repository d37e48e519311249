package sets

import (
	"context"
	"slices"
	"sync"

	"github.com/otcolor/otcolor/internal/parallel"
)

// A Search links the pictures of a set while trying only a few pairs for each.
type Search struct {
	// Present reports whether a picture can be compared at all.
	Present func(i int) bool
	// MostSimilar returns up to n of the wanted pictures, those likeliest to overlap i first.
	MostSimilar func(i, n int, wanted func(j int) bool) []int
	// Link returns nil unless two pictures overlap. It finds more if it is thorough,
	// but takes longer. It is called from several goroutines at once.
	Link func(a, b int, thorough bool) *Link
	// Progress is called after each try, by one goroutine at a time. The total may grow.
	Progress func(done, total int)
}

// A try is a pair of pictures, the lower first, and how hard to look at it.
type try struct {
	pictures [2]int
	thorough bool
}

// Run sets the edges of a set. Each picture is tried with those before and after it,
// with those held and with its likest. Then, for as long as that joins any groups, the
// same is done outside its own group: a burst of near copies can fill each other's
// lists. In a small group, that is done thoroughly.
func (s Search) Run(ctx context.Context, set *Set) error {
	const firstTries, laterTries, mostRounds, smallGroup = 10, 4, 8, 32
	// A small set can afford to try every pair, thoroughly.
	const smallSet = 16
	tried := map[try]bool{}
	for round, before := 0, set.Count+1; round < mostRounds; round++ {
		groups, count := set.Groups()
		if count == before && round > 1 {
			break
		}
		before = count
		sizes := make([]int, count)
		for _, group := range groups {
			sizes[group]++
		}
		var queue []try
		for i := range set.Count {
			with := func(j int) try {
				return try{[2]int{min(i, j), max(i, j)}, set.Count <= smallSet || round > 0 && sizes[groups[i]] <= smallGroup}
			}
			wanted := func(j int) bool { return groups[j] != groups[i] && s.Present(i) && s.Present(j) }
			n, untried := firstTries, wanted
			if round > 0 {
				n, untried = laterTries, func(j int) bool { return wanted(j) && !tried[with(j)] }
			}
			likely := slices.Concat([]int{max(i-1, 0), min(i+1, set.Count-1)}, set.Keys, s.MostSimilar(i, max(n, smallSet*smallSet/set.Count), untried))
			for _, j := range likely {
				if t := with(j); wanted(j) && !tried[t] && !tried[try{t.pictures, true}] {
					tried[t], queue = true, append(queue, t)
				}
			}
		}
		if err := s.tryAll(ctx, set, queue, len(tried)); err != nil {
			return err
		}
	}
	return ctx.Err()
}

func (s Search) tryAll(ctx context.Context, set *Set, tries []try, total int) error {
	var mu sync.Mutex
	links, done := make([]*Link, len(tries)), total-len(tries)
	err := parallel.For(ctx, len(tries), func(_, i int) error {
		links[i] = s.Link(tries[i].pictures[0], tries[i].pictures[1], tries[i].thorough)
		mu.Lock()
		defer mu.Unlock()
		done++
		s.Progress(done, total)
		return nil
	})
	linked := map[[2]int]bool{} // a pair may have been tried both ways
	for i, link := range links {
		if pair := tries[i].pictures; link != nil && !linked[pair] {
			linked[pair], set.Edges = true, append(set.Edges, Edge{pair, link})
		}
	}
	return err
}
