package main

import (
	"os"
	"path/filepath"
	"strings"

	"github.com/otcolor/otcolor/internal/filemode"
)

func exists(name string) bool {
	_, err := os.Stat(name)
	return err == nil
}

func isFolder(name string) bool {
	info, err := os.Stat(name)
	return err == nil && info.IsDir() && name != stdio
}

// isStream reports whether name is a pipe, a device or an open descriptor.
func isStream(name string) bool {
	info, err := os.Stat(name)
	return err == nil && !info.IsDir() && (!filemode.IsFile(info.Mode()) || name == os.Stdout.Name() || strings.HasPrefix(name, "/dev/fd/"))
}

// namesFolder reports whether name is a folder, or is written as one.
func namesFolder(name string) bool {
	return name != "" && (isFolder(name) || name == withSeparator(name))
}

func withSeparator(dir string) string {
	if os.IsPathSeparator(dir[len(dir)-1]) {
		return dir
	}
	return dir + string(filepath.Separator)
}

func isCubeName(name string) bool { return strings.EqualFold(filepath.Ext(name), ".cube") }

// inputName is how messages speak of an input.
func inputName(name string) string {
	if name == stdio {
		return "standard input"
	}
	return name
}
