package grade

import (
	"context"
	"errors"
	"iter"

	"github.com/otcolor/otcolor/cmd/otcolor/internal/cli"
	"github.com/otcolor/otcolor/cmd/otcolor/internal/request"
	"github.com/otcolor/otcolor/colorxfer"
	"github.com/otcolor/otcolor/colorxfer/batch"
	"github.com/otcolor/otcolor/colorxfer/imagefile"
)

// findPairs pairs sources with the images in a folder, with no thought of outputs.
func (r *command) findPairs(ctx context.Context, paths []string, folder string) (*batch.Pairing, error) {
	return batch.Pair(ctx, paths, folder, batch.Layout{Recursive: r.Recursive, Auxiliary: request.OnDisk(r.Auxiliary())})
}

// takePartner makes the one source's partner its reference.
func (r *command) takePartner(ctx context.Context) error {
	pairing, err := r.findPairs(ctx, r.Sources, r.RefFolders[0])
	if err != nil {
		return err
	}
	partner, err := pairing.Partner(r.Sources[0])
	r.Refs = request.Given(partner)
	return err
}

// suggestPair warns if a pooled folder has a namesake for most of the sources.
func (r *command) suggestPair(ctx context.Context, paths []string) {
	if r.Pair || len(r.RefFolders) != 1 {
		return
	}
	pairing, err := r.findPairs(ctx, paths, r.RefFolders[0])
	if err != nil {
		return // the work itself will say so
	}
	paired, _ := splitByPartner(pairing)
	if n := len(paired); 2*n > len(pairing.Jobs) && (n > 1 || len(r.Refs) > 1) {
		r.Warnf("the images in %s are pooled into one reference, but their names match the sources'; to give each source its namesake, add --pair", r.RefFolders[0])
	}
}

// splitByPartner returns the jobs that have a partner, and the failures of the rest.
func splitByPartner(pairing *batch.Pairing) (paired []batch.Job, failures []batch.Result) {
	for _, job := range pairing.Jobs {
		if _, err := pairing.Partner(job.Source); err != nil {
			failures = append(failures, batch.Result{Job: job, Err: err})
		} else {
			paired = append(paired, job)
		}
	}
	return paired, failures
}

// poolPartners has --shared fit the sources that have partners to those partners.
func (b *batchRun) poolPartners() error {
	paired, failures := splitByPartner(b.pairing)
	if len(paired) == 0 {
		return errors.New("no source has a partner, so there is no look to share; for one: " + cli.Explain(failures[0].Err))
	}
	b.sampled = paired
	for _, job := range paired {
		partner, _ := b.pairing.Partner(job.Source)
		b.Refs = append(b.Refs, partner)
	}
	if b.WritesPictures() {
		return nil // each job will say what it lacks
	}
	for _, failure := range failures {
		if err := b.count(failure); err != nil {
			return err
		}
	}
	return nil
}

// results grades this shard's jobs with look or, if that is nil, by their partners.
func (b *batchRun) results(ctx context.Context, look batch.Look) iter.Seq[batch.Result] {
	switch {
	case b.pairing == nil:
		return batch.Run(ctx, b.mine, look, b.settings)
	case look == nil:
		return b.pairing.Run(ctx, b.mine, b.Options, b.settings)
	}
	return batch.Grader{
		Options: b.settings,
		Open: func(ctx context.Context, source string, o imagefile.ReadOptions) (*imagefile.File, error) {
			if _, err := b.pairing.Partner(source); err != nil {
				return nil, err
			}
			return imagefile.Read(ctx, source, o)
		},
		Choose: func(ctx context.Context, _ batch.Job, source colorxfer.Picture) (*colorxfer.Transform, error) {
			return look(ctx, source)
		},
	}.Run(ctx, b.mine)
}
