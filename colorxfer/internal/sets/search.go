package sets

import (
	"context"
	"slices"
	"sync"

	"github.com/otcolor/otcolor/internal/parallel"
)

// An Effort is how hard to look for an overlap. Each finds more than the last, and takes longer.
type Effort int

const (
	// Quick matches the keypoints of two sketches.
	Quick Effort = iota
	// Thorough also tries phase correlation, which needs no keypoints.
	Thorough
	// Full is the search that two pictures alone would get, in either order.
	Full
)

// MaxFull is the size of the largest set in which no overlap is missed that [Full] would find.
const MaxFull = 100

// A small set can afford to try every pair, with every effort.
const smallSet = 16

// A Search links the pictures of a set while trying only a few pairs for each.
type Search struct {
	// Present reports whether a picture can be compared at all.
	Present func(i int) bool
	// MostSimilar returns up to n of the wanted pictures, those likeliest to overlap i first.
	MostSimilar func(i, n int, wanted func(j int) bool) []int
	// Link returns nil unless two pictures overlap. It is called from several goroutines at once.
	Link func(a, b int, effort Effort) *Link
	// Progress is called after each try, by one goroutine at a time. The total may grow.
	Progress func(done, total int)
}

// A try is a pair of pictures, the lower first, and how hard to look at it.
type try struct {
	pictures [2]int
	effort   Effort
}

// Run sets the edges of a set.
func (s Search) Run(ctx context.Context, set *Set) error {
	done, err := s.tryLikely(ctx, set)
	if err != nil || set.Count > MaxFull {
		return err
	}
	return s.tryRest(ctx, set, done)
}

// tryLikely tries each picture with those before and after it, with the keys and with those
// most like it. Then, for as long as that joins any groups, the same is done outside its own
// group: a burst of near copies can fill each other's lists. In a small group, that is done
// thoroughly. It returns the number of tries.
func (s Search) tryLikely(ctx context.Context, set *Set) (int, error) {
	const firstTries, laterTries, mostRounds, smallGroup = 10, 4, 8, 32
	tried := map[try]bool{}
	for round, before := 0, set.Count+1; round < mostRounds; round++ {
		groups, sizes := set.groupSizes()
		if len(sizes) == before && round > 1 {
			break
		}
		before = len(sizes)
		var queue []try
		for i := range set.Count {
			effort := Quick
			if set.Count <= smallSet || round > 0 && sizes[groups[i]] <= smallGroup {
				effort = Thorough
			}
			with := func(j int) try { return try{[2]int{min(i, j), max(i, j)}, effort} }
			wanted := func(j int) bool { return groups[j] != groups[i] && s.Present(i) && s.Present(j) }
			n, untried := firstTries, wanted
			if round > 0 {
				n, untried = laterTries, func(j int) bool { return wanted(j) && !tried[with(j)] }
			}
			likely := slices.Concat([]int{max(i-1, 0), min(i+1, set.Count-1)}, set.Keys, s.MostSimilar(i, max(n, smallSet*smallSet/set.Count), untried))
			for _, j := range likely {
				if t := with(j); wanted(j) && !tried[t] && !tried[try{t.pictures, Thorough}] {
					tried[t], queue = true, append(queue, t)
				}
			}
		}
		if err := s.tryAll(ctx, set, queue, len(tried)-len(queue), len(tried)); err != nil {
			return 0, err
		}
	}
	return len(tried), ctx.Err()
}

// tryRest gives the full effort to every pair that is in different groups or, in a small set,
// has no link. The smallest groups go first, since each that joins another saves many tries.
func (s Search) tryRest(ctx context.Context, set *Set, done int) error {
	settled := map[[2]int]bool{}
	for _, e := range set.Edges {
		settled[e.Pictures] = true
	}
	groups, sizes := set.groupSizes()
	order := make([]int, set.Count)
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return sizes[groups[a]] - sizes[groups[b]] })
	triesOf := func(i int, groups []int) (tries []try) {
		for j := range set.Count {
			pair := [2]int{min(i, j), max(i, j)}
			if i != j && !settled[pair] && s.Present(i) && s.Present(j) && (set.Count <= smallSet || groups[i] != groups[j]) {
				tries = append(tries, try{pair, Full})
			}
		}
		return tries
	}
	ends := 0
	for i := range set.Count {
		ends += len(triesOf(i, groups))
	}
	total := done + ends/2
	for _, i := range order {
		groups, _ := set.Groups()
		tries := triesOf(i, groups)
		if err := s.tryAll(ctx, set, tries, done, total); err != nil {
			return err
		}
		for _, t := range tries {
			settled[t.pictures], done = true, done+1
		}
	}
	if done < total {
		s.Progress(total, total)
	}
	return ctx.Err()
}

func (s Search) tryAll(ctx context.Context, set *Set, tries []try, done, total int) error {
	var mu sync.Mutex
	links := make([]*Link, len(tries))
	err := parallel.For(ctx, len(tries), func(_, i int) error {
		links[i] = s.Link(tries[i].pictures[0], tries[i].pictures[1], tries[i].effort)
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
