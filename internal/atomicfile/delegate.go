package atomicfile

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"

	"github.com/otcolor/otcolor/internal/filemode"
)

var errNotRegular = errors.New("not a regular file")

// Delegate is [Write] for a file that another program writes. It calls fill
// with the absolute name of an empty file, which the program may open, truncate
// and seek in, but not replace. A device or a pipe at path is refused.
func Delegate(ctx context.Context, path string, fill func(name string) error) error {
	old, err := os.Stat(path)
	if err == nil && !filemode.IsFile(old.Mode()) {
		return failure(path, errNotRegular)
	} else if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return failure(path, err)
	}
	target, err := followLinks(path)
	if err != nil {
		return failure(path, err)
	}
	draft, err := newDraft(target, old)
	if err != nil {
		return failure(path, err)
	}
	defer draft.discard()
	name, err := draft.nameForOthers()
	if err != nil {
		return failure(path, err)
	}
	if err = fill(name); ctx.Err() != nil {
		return ctx.Err()
	} else if err != nil {
		return err
	}
	return failure(path, draft.publish())
}

// nameForOthers returns a name by which another process can open the draft,
// whatever its working folder.
func (d *draft) nameForOthers() (string, error) {
	if d.name == "" { // which happens only where there is a /proc
		self, err := filepath.EvalSymlinks("/proc/self")
		return filepath.Join(self, "fd", strconv.Itoa(int(d.file.Fd()))), err
	}
	if filepath.IsAbs(d.name) {
		return d.name, nil
	}
	// The name may start with "..", which must leave the real working folder.
	here, err := os.Getwd()
	if err == nil && filepath.Separator == '/' {
		return here + "/" + d.name, nil
	}
	return filepath.Abs(d.name)
}
