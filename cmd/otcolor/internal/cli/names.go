package cli

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/otcolor/otcolor/internal/filemode"
	"github.com/otcolor/otcolor/internal/samefile"
)

// Stdio is the file name that stands for standard input or output.
const Stdio = "-"

// Exists reports whether there is a file or folder of that name.
func Exists(name string) bool {
	_, err := os.Stat(name)
	return err == nil
}

// IsFolder is false for [Stdio], whatever is on disk.
func IsFolder(name string) bool {
	info, err := os.Stat(name)
	return err == nil && info.IsDir() && name != Stdio
}

// IsStream reports whether name is a pipe, a device or an open descriptor.
func IsStream(name string) bool {
	info, err := os.Stat(name)
	return err == nil && !info.IsDir() && (!filemode.IsFile(info.Mode()) || name == os.Stdout.Name() || strings.HasPrefix(name, "/dev/fd/"))
}

// NamesFolder reports whether name is a folder, or is written as one.
func NamesFolder(name string) bool {
	return name != "" && (IsFolder(name) || name == WithSeparator(name))
}

// WithSeparator makes dir end in a separator.
func WithSeparator(dir string) string {
	if os.IsPathSeparator(dir[len(dir)-1]) {
		return dir
	}
	return dir + string(filepath.Separator)
}

// InputName is how messages speak of an input.
func InputName(name string) string {
	if name == Stdio {
		return "standard input"
	}
	return name
}

// OpenInput opens a file or standard input.
func OpenInput(name string) (io.ReadCloser, error) {
	if name == Stdio {
		return io.NopCloser(os.Stdin), nil
	}
	return os.Open(name)
}

// AddInput puts name in a set, and covers a file that the shell has put on standard input.
func AddInput(set *samefile.Inputs, name string) {
	if name == Stdio {
		name = os.Stdin.Name()
	}
	set.Add(name)
}

// Blame makes err, which may be nil, name the input that caused it.
func Blame(name string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", InputName(name), err)
}

// WarnAbout prints the warnings about an input, under its name.
func (a *App) WarnAbout(name string, warnings []string) {
	for _, warning := range warnings {
		a.Warnf("%s: %s", InputName(name), warning)
	}
}
