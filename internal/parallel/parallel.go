// Package parallel spreads independent pieces of work over the cores.
package parallel

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"
)

// Workers returns how many goroutines [For] uses for n pieces.
func Workers(n int) int { return max(1, min(n, runtime.GOMAXPROCS(0))) }

// For calls do for every piece in [0, n), handing pieces out in order. worker
// is below Workers(n) and no two calls with the same worker overlap, so it can
// index scratch space.
//
// After an error or a cancellation no new piece starts. For returns the error
// of the lowest failed piece, so the outcome does not depend on timing. A
// panic in do is raised again on the caller's goroutine, where it can be
// recovered.
func For(ctx context.Context, n int, do func(worker, piece int) error) error {
	var (
		next     atomic.Int64
		mu       sync.Mutex
		failed   = n
		failure  error
		panicked any
		wg       sync.WaitGroup
	)
	work := func(worker int) {
		defer func() {
			if p := recover(); p != nil {
				next.Store(int64(n))
				mu.Lock()
				panicked = p
				mu.Unlock()
			}
		}()
		for {
			piece := int(next.Add(1) - 1)
			if piece >= n {
				return
			}
			err := ctx.Err()
			if err == nil {
				err = do(worker, piece)
			}
			if err != nil {
				next.Store(int64(n))
				mu.Lock()
				if piece < failed {
					failed, failure = piece, err
				}
				mu.Unlock()
				return
			}
		}
	}
	for worker := 1; worker < Workers(n); worker++ {
		wg.Go(func() { work(worker) })
	}
	work(0)
	wg.Wait()
	if panicked != nil {
		panic(panicked)
	}
	return failure
}

// Blocks covers [0, n) with calls to do, in parallel when n items of size
// simple steps each are worth it. How the range is split depends on the number
// of cores, so do must treat each item on its own.
func Blocks(n, size int, do func(from, to int)) {
	const minSteps, blocksPerWorker = 2048, 4
	blocks := min(n, n*size/minSteps, blocksPerWorker*Workers(n))
	if blocks < 2 || Workers(n) == 1 {
		do(0, n)
		return
	}
	_ = For(context.Background(), blocks, func(_, b int) error { // neither can fail
		do(b*n/blocks, (b+1)*n/blocks)
		return nil
	})
}

// Runs covers [0, n) with calls to do for runs of a fixed length, which suits
// thousands of light items.
func Runs(ctx context.Context, n int, do func(first, end int)) error {
	const run = 2048
	return For(ctx, (n+run-1)/run, func(_, piece int) error {
		do(piece*run, min((piece+1)*run, n))
		return nil
	})
}
