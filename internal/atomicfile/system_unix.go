//go:build unix

package atomicfile

import (
	"io/fs"
	"os"
	"path/filepath"
	"syscall"

	"golang.org/x/sys/unix"
)

// nonBlocking keeps the opening of a pipe from waiting for a reader beyond recall.
const nonBlocking = syscall.O_NONBLOCK

func realFolder(dir string) (string, error) { return filepath.EvalSymlinks(dir) }

// lock reports false if another writer holds file. On a file system without
// locks nobody does.
func lock(file *os.File) bool {
	return unix.Flock(int(file.Fd()), unix.LOCK_EX|unix.LOCK_NB) != unix.EWOULDBLOCK
}

// hold locks file and reports whether it still goes by name.
func hold(file *os.File, name string) bool {
	if !lock(file) {
		return false
	}
	opened, err := file.Stat()
	if err != nil {
		return false
	}
	named, err := os.Lstat(name)
	return err == nil && os.SameFile(opened, named)
}

func removeAbandoned(name string) {
	file, err := os.OpenFile(name, os.O_WRONLY|unix.O_NOFOLLOW|unix.O_NONBLOCK, 0)
	if err != nil {
		return
	}
	defer file.Close()
	if hold(file, name) {
		os.Remove(name)
	}
}

func checkWritable(path string) error { return unix.Access(path, unix.W_OK) }

func setBlocking(file *os.File) { unix.SetNonblock(int(file.Fd()), false) }

func copyOwner(file *os.File, old fs.FileInfo) {
	if stat, ok := old.Sys().(*syscall.Stat_t); ok && file.Chown(int(stat.Uid), int(stat.Gid)) != nil {
		file.Chown(-1, int(stat.Gid))
	}
}

// The file stays open, and so locked, until its temporary name is gone.

func rename(_ *os.File, name, target string) error { return os.Rename(name, target) }

func remove(_ *os.File, name string) { os.Remove(name) }
