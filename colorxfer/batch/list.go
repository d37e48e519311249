package batch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/otcolor/otcolor/colorxfer/imagefile"
	"github.com/otcolor/otcolor/internal/samefile"
)

// A Layout says where [List] looks for sources and where it puts the outputs.
// With neither Dir nor InPlace the jobs have no outputs, which suits [Analyze].
type Layout struct {
	// Dir is the folder for the outputs. It need not exist, and is not searched
	// when it lies within a source folder.
	Dir string
	// InPlace lets an output replace its own source. Without Dir, all do.
	InPlace bool
	// Recursive enters folders within folders, though not links to folders.
	// Dir then mirrors the tree below the deepest folder that holds all the
	// sources. Otherwise the outputs lie side by side.
	Recursive bool
	// Format is the format of the outputs, as in [OutputName].
	Format imagefile.Format
	// References must not be overwritten. One that is among the sources is
	// graded like the rest, unless that would replace it.
	References []string
	// Auxiliary are the run's other inputs, such as masks and looks, and Extra
	// its other outputs. They are neither graded nor overwritten.
	Auxiliary, Extra []string
	// Looks, if it has a path, gives each source a file for its own look. [NameField] in the
	// path stands for the source's name without its extension, and with its folders
	// if Recursive is set.
	Looks LookFile
}

// A Listing is the work that [List] found.
type Listing struct {
	// Jobs are in an order that depends only on the files' names.
	Jobs    []Job
	Ignored []Ignored
	// Looks is for [Options.Looks]. It is nil without [Layout.Looks].
	Looks *Looks
}

// Ignored is a file or folder that is no source.
type Ignored struct {
	Path   string
	Reason Reason
}

// A Reason says why a file or folder is no source.
type Reason int

const (
	NotImage     Reason = iota + 1 // a sidecar, a backup, a video, a pipe or any other file
	Hidden                         // its name starts with a dot, or it is a system's folder
	Unsupported                    // an image that cannot be read, or a camera raw file that is not named or would be replaced
	Subfolder                      // a folder within a folder, without [Layout.Recursive]
	LinkedFolder                   // a link to a folder, found within a folder
	InUse                          // a file or folder that the [Layout] names
)

// String returns a short phrase, such as "not an image".
func (r Reason) String() string {
	if r < NotImage || r > InUse {
		return fmt.Sprintf("Reason(%d)", int(r))
	}
	return [...]string{"not an image", "hidden", "camera raw or another unsupported format",
		"a subfolder", "a link to a folder", "used by this run"}[r-NotImage]
}

// The errors with which [List] refuses work that would lose a file.
var (
	ErrCollision = errors.New("would both be written to")
	ErrOverwrite = errors.New("would overwrite the input")
)

// List finds the images among paths, which are files and folders, and gives
// each an output. A file counts as an image by its extension or, failing that,
// by its content. A path that is missing or cannot be read becomes a job, so
// that it fails in [Run] without stopping the rest. A camera's raw file is
// taken only if it is among paths itself, so a folder of RAW+JPEG gives its JPEGs.
//
// List fails with [ErrCollision] if two outputs would be one file, on a disk
// that ignores case too, and with [ErrOverwrite] if an output is an input
// under any name. Looks count as outputs, and must pass [LookFile.Check].
func List(ctx context.Context, paths []string, layout Layout) (*Listing, error) {
	if layout.Format != 0 && (!layout.Format.Writable() || layout.InPlace && layout.Dir == "") {
		return nil, fmt.Errorf("%w: cannot write %v here", imagefile.ErrUnsupported, layout.Format)
	}
	w := newWalker(layout)
	for _, path := range paths {
		if err := w.addNamed(ctx, path, len(paths) == 1); err != nil {
			return nil, err
		}
	}
	listing := &Listing{Ignored: w.ignored}
	if layout.Looks.Path != "" {
		listing.Looks = &Looks{map[string]LookFile{}}
	}
	for _, s := range w.sorted() {
		listing.add(s, w)
	}
	if err := layout.check(ctx, listing.Jobs, listing.Looks); err != nil {
		return nil, err
	}
	return listing, nil
}

// sorted returns each source once, in an order that is the same whatever the
// order of the arguments, the system and the folder in which the tree lies.
func (w *walker) sorted() []source {
	slices.SortFunc(w.sources, func(a, b source) int {
		return cmp.Or(strings.Compare(filepath.ToSlash(a.absolute), filepath.ToSlash(b.absolute)), strings.Compare(a.path, b.path))
	})
	return slices.CompactFunc(w.sources, func(a, b source) bool {
		return a.absolute == b.absolute && (a.path == b.path || samefile.Is(a.path, b.path))
	})
}

func (l *Listing) add(s source, w *walker) {
	job, name := Job{Source: s.path}, filepath.Base(s.absolute)
	if rel, err := filepath.Rel(w.top, s.absolute); w.Recursive && err == nil && filepath.IsLocal(rel) {
		name = rel
	}
	switch {
	case w.Dir != "":
		job.Output = join(w.Dir, outputName(name, s.format, w.Format))
	case w.InPlace:
		job.Output = s.path
	}
	if w.InPlace && samefile.Is(job.Source, job.Output) {
		// A file that is reached by two names must not be graded twice.
		_, again := w.replaced.Claim(job.Output, job.Source)
		if _, reference := w.references.Find(job.Source); reference || again {
			l.Ignored = append(l.Ignored, Ignored{s.path, InUse})
			return
		}
	}
	if l.Jobs = append(l.Jobs, job); l.Looks != nil {
		l.Looks.bySource[job.Source] = w.Looks.Named(stem(name))
	}
}

// OutputFormat returns the format in which to write a picture that was read
// as source: the same if that can be written, JPEG for HEIC and AVIF, which
// hold photographs, TIFF for a camera's raw file, and otherwise PNG.
func OutputFormat(source imagefile.Format) imagefile.Format {
	switch {
	case source.Writable():
		return source
	case source == imagefile.HEIC || source == imagefile.AVIF:
		return imagefile.JPEG
	case source == imagefile.Raw:
		return imagefile.TIFF
	}
	return imagefile.PNG
}

// OutputName returns the name, without a folder, for the result of the image
// file at source: its own, with the extension changed if that does not fit the
// format. Format 0 asks for the [OutputFormat].
func OutputName(source string, format imagefile.Format) string {
	own, _ := identify(source)
	return outputName(filepath.Base(source), own, format)
}

func outputName(name string, own, format imagefile.Format) string {
	format = cmp.Or(format, OutputFormat(own))
	named, ok := imagefile.FormatOf(name)
	if named == format {
		return name
	}
	if ok {
		name = strings.TrimSuffix(name, filepath.Ext(name))
	}
	return name + format.Extension()
}

// check refuses jobs that would lose a file.
func (l Layout) check(ctx context.Context, jobs []Job, looks *Looks) error {
	var inputs samefile.Inputs
	for _, path := range slices.Concat(l.References, l.Auxiliary) {
		inputs.Add(path)
	}
	for _, job := range jobs {
		inputs.Add(job.Source)
	}
	var outputs samefile.Outputs
	claim := func(output, owner string, mayBeInput bool) error {
		if !mayBeInput {
			if input, ok := inputs.Find(output); ok {
				return fmt.Errorf("%s %w %s", output, ErrOverwrite, input)
			}
		}
		if earlier, taken := outputs.Claim(output, owner); taken {
			return fmt.Errorf("%s and %s %w %s", earlier, owner, ErrCollision, output)
		}
		return ctx.Err()
	}
	for _, path := range l.Extra {
		if err := claim(path, path, false); err != nil {
			return err
		}
	}
	for _, job := range jobs {
		if look, ok := looks.Of(job.Source); ok {
			if err := cmp.Or(claim(look.Path, "the look of "+job.Source, false), look.Check()); err != nil {
				return err
			}
		}
		if job.Output == "" {
			continue
		}
		if err := claim(job.Output, job.Source, l.InPlace && samefile.Is(job.Source, job.Output)); err != nil {
			return err
		}
	}
	return nil
}

// join is [filepath.Join] without the tidying that would break "link/..".
func join(dir, name string) string {
	if dir == "." {
		return name
	}
	if os.IsPathSeparator(dir[len(dir)-1]) || dir == filepath.VolumeName(dir) && strings.HasSuffix(dir, ":") {
		return dir + name
	}
	return dir + string(filepath.Separator) + name
}
