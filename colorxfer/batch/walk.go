package batch

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/otcolor/otcolor/colorxfer/imagefile"
	"github.com/otcolor/otcolor/internal/filemode"
	"github.com/otcolor/otcolor/internal/samefile"
)

// A walker gathers the sources for one call of [List].
type walker struct {
	Layout
	references, auxiliary, extra samefile.Inputs
	replaced                     samefile.Outputs

	sources []source
	ignored []Ignored
	top     string // the deepest folder that holds all that was named
}

type source struct {
	path, absolute string
	format         imagefile.Format // 0 if unknown
}

func newWalker(layout Layout) *walker {
	w := &walker{Layout: layout}
	for set, paths := range map[*samefile.Inputs][]string{&w.references: w.References, &w.auxiliary: w.Auxiliary, &w.extra: w.Extra} {
		for _, path := range paths {
			set.Add(path)
		}
	}
	return w
}

func (w *walker) ignore(path string, why Reason) { w.ignored = append(w.ignored, Ignored{path, why}) }

// addNamed takes a path that the caller gave. It may come from a shell's
// wildcard, so it is sifted too.
func (w *walker) addNamed(ctx context.Context, path string, alone bool) error {
	absolute, err := filepath.Abs(path)
	if err != nil {
		return err
	}
	info, err := os.Stat(path)
	switch {
	case err != nil:
		w.addUnreadable(path, absolute)
	case !info.IsDir():
		w.raiseTop(filepath.Dir(absolute))
		if strings.HasPrefix(info.Name(), "._") {
			w.ignore(path, Hidden)
		} else {
			w.addFile(path, absolute, !w.InPlace || w.Dir != "")
		}
	case !alone && !w.InPlace && samefile.Is(path, w.Dir):
		// The top must be as it was before the folder was made.
		w.ignore(path, InUse)
	default:
		w.raiseTop(absolute)
		return w.addFolder(ctx, path, absolute)
	}
	return ctx.Err()
}

func (w *walker) raiseTop(folder string) {
	if w.top == "" {
		w.top = folder
	}
	for w.top != filepath.Dir(w.top) {
		if rel, err := filepath.Rel(w.top, folder); err == nil && filepath.IsLocal(rel) {
			return
		}
		w.top = filepath.Dir(w.top)
	}
}

// addUnreadable leaves it to the job to meet the same error and report it.
func (w *walker) addUnreadable(path, absolute string) {
	format, _ := imagefile.FormatOf(path)
	w.sources = append(w.sources, source{path, absolute, format})
}

// systemFolders hold thumbnails and deleted files without a dot to hide them.
var systemFolders = []string{"@eaDir", "#recycle", "__MACOSX", "$RECYCLE.BIN", "System Volume Information", "lost+found"}

func (w *walker) addFolder(ctx context.Context, dir, absoluteDir string) error {
	entries, err := os.ReadDir(dir)
	if err != nil {
		w.addUnreadable(dir, absoluteDir)
		return nil
	}
	for _, entry := range entries {
		if err := ctx.Err(); err != nil {
			return err
		}
		name := entry.Name()
		path, absolute := join(dir, name), filepath.Join(absoluteDir, name)
		switch {
		case name[0] == '.' || slices.Contains(systemFolders, name):
			w.ignore(path, Hidden)
		case !entry.IsDir():
			if _, written := w.extra.Find(path); written { // by an earlier run
				w.ignore(path, InUse)
			} else {
				w.addFile(path, absolute, false)
			}
		case samefile.Is(path, w.Dir):
			w.ignore(path, InUse)
		case !w.Recursive:
			w.ignore(path, Subfolder)
		default:
			if err := w.addFolder(ctx, path, absolute); err != nil {
				return err
			}
		}
	}
	return nil
}

func (w *walker) addFile(path, absolute string, mayBeRaw bool) {
	format, why := identify(path)
	if format == imagefile.Raw && !mayBeRaw {
		why = Unsupported
	}
	if _, used := w.auxiliary.Find(path); used {
		why = InUse
	}
	if why != 0 {
		w.ignore(path, why)
		return
	}
	w.sources = append(w.sources, source{path, absolute, format})
}

// strayEndings go by name, because their content can pass for a photograph's: a
// camera's thumbnail is a JPEG, and a backup is anything.
var strayEndings = strings.Fields(`.thm .bak .tmp .part .crdownload _original ~`)

// identify returns the format of an image file, or why it is none.
func identify(path string) (imagefile.Format, Reason) {
	name := strings.ToLower(filepath.Base(path))
	info, err := os.Stat(path)
	format, named := imagefile.FormatOf(name)
	switch {
	case err == nil && info.IsDir():
		return 0, LinkedFolder
	case err == nil && !filemode.IsFile(info.Mode()):
		return 0, NotImage
	case named:
		return format, 0
	case slices.ContainsFunc(strayEndings, func(ending string) bool { return strings.HasSuffix(name, ending) }):
		return 0, NotImage
	}
	header, err := imagefile.Probe(path)
	switch {
	case errors.Is(err, imagefile.ErrUnsupported):
		return 0, Unsupported
	case err != nil:
		return 0, NotImage
	}
	return header.Format, 0
}
