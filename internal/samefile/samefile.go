// Package samefile tells when two names stand for one file, so that no output
// destroys an input or another output.
package samefile

import (
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/otcolor/otcolor/internal/filemode"
)

const separator = string(filepath.Separator)

// Is reports whether a and b both exist and are one file or folder.
func Is(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}

// Resolve returns the absolute name, free of links, of the file that a write
// to path would reach once its folders were made.
func Resolve(path string) string {
	const maxLinks = 40
	var here string
	rest := enter(&here, absolute(path))
	for links := 0; len(rest) > 0; {
		next := filepath.Join(here, rest[0])
		rest = rest[1:]
		if target, err := os.Readlink(next); err == nil && links < maxLinks {
			links++
			rest = append(enter(&here, target), rest...)
		} else {
			here = next
		}
	}
	return here
}

// absolute tidies path no more than the system does. Windows drops "link\.." by
// its spelling, and dots at the end of a name; the others follow the link.
func absolute(path string) string {
	if runtime.GOOS == "windows" {
		if full, err := filepath.Abs(path); err == nil {
			return full
		}
	} else if here, err := os.Getwd(); err == nil && !filepath.IsAbs(path) {
		return here + separator + path
	}
	return path
}

// enter splits path into names, and moves here to the root if path starts there.
func enter(here *string, path string) []string {
	volume := filepath.VolumeName(path)
	path = filepath.FromSlash(path[len(volume):])
	if rooted := strings.HasPrefix(path, separator); volume != "" && !rooted {
		*here, _ = filepath.Abs(volume)
	} else if rooted {
		if volume == "" {
			volume = filepath.VolumeName(*here)
		}
		*here = volume + separator
	}
	return strings.FieldsFunc(path, func(r rune) bool { return r == filepath.Separator })
}

// Inputs is a set of existing files, which it knows under any name, link or
// spelling. The zero value is empty.
type Inputs struct {
	// Only paths are kept, which is a small part of what a FileInfo takes.
	paths map[stamp][]string
}

// A stamp is equal for all names of a file, and seldom for two files.
type stamp struct{ size, modified int64 }

func stampOf(info fs.FileInfo) stamp { return stamp{info.Size(), info.ModTime().UnixNano()} }

// Add puts the file at path in the set, unless it is a folder, a device or a pipe.
func (in *Inputs) Add(path string) {
	info, err := os.Stat(path)
	if err != nil || !filemode.IsFile(info.Mode()) {
		return
	}
	if in.paths == nil {
		in.paths = map[stamp][]string{}
	}
	in.paths[stampOf(info)] = append(in.paths[stampOf(info)], path)
}

// Find returns the member that a write to path would reach, if there is one.
func (in *Inputs) Find(path string) (member string, ok bool) {
	if len(in.paths) == 0 {
		return "", false
	}
	info, err := os.Stat(path)
	if err != nil {
		if info, err = os.Stat(Resolve(path)); err != nil {
			return "", false
		}
	}
	for _, member := range in.paths[stampOf(info)] {
		if other, err := os.Stat(member); err == nil && os.SameFile(info, other) {
			return member, true
		}
	}
	return "", false
}

// Outputs is a set of files that need not exist yet. The zero value is empty.
type Outputs struct {
	claims map[string][]claim // by folded name
}

type claim struct{ path, owner string }

// Claim reserves path for owner. If an earlier claim would write the same
// file, it returns that claim's owner instead.
func (out *Outputs) Claim(path, owner string) (earlier string, taken bool) {
	path = Resolve(path)
	key := strings.ToLower(norm.NFC.String(path))
	for _, c := range out.claims[key] {
		if c.path == path || confused(c.path, path) {
			return c.owner, true
		}
	}
	if out.claims == nil {
		out.claims = map[string][]claim{}
	}
	out.claims[key] = append(out.claims[key], claim{path, owner})
	return "", false
}

// confused reports whether the file system takes a and b, which differ only in
// case or in how accents are encoded, for one name. That depends on the disk
// rather than the system, so it is tried out. In doubt the answer is yes.
func confused(a, b string) bool {
	dir := filepath.Dir(a)
	for !Is(dir, dir) && dir != filepath.Dir(dir) {
		dir = filepath.Dir(dir)
	}
	trial, err := os.MkdirTemp(dir, ".otcolor-")
	if err != nil {
		return true
	}
	defer os.RemoveAll(trial)
	a, b = filepath.Join(trial, a[len(filepath.VolumeName(a)):]), filepath.Join(trial, b[len(filepath.VolumeName(b)):])
	return os.MkdirAll(a, 0o700) != nil || Is(a, b)
}
