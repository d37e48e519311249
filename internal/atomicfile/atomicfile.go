// Package atomicfile writes a file so that it appears whole or not at all.
package atomicfile

import (
	"bufio"
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"time"

	"github.com/otcolor/otcolor/internal/filemode"
)

// Write calls fill with a buffered writer and puts the result at path. After
// an error, a panic or a cancellation nothing new is left and an existing file
// is intact. Errors of the file system are [*fs.PathError] values that name
// path; those of fill and ctx are returned as they are.
//
// An existing file keeps its permissions, and is refused if they forbid
// writing. A symbolic link stays, and its target is replaced. A device or a
// pipe cannot be replaced, so it is written to directly.
//
// A killed process leaves nothing on Linux. Elsewhere it may leave a hidden
// file, which the next Write to the same path removes.
func Write(ctx context.Context, path string, fill func(io.Writer) error) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	old, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
	case err != nil:
		return failure(path, err)
	case old.IsDir():
		return failure(path, syscall.EISDIR)
	case !filemode.IsFile(old.Mode()):
		return stream(ctx, path, fill)
	}
	target, err := followLinks(path)
	if errors.Is(err, errDescriptor) {
		return stream(ctx, path, fill)
	}
	if err != nil {
		return failure(path, err)
	}
	draft, err := newDraft(target, old)
	if err != nil {
		return failure(path, err)
	}
	defer draft.discard()
	if err := pour(ctx, draft.file, path, fill); err != nil {
		return err
	}
	return failure(path, draft.publish())
}

// errDescriptor reports a name such as /dev/stdout, which stands for a file
// that is already open and must not be swapped under its holder.
var errDescriptor = errors.New("names an open descriptor")

// followLinks returns the name that path finally stands for, which need not exist.
func followLinks(path string) (string, error) {
	const maxLinks = 40
	for range maxLinks {
		dir, name := filepath.Split(path)
		dir, err := realFolder(dir + ".")
		if err != nil {
			return "", err
		}
		if name == "" {
			return "", syscall.EISDIR
		}
		if dir == "/dev/fd" || strings.HasPrefix(dir, "/proc/") {
			return "", errDescriptor
		}
		path = filepath.Join(dir, name)
		next, err := os.Readlink(path)
		if err != nil {
			return path, nil
		}
		switch {
		case filepath.IsAbs(next):
			path = next
		case strings.HasPrefix(next, string(filepath.Separator)): // on Windows, from the top of the link's drive
			path = filepath.VolumeName(dir) + next
		default:
			// Join would resolve ".." by spelling alone, ignoring linked folders.
			path = dir + string(filepath.Separator) + next
		}
	}
	return "", syscall.ELOOP
}

// stream writes straight to path. Opening and writing a pipe both wait for its
// reader, and both end with ctx.
func stream(ctx context.Context, path string, fill func(io.Writer) error) error {
	file, err := openStream(ctx, path)
	if err != nil {
		return err
	}
	defer file.Close()
	defer context.AfterFunc(ctx, func() { file.SetWriteDeadline(time.Now()) })()
	if err := pour(ctx, file, path, fill); err != nil {
		return err
	}
	return failure(path, file.Close())
}

func openStream(ctx context.Context, path string) (*os.File, error) {
	for {
		file, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND|nonBlocking, 0)
		if err == nil && file.SetWriteDeadline(time.Time{}) != nil {
			// The runtime does not poll this file, as with pipes on macOS, so writes must block.
			setBlocking(file)
		}
		if !errors.Is(err, syscall.ENXIO) || !isPipe(path) {
			return file, failure(path, err)
		}
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-time.After(10 * time.Millisecond):
		}
	}
}

func isPipe(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode()&fs.ModeNamedPipe != 0
}

func pour(ctx context.Context, file *os.File, path string, fill func(io.Writer) error) error {
	w := bufio.NewWriterSize(sink{ctx, file, path}, 64<<10)
	err := fill(w)
	if err == nil {
		err = w.Flush()
	}
	if ctx.Err() != nil {
		return ctx.Err()
	}
	return err
}

// sink stops at cancellation and reports errors under the caller's name for the file.
type sink struct {
	ctx  context.Context
	file *os.File
	path string
}

func (s sink) Write(p []byte) (int, error) {
	if err := s.ctx.Err(); err != nil {
		return 0, err
	}
	n, err := s.file.Write(p)
	return n, failure(s.path, err)
}

// failure restates err, which may be nil, without any temporary name.
func failure(path string, err error) error {
	if err == nil {
		return nil
	}
	if cause := errors.Unwrap(err); cause != nil {
		err = cause
	}
	return &fs.PathError{Op: "write", Path: path, Err: err}
}
