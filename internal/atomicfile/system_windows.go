package atomicfile

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/rogpeppe/go-internal/robustio"
	"golang.org/x/sys/windows"
)

// nonBlocking is no flag here, since opening a pipe does not wait.
const nonBlocking = 0

// realFolder leaves to the system what EvalSymlinks cannot pass: junctions,
// mounted volumes and some virtual drives. A junction on a share must be left
// to it in any case, since it names a folder of the server's.
func realFolder(dir string) (string, error) {
	dir, err := filepath.Abs(dir)
	if err != nil {
		return "", err
	}
	if real, err := filepath.EvalSymlinks(dir); err == nil {
		return real, nil
	}
	return dir, nil
}

// Being open is the lock, since a draft is removed only by one who has it alone.

func hold(*os.File, string) bool { return true }

func removeAbandoned(name string) {
	if alone, err := open(name, windows.DELETE, 0, windows.FILE_FLAG_DELETE_ON_CLOSE); err == nil {
		windows.CloseHandle(alone)
	}
}

// open is for the modes of sharing that [os.OpenFile] does not offer.
func open(name string, access, share, flags uint32) (windows.Handle, error) {
	wide, err := windows.UTF16PtrFromString(name)
	if err != nil {
		return windows.InvalidHandle, err
	}
	return windows.CreateFile(wide, access, share, nil, windows.OPEN_EXISTING, flags|windows.FILE_FLAG_OPEN_REPARSE_POINT, 0)
}

func checkWritable(path string) error {
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	if errors.Is(err, windows.ERROR_SHARING_VIOLATION) {
		return nil // its reader may be gone by the time of the rename
	}
	if err != nil {
		return err
	}
	return file.Close()
}

func setBlocking(*os.File) {}

func copyOwner(*os.File, fs.FileInfo) {}

// rename retries for two seconds, because virus scanners, indexers and cloud
// drives open every new file for a moment.
func rename(file *os.File, name, target string) error {
	// file would block the rename. This handle allows it, and keeps the lock.
	const shareAll = windows.FILE_SHARE_READ | windows.FILE_SHARE_WRITE | windows.FILE_SHARE_DELETE
	if lock, err := open(name, windows.GENERIC_READ, shareAll, 0); err == nil {
		defer windows.CloseHandle(lock)
	}
	if err := file.Close(); err != nil {
		return err
	}
	return robustio.Rename(name, target)
}

func remove(file *os.File, name string) {
	file.Close()
	os.Remove(name)
}
