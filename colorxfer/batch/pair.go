package batch

import (
	"context"
	"errors"
	"fmt"
	"image"
	"iter"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/sync/semaphore"
	"golang.org/x/text/unicode/norm"

	"github.com/otcolor/otcolor/colorxfer"
	"github.com/otcolor/otcolor/colorxfer/imagefile"
	"github.com/otcolor/otcolor/internal/samefile"
)

// ErrNoPartner is wrapped by the error for a source that has no reference of
// its name, or several with an equal claim.
var ErrNoPartner = errors.New("no partner")

// A Pairing is a listing in which each source has a reference of its own, its
// partner, such as the original of an edited photo.
type Pairing struct {
	Listing
	// ReferenceMask, if set, is the [colorxfer.Picture.Mask] of every partner.
	ReferenceMask image.Image

	dir        string
	top        string                 // of the sources, if dir mirrors them
	references map[string][]reference // by folded stem
}

// A reference has a name relative to the folder of references.
type reference struct{ path, name string }

// Pair is [List] for sources whose partners are the images of the same names in
// the folder dir. With [Layout.Recursive], dir mirrors the sources' tree as the
// outputs do. No image in dir is overwritten, unless it is itself a source.
func Pair(ctx context.Context, paths []string, dir string, layout Layout) (*Pairing, error) {
	if _, err := os.ReadDir(dir); err != nil {
		return nil, err
	}
	sources, references := newWalker(layout), newWalker(layout)
	for _, path := range paths {
		if err := sources.addNamed(ctx, path, len(paths) == 1); err != nil {
			return nil, err
		}
	}
	if err := references.addNamed(ctx, dir, true); err != nil {
		return nil, err
	}
	// A file that both searches find belongs to the one that names it more
	// closely: either folder may lie within the other.
	var taken samefile.Inputs
	if rel, err := filepath.Rel(sources.top, references.top); err != nil || rel == "." || !filepath.IsLocal(rel) {
		for _, s := range sources.sources {
			taken.Add(s.path)
		}
	}
	p := &Pairing{dir: dir, references: map[string][]reference{}}
	if layout.Recursive {
		p.top = sources.top
	}
	layout.Auxiliary = slices.Clone(layout.Auxiliary)
	for _, r := range references.sorted() {
		if _, isSource := taken.Find(r.path); !isSource {
			name := nameBelow(references.top, r.absolute)
			p.references[foldedStem(name)] = append(p.references[foldedStem(name)], reference{r.path, name})
			layout.Auxiliary = append(layout.Auxiliary, r.path)
		}
	}
	listing, err := List(ctx, paths, layout)
	if err != nil {
		return nil, err
	}
	p.Listing = *listing
	return p, nil
}

// nameBelow returns a file's path from top, or else its last element. Disks
// differ in how they encode accents, so those are made uniform.
func nameBelow(top, absolute string) string {
	name, err := filepath.Rel(top, absolute)
	if err != nil || !filepath.IsLocal(name) {
		name = filepath.Base(absolute)
	}
	return norm.NFC.String(name)
}

// stem drops the extension of an image, but not the end of "scan.001".
func stem(name string) string {
	if _, named := imagefile.FormatOf(name); named {
		return strings.TrimSuffix(name, filepath.Ext(name))
	}
	return name
}

func foldedStem(name string) string { return strings.ToLower(stem(name)) }

// Partner returns the reference for one of the sources: that with the very same
// name, or else with another extension, or else in another case too. If there
// is none, or several, the error wraps [ErrNoPartner].
func (p *Pairing) Partner(source string) (string, error) {
	absolute, err := filepath.Abs(source)
	if err != nil {
		return "", err
	}
	name := nameBelow(p.top, absolute)
	for _, form := range []func(string) string{func(name string) string { return name }, stem, foldedStem} {
		var found []string
		for _, r := range p.references[foldedStem(name)] {
			if form(r.name) == form(name) {
				found = append(found, r.path)
			}
		}
		if len(found) == 1 {
			return found[0], nil
		} else if len(found) > 1 {
			return "", fmt.Errorf("%s: %w: it could be %s; move all but one away", source, ErrNoPartner, strings.Join(found, " or "))
		}
	}
	if _, err := os.Stat(source); err != nil {
		return "", err
	}
	return "", fmt.Errorf("%s: %w: there is no image %s.*", source, ErrNoPartner, join(p.dir, stem(name)))
}

// Run is the function [Run] for jobs of this pairing, such as one [Shard], with
// each source fitted to its partner. A job fails if it has none, or one that
// cannot be read. Partners are read as they are needed and not kept; they may
// take half as much again as [Options.Memory].
func (p *Pairing) Run(ctx context.Context, jobs []Job, fit colorxfer.Options, o Options) iter.Seq[Result] {
	budget := max(1, o.memory()/2)
	memory := semaphore.NewWeighted(budget)
	analyze := func(ctx context.Context, r *Result) (*colorxfer.Palette, error) {
		partner, err := p.Partner(r.Source)
		if err != nil {
			return nil, err
		}
		need := min(footprint(partner), budget)
		if err := memory.Acquire(ctx, need); err != nil {
			return nil, err
		}
		defer memory.Release(need)
		palette, err := p.analyze(ctx, partner, o.Read, r)
		if err != nil {
			return nil, fmt.Errorf("%s: its partner: %w", r.Source, err)
		}
		return palette, nil
	}
	t := Grader{Options: o}.task()
	t.do = func(ctx context.Context, index int, file *imagefile.File, r *Result) error {
		ref, err := analyze(ctx, r)
		if err != nil {
			return err
		}
		choose := func(ctx context.Context, _ Job, pic colorxfer.Picture) (*colorxfer.Transform, error) {
			return Match(ref, fit)(ctx, pic)
		}
		return Grader{Options: o, Choose: choose}.task().do(ctx, index, file, r)
	}
	return schedule(ctx, jobs, o, t)
}

// analyze reads and samples a partner, and adds its warnings and times to r.
func (p *Pairing) analyze(ctx context.Context, partner string, o imagefile.ReadOptions, r *Result) (*colorxfer.Palette, error) {
	stop := measure(&r.Times.Read)
	file, err := imagefile.Read(ctx, partner, o)
	if stop(); err != nil {
		return nil, err
	}
	for _, warning := range file.Warnings {
		r.Warnings = append(r.Warnings, fmt.Sprintf("its partner: %s: %s", partner, warning))
	}
	defer measure(&r.Times.Fit)()
	palette, err := colorxfer.Analyze(ctx, Options{Mask: p.ReferenceMask}.Picture(file))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", partner, err)
	}
	return palette, nil
}
