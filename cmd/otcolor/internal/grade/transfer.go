// Package grade holds the commands that write pictures: the main job, apply,
// balance and deflicker.
package grade

import (
	"context"
	"path/filepath"
	"strings"

	"github.com/otcolor/otcolor/cmd/otcolor/internal/cli"
	"github.com/otcolor/otcolor/cmd/otcolor/internal/console"
	"github.com/otcolor/otcolor/colorxfer"
	"github.com/otcolor/otcolor/colorxfer/batch"
)

// Main returns the main job, which has no name.
func Main(a *cli.App) *cli.Command {
	r := &request{App: a}
	return &cli.Command{
		Summary: "gives one photo the colours of another",
		Forms:   []string{"SRC REF -o OUT", "SRC... REF -o DIR", "SRC... --ref REF [--ref REF]... -o DIR"},
		About: `SRC is an image, a folder of images, a video clip, or - for standard input. REF
is the image or clip whose colours to take: the last argument, or else --ref.`,
		Groups: r.mainFlags(),
		Examples: []string{
			"otcolor portrait.jpg sunset.jpg -o warm.jpg",
			"otcolor portrait.jpg sunset.jpg -o warm.jpg --strength 0.6 --luminance 0",
			"otcolor -r wedding/ --ref hero.jpg --match light -o graded/",
			"otcolor retouched/ --ref originals/ --pair -o matched/",
			"otcolor clip.mp4 film.jpg -o graded.mp4",
			"otcolor frames/ film.jpg --shared --lut film.cube",
			"otcolor apply film.cube holiday/ -o graded/",
			"cat in.png | otcolor - sunset.jpg -o - --format jpeg > out.jpg",
		},
		Run: r.transfer,
	}
}

// ParseFlags reads flags as the main job does.
func ParseFlags(args []string) (colorxfer.Options, batch.Options, error) {
	r := &request{App: cli.NewApp()}
	err := r.Parse(r.mainFlags(), args)
	r.settleOptions()
	return r.options, batch.Options{Read: r.photoOptions(), Write: r.write}, err
}

func (r *request) transfer(ctx context.Context, args []string) (err error) {
	r.sources = args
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
		return cli.Usagef("there are %d of --ref-mask for %s; give one for all, or one for each", n, console.Count(len(r.refs), "reference"))
	}
	return r.run(ctx)
}

// run checks the request and does it.
func (r *request) run(ctx context.Context) error {
	if err := r.check(); err != nil {
		return err
	}
	r.settleOptions()
	if r.isBatch() {
		return r.runBatch(ctx)
	}
	return r.runSingle(ctx)
}

// settleOptions fills in the options that depend on other flags.
func (r *request) settleOptions() {
	r.options.Device = r.Device
	if r.options.Local == nil && r.needsOneMap() == "" {
		r.options.Local = new(1.0)
	}
}

// needsOneMap names what, if anything, keeps the grade from varying across a picture.
func (r *request) needsOneMap() string {
	switch {
	case r.lut != "":
		return "--lut"
	case r.shared:
		return "--shared"
	case r.onlyClips():
		return "a clip"
	}
	return ""
}

func (r *request) takeLastAsReference() error {
	n := len(r.sources)
	if n == 0 || n == 1 && r.filesFrom == "" {
		return cli.Usagef("give a source and a reference, as in 'otcolor src.jpg ref.jpg -o out.jpg'")
	}
	ref := r.sources[n-1]
	r.sources, r.refs = r.sources[:n-1], []string{ref}
	switch {
	case !r.writesPictures() && len(r.extras()) == 0:
		// The missing -o is the likelier fault, and check reports it.
	case isCubeName(ref):
		return cli.Usagef("%s is a look, not a reference; try 'otcolor apply %[1]s SRC -o OUT'", ref)
	case cli.IsFolder(ref):
		return cli.Usagef("the last argument is the reference, but %s is a folder; name an image, pool the folder with --ref, or match by name with --pair", ref)
	case !endsWildcard(r.sources, ref):
		// It was chosen.
	case r.inPlace:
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
func (r *request) openReferenceFolders(ctx context.Context) error {
	var refs []string
	for _, ref := range r.refs {
		if !cli.IsFolder(ref) {
			refs = append(refs, ref)
			continue
		}
		listing, err := batch.List(ctx, []string{ref}, batch.Layout{Auxiliary: r.auxiliary(), Extra: r.extras()})
		if err != nil {
			return refusal(err)
		}
		if len(listing.Jobs) == 0 && r.recursive {
			return cli.Usagef("%s holds no image to be a reference; name one with --ref, or add --pair if its subfolders mirror the sources'", ref)
		} else if len(listing.Jobs) == 0 {
			return cli.Usagef("%s holds no image to be a reference; name one with --ref", ref)
		}
		r.refFolders = append(r.refFolders, ref)
		for _, job := range listing.Jobs {
			refs = append(refs, job.Source)
		}
	}
	r.refs = refs
	return nil
}
