package batch

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"path/filepath"
	"slices"
	"strings"

	"github.com/otcolor/otcolor/colorxfer"
)

// SortFrames puts jobs in the natural order of their sources, in which frame2
// comes before frame10.
func SortFrames(jobs []Job) {
	slices.SortStableFunc(jobs, func(a, b Job) int {
		return compareNaturally(filepath.ToSlash(filepath.Clean(a.Source)), filepath.ToSlash(filepath.Clean(b.Source)))
	})
}

// compareNaturally takes each run of digits for a number, however long.
func compareNaturally(a, b string) int {
	number := func(s string) (digits, rest string) {
		rest = strings.TrimLeft(s, "0123456789")
		return s[:len(s)-len(rest)], rest
	}
	for a != "" && b != "" {
		x, restOfA := number(a)
		y, restOfB := number(b)
		order := cmp.Compare(a[0], b[0])
		if x != "" && y != "" {
			x, y = strings.TrimLeft(x, "0"), strings.TrimLeft(y, "0")
			order, a, b = cmp.Or(cmp.Compare(len(x), len(y)), strings.Compare(x, y)), restOfA, restOfB
		} else {
			a, b = a[1:], b[1:]
		}
		if order != 0 {
			return order
		}
	}
	return cmp.Compare(len(a), len(b))
}

// Frames are jobs whose sources have been measured as a series.
type Frames struct {
	series    colorxfer.Series
	jobs      []Job
	index     map[Job]int
	checksums Checksums
}

// Measure reads the jobs' sources in order, in the memory of a few pictures, to
// find their flicker. It writes nothing. The same jobs give the same frames
// everywhere, so give it all of them, and not one shard or those still to do.
//
// A source that fails is passed over. If report is not nil, it gets every
// result, in order and on the caller's goroutine.
func Measure(ctx context.Context, jobs []Job, o Options, report func(Result)) (*Frames, error) {
	f := &Frames{jobs: slices.Clone(jobs), index: make(map[Job]int, len(jobs))}
	o.Checksums = &f.checksums
	// Each palette waits in its slot until the results before it are in.
	palettes := make([]*colorxfer.Palette, len(jobs))
	keep := func(index int, p *colorxfer.Palette) error {
		palettes[index] = p
		return nil
	}
	next := 0
	for r := range analyzeEach(ctx, jobs, o, keep) {
		if err := cmp.Or(ctx.Err(), f.series.Add(ctx, palettes[next])); err != nil {
			return nil, err
		}
		palettes[next], f.index[r.Job] = nil, next
		if next++; report != nil {
			report(r)
		}
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return f, nil
}

// Cuts returns the jobs whose frames share nothing with those before them.
func (f *Frames) Cuts() (jobs []Job) {
	for _, i := range f.series.Cuts() {
		jobs = append(jobs, f.jobs[i])
	}
	return jobs
}

// Deflicker is [Run] for any of the measured jobs, such as one [Shard], with
// the transforms of [colorxfer.Series.Steady]. A frame that is no longer what
// was measured fails with [ErrChanged].
func (f *Frames) Deflicker(ctx context.Context, jobs []Job, window int, steady colorxfer.Options, o Options) iter.Seq[Result] {
	o.Checksums = &f.checksums
	choose := func(_ context.Context, job Job, _ colorxfer.Picture) (*colorxfer.Transform, error) {
		i, ok := f.index[job]
		if !ok {
			return nil, fmt.Errorf("%w: it is not among the frames that were measured", colorxfer.ErrInvalid)
		}
		return f.series.Steady(i, window, steady)
	}
	return Grader{Options: o, Choose: choose}.Run(ctx, jobs)
}
