package batch

import (
	"context"
	"fmt"
	"slices"

	"github.com/otcolor/otcolor/colorxfer"
)

// Shoot reads the jobs' sources as the frames of a [colorxfer.Shoot], and returns the
// grader that gives any of them the hero's light. It writes nothing. The same jobs give
// the same result everywhere, so give it all of them, and not one shard or those still to do.
//
// A source that fails is passed over. If report is not nil, it gets every result, in
// order and on the caller's goroutine. More than [colorxfer.MaxShoot] jobs are an error.
// A source that is no longer what was measured fails with [ErrChanged] when it is graded.
func Shoot(ctx context.Context, jobs []Job, hero *colorxfer.Palette, fit colorxfer.Options, o Options, report func(Result)) (Grader, error) {
	if len(jobs) > colorxfer.MaxShoot {
		return Grader{}, fmt.Errorf("%w: at most %d pictures can be matched through each other, not %d", colorxfer.ErrInvalid, colorxfer.MaxShoot, len(jobs))
	}
	if err := fit.Validate(); err != nil {
		return Grader{}, err
	}
	// A pipe can be read only once, so it is matched on its own.
	jobs = slices.DeleteFunc(slices.Clone(jobs), func(job Job) bool { return !isFile(job.Source) })
	var shoot colorxfer.Shoot
	o.Checksums = new(Checksums)
	for r := range analyzeEach(ctx, jobs, o, func(i int, p *colorxfer.Palette) error { return shoot.Add(ctx, i, p) }) {
		if report != nil {
			report(r)
		}
	}
	if err := ctx.Err(); err != nil {
		return Grader{}, err
	}
	fitFrame, err := shoot.Match(ctx, hero)
	if err != nil {
		return Grader{}, err
	}
	indexes := make(map[string]int, len(jobs))
	for i, job := range jobs {
		indexes[job.Source] = i
	}
	choose := func(ctx context.Context, job Job, pic colorxfer.Picture) (*colorxfer.Transform, error) {
		index, ok := indexes[job.Source]
		if !ok {
			index = -1
		}
		src, err := colorxfer.Analyze(ctx, pic)
		if err != nil {
			return nil, err
		}
		return fitFrame(ctx, index, src, fit)
	}
	return Grader{Options: o, Choose: choose}, nil
}
