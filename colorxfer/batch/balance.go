package batch

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"iter"
	"os"
	"slices"

	"github.com/otcolor/otcolor/colorxfer"
	"github.com/otcolor/otcolor/colorxfer/imagefile"
	"github.com/otcolor/otcolor/internal/atomicfile"
	"github.com/otcolor/otcolor/internal/samefile"
)

// BalanceOptions are the settings of [Balance], beyond those of every batch.
type BalanceOptions struct {
	// Options are used as in [colorxfer.SetOptions].
	colorxfer.Options
	// Keys name the files that keep their colours, and to which the rest are
	// brought. They need not be among the sources.
	Keys []string
	// Read, if set, gets the result of reading each file, in order and on the
	// caller's goroutine. Searched is [colorxfer.SetOptions.Progress].
	Read     func(Result)
	Searched func(done, total int)
}

// Balanced are jobs whose sources have been solved together, as a [colorxfer.Set].
type Balanced struct {
	*colorxfer.Balance
	// Files are the pictures, by index: the jobs' sources, and then the keys that
	// are not among those.
	Files []string
	// Keys are the indexes of the keys.
	Keys      []int
	jobs      int
	index     map[Job]int
	checksums Checksums
}

// Balance reads the jobs' sources, finds which overlap, and solves for all of them at
// once. It writes nothing. The same jobs give the same result everywhere, so give it
// all of them, and not one shard or those still to do.
//
// A source that fails is passed over, but a key that fails is an error. So are more
// than [colorxfer.MaxSet] pictures, before any is read.
func Balance(ctx context.Context, jobs []Job, balance BalanceOptions, o Options) (*Balanced, error) {
	b := &Balanced{jobs: len(jobs), index: make(map[Job]int, len(jobs))}
	for i, job := range jobs {
		b.Files, b.index[job] = append(b.Files, job.Source), i
	}
	for _, key := range balance.Keys {
		i := slices.IndexFunc(b.Files, func(file string) bool { return file == key || samefile.Is(file, key) })
		if i < 0 {
			i, b.Files = len(b.Files), append(b.Files, key)
		}
		if !slices.Contains(b.Keys, i) {
			b.Keys = append(b.Keys, i)
		}
	}
	if len(b.Files) > colorxfer.MaxSet {
		return nil, fmt.Errorf("%w: at most %d pictures can be balanced together, not %d", colorxfer.ErrInvalid, colorxfer.MaxSet, len(b.Files))
	}
	if err := balance.Validate(); err != nil {
		return nil, err
	}
	var set colorxfer.Set
	o.Checksums = &b.checksums
	lenses := make([]string, len(b.Files))
	if err := b.read(ctx, &set, lenses, balance.Read, o); err != nil {
		return nil, err
	}
	var err error
	if b.Balance, err = set.Balance(ctx, colorxfer.SetOptions{Options: balance.Options, Keys: b.Keys, Lenses: lenses, Progress: balance.Searched}); err != nil {
		return nil, err
	}
	return b, nil
}

// read adds the files to a set, and notes their lenses. The keys go first, so that a bad
// one wastes no time.
func (b *Balanced) read(ctx context.Context, set *colorxfer.Set, lenses []string, report func(Result), o Options) error {
	add := func(indexes []int, o Options, needed bool) error {
		jobs := make([]Job, len(indexes))
		for i, index := range indexes {
			jobs[i].Source = b.Files[index]
		}
		t := analysis(o, func(i int, p *colorxfer.Palette) error { return set.Add(ctx, indexes[i], p) })
		analyze := t.do
		t.do = func(ctx context.Context, i int, file *imagefile.File, r *Result) error {
			lenses[indexes[i]] = file.Metadata.Lens()
			return analyze(ctx, i, file, r)
		}
		for r := range schedule(ctx, jobs, o, t) {
			if needed && r.Err != nil {
				return r.Err
			}
			if report != nil {
				report(r)
			}
		}
		return ctx.Err()
	}
	for _, key := range b.Keys {
		own := o
		if key >= b.jobs { // the masks are the sources'
			own.Mask, own.SampleMask = nil, nil
		}
		if err := add([]int{key}, own, true); err != nil {
			return err
		}
	}
	var rest []int
	for i := range b.Files {
		if !slices.Contains(b.Keys, i) {
			rest = append(rest, i)
		}
	}
	return add(rest, o, false)
}

// Index returns that of a job's picture, or -1 if it was not among the jobs.
func (b *Balanced) Index(job Job) int {
	if i, ok := b.index[job]; ok {
		return i
	}
	return -1
}

// Run is the function [Run] for any of the balanced jobs, such as one [Shard]. A
// picture has a warning if it overlaps none, still disagrees with its neighbours, or
// changes far more than the rest. One that is not to change is copied, so that it
// loses nothing, unless o asks for another format or quality, or for Strip.
// One that is no longer what was measured fails with [ErrChanged].
func (b *Balanced) Run(ctx context.Context, jobs []Job, o Options) iter.Seq[Result] {
	o.Checksums = &b.checksums
	unchanged := map[string]string{} // sources, by output
	for _, job := range jobs {
		if b.Placement(b.Index(job)).Unchanged {
			unchanged[job.Output] = job.Source
		}
	}
	choose := func(_ context.Context, job Job, _ colorxfer.Picture) (*colorxfer.Transform, error) {
		if b.Index(job) < 0 {
			return nil, fmt.Errorf("%w: it is not among the pictures that were balanced", colorxfer.ErrInvalid)
		}
		return b.Transform(b.Index(job)), nil
	}
	save := func(ctx context.Context, output string, file *imagefile.File, o imagefile.WriteOptions) ([]string, error) {
		named, _ := imagefile.FormatOf(output)
		source, ok := unchanged[output]
		if ok && cmp.Or(o.Format, named, file.Format) == file.Format && o.Quality == 0 && !o.Strip && !file.CutShort && !file.MoreFrames {
			return nil, copyFile(ctx, source, output)
		}
		return saveInFolder(ctx, output, file, o)
	}
	return func(yield func(Result) bool) {
		for r := range (Grader{Options: o, Choose: choose, Save: save}).Run(ctx, jobs) {
			if r.Err == nil && !r.Skipped {
				r.Warnings = append(r.Warnings, warningsOf(b.Placement(b.Index(r.Job)))...)
			}
			if !yield(r) {
				return
			}
		}
	}
}

func warningsOf(p colorxfer.Placement) (warnings []string) {
	if p.Group < 0 {
		return []string{"left as it is: it overlaps no other picture"}
	}
	if p.Disagrees {
		warnings = append(warnings, "it still differs from its neighbours where they overlap; the light may have changed, or highlights may be clipped")
	}
	if p.Outlier {
		warnings = append(warnings, fmt.Sprintf("it had to change by %.1f ΔE, far more than the rest; check the result", p.Change))
	}
	return warnings
}

func copyFile(ctx context.Context, source, output string) error {
	if samefile.Is(source, output) {
		return nil
	}
	from, err := os.Open(source)
	if err != nil {
		return err
	}
	defer from.Close()
	if err := makeFolderFor(output); err != nil {
		return err
	}
	return atomicfile.Write(ctx, output, func(w io.Writer) error {
		_, err := io.Copy(w, from)
		return err
	})
}
