package sets

import (
	"context"
	"sync"

	"github.com/otcolor/otcolor/internal/parallel"
)

// A Search links the pictures of a set while trying only a few pairs for each.
type Search struct {
	// Likest returns up to n of the wanted pictures, those likeliest to overlap i first.
	Likest func(i, n int, wanted func(j int) bool) []int
	// Link returns nil unless two pictures overlap. near says that there is a reason
	// beyond their likeness to think so. It is called from several goroutines at once.
	Link func(a, b int, near bool) *Link
	// Progress is called after each try, by one goroutine at a time. The total may grow.
	Progress func(done, total int)
}

// Run sets the edges between the pictures that are present. Each is tried with the
// next, with those held and with its likest. Then, for as long as that joins any
// groups, it is tried with its likest outside its own group, since a burst of
// near copies can fill each other's lists.
func (s Search) Run(ctx context.Context, set *Set, present func(picture int) bool) error {
	const firstTries, laterTries, mostRounds = 10, 4, 8
	tried, near := map[[2]int]bool{}, map[[2]int]bool{}
	var queue [][2]int
	pairOf := func(a, b int) [2]int { return [2]int{min(a, b), max(a, b)} }
	try := func(a, b int) {
		if pair := pairOf(a, b); a != b && present(a) && present(b) && !tried[pair] {
			tried[pair], queue = true, append(queue, pair)
		}
	}
	for i := range set.Count {
		for _, j := range append([]int{max(i-1, 0)}, set.Held...) {
			try(i, j)
			near[pairOf(i, j)] = true
		}
		for _, j := range s.Likest(i, firstTries, present) {
			try(i, j)
		}
	}
	for round, before := 0, set.Count+1; round < mostRounds && len(queue) > 0; round++ {
		if err := s.tryAll(ctx, set, queue, near, len(tried)); err != nil {
			return err
		}
		groups, count := set.Groups()
		if count == before {
			break
		}
		before, queue = count, nil
		for i := range set.Count {
			for _, j := range s.Likest(i, laterTries, func(j int) bool { return groups[j] != groups[i] && present(j) && !tried[pairOf(i, j)] }) {
				try(i, j)
			}
		}
	}
	return ctx.Err()
}

func (s Search) tryAll(ctx context.Context, set *Set, pairs [][2]int, near map[[2]int]bool, total int) error {
	var mu sync.Mutex
	links, done := make([]*Link, len(pairs)), total-len(pairs)
	err := parallel.For(ctx, len(pairs), func(_, i int) error {
		links[i] = s.Link(pairs[i][0], pairs[i][1], near[pairs[i]])
		mu.Lock()
		defer mu.Unlock()
		done++
		s.Progress(done, total)
		return nil
	})
	for i, link := range links {
		if link != nil {
			set.Edges = append(set.Edges, Edge{pairs[i], link})
		}
	}
	return err
}
