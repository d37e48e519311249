package grade

import (
	"context"
	"errors"
	"iter"
	"slices"

	"github.com/otcolor/otcolor/cmd/otcolor/internal/cli"
	"github.com/otcolor/otcolor/colorxfer"
	"github.com/otcolor/otcolor/colorxfer/batch"
	"github.com/otcolor/otcolor/colorxfer/imagefile"
)

// takePartnerFolder finds the one folder that --pair needs.
func (r *request) takePartnerFolder() error {
	if n := len(r.sources); len(r.refs) == 0 && n > 0 && (n > 1 || r.filesFrom != "") {
		r.sources, r.refs = r.sources[:n-1], r.sources[n-1:]
	}
	switch {
	case len(r.refs) != 1:
		return cli.Usagef("--pair needs one folder of references; try 'otcolor edited/ --ref originals/ --pair -o out/'")
	case !cli.IsFolder(r.refs[0]):
		return cli.Usagef("--pair needs a folder of references, but %s is not a folder; name one with --ref", r.refs[0])
	case len(r.refMasks) > 1:
		return cli.Usagef("--pair takes one --ref-mask, for all the references; drop the others")
	case slices.Contains(r.sources, cli.Stdio):
		return cli.Usagef("standard input has no name for --pair to go by; name its reference with --ref, and drop --pair")
	}
	r.refFolders, r.refs = r.refs, nil
	return nil
}

// findPairs pairs sources with the images in a folder, with no thought of outputs.
func (r *request) findPairs(ctx context.Context, paths []string, folder string) (*batch.Pairing, error) {
	return batch.Pair(ctx, paths, folder, batch.Layout{Recursive: r.recursive, Auxiliary: onDisk(r.auxiliary())})
}

// takePartner makes the one source's partner its reference.
func (r *request) takePartner(ctx context.Context) error {
	pairing, err := r.findPairs(ctx, r.sources, r.refFolders[0])
	if err != nil {
		return err
	}
	partner, err := pairing.Partner(r.sources[0])
	r.refs = given(partner)
	return err
}

// suggestPair warns if a pooled folder has a namesake for most of the sources.
func (r *request) suggestPair(ctx context.Context, paths []string) {
	if r.pair || len(r.refFolders) != 1 {
		return
	}
	pairing, err := r.findPairs(ctx, paths, r.refFolders[0])
	if err != nil {
		return // the work itself will say so
	}
	paired, _ := splitByPartner(pairing)
	if n := len(paired); 2*n > len(pairing.Jobs) && (n > 1 || len(r.refs) > 1) {
		r.Warnf("the images in %s are pooled into one reference, but their names match the sources'; to give each source its namesake, add --pair", r.refFolders[0])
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
		b.refs = append(b.refs, partner)
	}
	if b.writesPictures() {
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
		return b.pairing.Run(ctx, b.mine, b.options, b.settings)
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
