package main

import (
	"context"
	"path/filepath"
	"strings"

	"github.com/otcolor/otcolor/colorxfer/batch"
)

// runTransfer is the main job.
func runTransfer(ctx context.Context, a *app, args []string) error {
	r := &request{app: a}
	flags := r.gradingFlags()
	r.fittingFlags(flags)
	var err error
	if r.sources, err = a.parse(flags, args, transferUsage); err != nil {
		return err
	}
	if len(r.sources) > 0 && commands[r.sources[0]] != nil && !exists(r.sources[0]) {
		return usagef("%s must come before its flags; try 'otcolor %[1]s ...'", r.sources[0])
	}
	switch {
	case r.pair:
		err = r.takePartnerFolder()
	case len(r.refs) == 0:
		err = r.takeLastAsReference()
	default:
		err = r.openReferenceFolders(ctx)
	}
	if err != nil {
		return err
	}
	if n := len(r.refMasks); n > 1 && n != len(r.refs) {
		return usagef("there are %d of --ref-mask for %s; give one for all, or one for each", n, count(len(r.refs), "reference"))
	}
	return r.run(ctx)
}

// runApply grades with a saved look.
func runApply(ctx context.Context, a *app, args []string) error {
	r := &request{app: a}
	args, err := a.parse(r.gradingFlags(), args, applyUsage)
	if err != nil {
		return err
	}
	if len(args) == 0 || args[0] == "" || len(args) == 1 && r.filesFrom == "" {
		return usagef("give a look and a source; try 'otcolor apply look.cube src.jpg -o out.jpg'")
	}
	r.lookFile, r.sources = args[0], args[1:]
	if last := args[len(args)-1]; isCubeName(last) && !isCubeName(r.lookFile) {
		return usagef("the look comes first; try 'otcolor apply %s %s'", last, r.lookFile)
	}
	return r.run(ctx)
}

// run checks the request and does it.
func (r *request) run(ctx context.Context) error {
	r.options.Device = r.device
	if err := r.check(); err != nil {
		return err
	}
	if r.isBatch() {
		return r.runBatch(ctx)
	}
	return r.runSingle(ctx)
}

func (r *request) takeLastAsReference() error {
	n := len(r.sources)
	if n == 0 || n == 1 && r.filesFrom == "" {
		return usagef("give a source and a reference, as in 'otcolor src.jpg ref.jpg -o out.jpg'")
	}
	ref := r.sources[n-1]
	r.sources, r.refs = r.sources[:n-1], []string{ref}
	switch {
	case !r.writesPictures() && len(r.extras()) == 0:
		// The missing -o is the likelier fault, and check reports it.
	case isCubeName(ref):
		return usagef("%s is a look, not a reference; try 'otcolor apply %[1]s SRC -o OUT'", ref)
	case isFolder(ref):
		return usagef("the last argument is the reference, but %s is a folder; name an image, pool the folder with --ref, or match by name with --pair", ref)
	case !endsWildcard(r.sources, ref):
		// It was chosen.
	case r.inPlace:
		return usagef("%s would be the reference only because it is last; with --in-place, name the reference with --ref", ref)
	default:
		r.warnf("the last argument, %s, is the reference and gets no output; to choose another, use --ref", ref)
	}
	return nil
}

// endsWildcard reports whether last could be the end of the same expansion of
// a shell's wildcard as the two or more names before it. One that calls itself
// a reference is taken at its word.
func endsWildcard(before []string, last string) bool {
	if len(before) < 2 || strings.HasPrefix(strings.ToLower(filepath.Base(last)), "ref") {
		return false
	}
	previous := before[len(before)-1]
	// Shells sort by bytes or, in most locales, without regard to case.
	sorted := previous < last || strings.ToLower(previous) < strings.ToLower(last)
	return sorted && filepath.Dir(previous) == filepath.Dir(last) && !isFolder(previous)
}

// openReferenceFolders replaces each folder given to --ref with its images.
func (r *request) openReferenceFolders(ctx context.Context) error {
	var refs []string
	for _, ref := range r.refs {
		if !isFolder(ref) {
			refs = append(refs, ref)
			continue
		}
		listing, err := batch.List(ctx, []string{ref}, batch.Layout{Auxiliary: r.auxiliary(), Extra: r.extras()})
		if err != nil {
			return refusal(err)
		}
		if len(listing.Jobs) == 0 && r.recursive {
			return usagef("%s holds no image to be a reference; name one with --ref, or add --pair if its subfolders mirror the sources'", ref)
		} else if len(listing.Jobs) == 0 {
			return usagef("%s holds no image to be a reference; name one with --ref", ref)
		}
		r.refFolders = append(r.refFolders, ref)
		for _, job := range listing.Jobs {
			refs = append(refs, job.Source)
		}
	}
	r.refs = refs
	return nil
}
