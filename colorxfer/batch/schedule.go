package batch

import (
	"context"
	"errors"
	"iter"
	"os"
	"runtime"
	"runtime/debug"

	"golang.org/x/sync/semaphore"

	"github.com/otcolor/otcolor/colorxfer/imagefile"
	"github.com/otcolor/otcolor/internal/filemode"
)

// A task is what is done with each job.
type task struct {
	// before, if set, may end a job unread by setting Err or Skipped.
	before func(r *Result)
	open   func(ctx context.Context, source string, o imagefile.ReadOptions) (*imagefile.File, error)
	// do gets the source of jobs[index].
	do func(ctx context.Context, index int, file *imagefile.File, r *Result) error
}

// schedule reads the sources and runs t on each, within the limits of o.
func schedule(ctx context.Context, jobs []Job, o Options, t task) iter.Seq[Result] {
	return func(yield func(Result) bool) {
		ctx, cancel := context.WithCancel(ctx)
		// The queue keeps the results in order. Its length bounds how many
		// pile up behind a slow file.
		queue := make(chan chan Result, 4*o.workers(len(jobs)))
		go dispatch(ctx, jobs, o, t, queue)
		defer func() {
			cancel()
			for pending := range queue {
				<-pending
			}
		}()
		for pending := range queue {
			r := <-pending
			if abandoned := ctx.Err() != nil && errors.Is(r.Err, ctx.Err()); !abandoned && !yield(r) {
				return
			}
		}
	}
}

// dispatch starts the jobs in order as room for them comes free.
func dispatch(ctx context.Context, jobs []Job, o Options, t task, queue chan<- chan Result) {
	defer close(queue)
	budget := o.memory()
	workers, memory := semaphore.NewWeighted(int64(o.workers(len(jobs)))), semaphore.NewWeighted(budget)
	for index, job := range jobs {
		if ctx.Err() != nil {
			return
		}
		r, pending := Result{Job: job}, make(chan Result, 1)
		if t.before != nil {
			t.before(&r)
		}
		if r.Skipped || r.Err != nil {
			pending <- r
			queue <- pending
			continue
		}
		need := min(footprint(job.Source), budget)
		if workers.Acquire(ctx, 1) != nil || memory.Acquire(ctx, need) != nil {
			return
		}
		go func() {
			r.Err = r.readAndDo(ctx, index, o, t)
			memory.Release(need)
			workers.Release(1)
			pending <- r
		}()
		queue <- pending
	}
}

func (r *Result) readAndDo(ctx context.Context, index int, o Options, t task) error {
	if err := o.Checksums.verify(r.Source); err != nil {
		return err
	}
	stop := measure(&r.Times.Read)
	file, err := t.open(ctx, r.Source, o.Read)
	stop()
	if err != nil {
		return err
	}
	r.Size, r.Space, r.Warnings = file.Image.Bounds().Size(), file.Space, file.Warnings
	return t.do(ctx, index, file, r)
}

func (o Options) workers(jobs int) int {
	if o.Workers <= 0 {
		o.Workers = runtime.GOMAXPROCS(0) + 1
	}
	return min(o.Workers, jobs)
}

func (o Options) memory() int64 {
	if o.Memory > 0 {
		return o.Memory
	}
	// Garbage can double the heap between collections, hence the half.
	return max(1, min(max(int64(runtime.GOMAXPROCS(0))<<28, 1<<30), debug.SetMemoryLimit(-1)/2))
}

// footprint estimates the bytes needed to grade a file.
func footprint(path string) int64 {
	const fit = 16 << 20
	if !isFile(path) { // probing a pipe would use it up
		return fit
	}
	pixels, _ := imagefile.Footprint(path) // reading will report the error
	return fit + pixels
}

// isFile reports whether path is a regular file with something in it.
func isFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && filemode.IsFile(info.Mode()) && info.Size() > 0
}
