package band

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// parallelBins is the size from which an iteration is worth sharing. Below it,
// passing flows between the cores' caches takes as long as is saved.
const parallelBins = 80 * 80

// A team runs the same tasks round after round. A round can take as little as
// ten microseconds, less than waking a thread does, so helpers poll for it.
// Nobody waits for a helper that has not started a task: on a busy machine
// the caller simply does the tasks itself.
type team struct {
	do      func(task int)
	claimed []counter // the last round in which each task was taken
	current counter   // the round that is open, or −1 to stop
	done    counter   // tasks finished, over all rounds
	helpers sync.WaitGroup
}

// A counter has a cache line to itself.
type counter struct {
	atomic.Int64
	_ [56]byte
}

func startTeam(tasks int, shared bool, do func(task int)) *team {
	t := &team{do: do, claimed: make([]counter, tasks)}
	if !shared {
		return t
	}
	size := min(tasks, runtime.GOMAXPROCS(0))
	for member := 1; member < size; member++ {
		t.helpers.Go(func() {
			for seen := int64(0); ; {
				poll(func() bool { return t.current.Load() != seen })
				if seen = t.current.Load(); seen < 0 {
					return
				}
				t.work(seen, member*tasks/size)
			}
		})
	}
	return t
}

// round runs every task once.
func (t *team) round() {
	round := t.current.Add(1)
	t.work(round, 0)
	poll(func() bool { return t.done.Load() == round*int64(len(t.claimed)) })
}

// work takes the tasks that are still free. Each member starts at its own
// place, so a task's data usually stays in one core's cache.
func (t *team) work(round int64, first int) {
	for i := range t.claimed {
		task := (first + i) % len(t.claimed)
		if t.claimed[task].CompareAndSwap(round-1, round) {
			t.do(task)
			t.done.Add(1)
		}
	}
}

func (t *team) stop() {
	t.current.Store(-1)
	t.helpers.Wait()
}

func poll(ready func() bool) {
	for spins := 1; !ready(); spins++ {
		if spins%4096 == 0 {
			runtime.Gosched()
		}
	}
}
