package request

import (
	"context"
	"path/filepath"
	"slices"
	"strings"

	"github.com/otcolor/otcolor/cmd/otcolor/internal/cli"
	"github.com/otcolor/otcolor/cmd/otcolor/internal/console"
	"github.com/otcolor/otcolor/colorxfer/batch"
)

// TakeArguments parts the main job's arguments into sources and references.
func (r *Request) TakeArguments(ctx context.Context, args []string) (err error) {
	r.Sources = args
	switch {
	case r.Pair:
		err = r.takePartnerFolder()
	case len(r.Refs) == 0:
		err = r.takeLastAsReference()
	default:
		err = r.openReferenceFolders(ctx)
	}
	if err != nil {
		return err
	}
	if n := len(r.RefMasks); n > 1 && n != len(r.Refs) {
		return cli.Usagef("there are %d of --ref-mask for %s; give one for all, or one for each", n, console.Count(len(r.Refs), "reference"))
	}
	return nil
}

func (r *Request) takeLastAsReference() error {
	n := len(r.Sources)
	if n == 0 || n == 1 && r.FilesFrom == "" {
		return cli.Usagef("give a source and a reference, as in 'otcolor src.jpg ref.jpg -o out.jpg'")
	}
	ref := r.Sources[n-1]
	r.Sources, r.Refs = r.Sources[:n-1], []string{ref}
	switch {
	case !r.WritesPictures() && len(r.Extras()) == 0:
		// The missing -o is the likelier fault, and check reports it.
	case IsLookName(ref):
		return cli.Usagef("%s is a look, not a reference; try 'otcolor apply %[1]s SRC -o OUT'", ref)
	case cli.IsFolder(ref):
		return cli.Usagef("the last argument is the reference, but %s is a folder; name an image, pool the folder with --ref, or match by name with --pair", ref)
	case !endsWildcard(r.Sources, ref):
		// It was chosen.
	case r.InPlace:
		return cli.Usagef("%s would be the reference only because it is last; with --in-place, name the reference with --ref", ref)
	default:
		r.Warnf("the last argument, %s, is the reference and gets no output; to choose another, use --ref", ref)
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
	return sorted && filepath.Dir(previous) == filepath.Dir(last) && !cli.IsFolder(previous)
}

// openReferenceFolders replaces each folder given to --ref with its images.
func (r *Request) openReferenceFolders(ctx context.Context) error {
	var refs []string
	for _, ref := range r.Refs {
		if !cli.IsFolder(ref) {
			refs = append(refs, ref)
			continue
		}
		listing, err := batch.List(ctx, []string{ref}, batch.Layout{Auxiliary: r.Auxiliary(), Extra: r.Extras()})
		if err != nil {
			return Refusal(err)
		}
		if len(listing.Jobs) == 0 && r.Recursive {
			return cli.Usagef("%s holds no image to be a reference; name one with --ref, or add --pair if its subfolders mirror the sources'", ref)
		} else if len(listing.Jobs) == 0 {
			return cli.Usagef("%s holds no image to be a reference; name one with --ref", ref)
		}
		r.RefFolders = append(r.RefFolders, ref)
		for _, job := range listing.Jobs {
			refs = append(refs, job.Source)
		}
	}
	r.Refs = refs
	return nil
}

// takePartnerFolder finds the one folder that --pair needs.
func (r *Request) takePartnerFolder() error {
	if n := len(r.Sources); len(r.Refs) == 0 && n > 0 && (n > 1 || r.FilesFrom != "") {
		r.Sources, r.Refs = r.Sources[:n-1], r.Sources[n-1:]
	}
	switch {
	case len(r.Refs) != 1:
		return cli.Usagef("--pair needs one folder of references; try 'otcolor edited/ --ref originals/ --pair -o out/'")
	case !cli.IsFolder(r.Refs[0]):
		return cli.Usagef("--pair needs a folder of references, but %s is not a folder; name one with --ref", r.Refs[0])
	case len(r.RefMasks) > 1:
		return cli.Usagef("--pair takes one --ref-mask, for all the references; drop the others")
	case slices.Contains(r.Sources, cli.Stdio):
		return cli.Usagef("standard input has no name for --pair to go by; name its reference with --ref, and drop --pair")
	}
	r.RefFolders, r.Refs = r.Refs, nil
	return nil
}
