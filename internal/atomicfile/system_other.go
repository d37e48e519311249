//go:build !unix && !windows

package atomicfile

import (
	"io/fs"
	"os"
	"path/filepath"
)

// WebAssembly has no file locks, so the draft of a killed process cannot be told
// from a living one's, and stays. It has no owners or blocking modes either.

const nonBlocking = 0

func realFolder(dir string) (string, error) { return filepath.EvalSymlinks(dir) }

func hold(*os.File, string) bool { return true }

func removeAbandoned(string) {}

func checkWritable(path string) error {
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	return file.Close()
}

func setBlocking(*os.File) {}

func copyOwner(*os.File, fs.FileInfo) {}

func rename(_ *os.File, name, target string) error { return os.Rename(name, target) }

func remove(_ *os.File, name string) { os.Remove(name) }
