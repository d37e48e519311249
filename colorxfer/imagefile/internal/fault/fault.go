// Package fault holds the kinds of error that the format packages share.
package fault

import (
	"errors"
	"fmt"
)

// The kinds. Package imagefile exports and describes them.
var (
	ErrNotImage    = errors.New("not an image")
	ErrMalformed   = errors.New("damaged image")
	ErrUnsupported = errors.New("unsupported image")
	ErrTooLarge    = errors.New("image too large")
)

// ErrTruncated is the [ErrMalformed] of a file that ends too soon.
var ErrTruncated = Malformed("the file is truncated")

// Malformed returns an [ErrMalformed] with a cause.
func Malformed(format string, args ...any) error { return wrap(ErrMalformed, format, args) }

// Unsupported returns an [ErrUnsupported] with a cause.
func Unsupported(format string, args ...any) error { return wrap(ErrUnsupported, format, args) }

// TooLarge returns an [ErrTooLarge] with a cause.
func TooLarge(format string, args ...any) error { return wrap(ErrTooLarge, format, args) }

// As returns an error of the given kind that reads as message alone.
func As(kind error, message string) error { return labelled{kind, message} }

func wrap(kind error, format string, args []any) error {
	return fmt.Errorf("%w: %s", kind, fmt.Sprintf(format, args...))
}

type labelled struct {
	kind    error
	message string
}

func (e labelled) Error() string { return e.message }
func (e labelled) Unwrap() error { return e.kind }

// Recover, when deferred, turns a decoder's panic into an [ErrMalformed] in *err.
func Recover(err *error) {
	if p := recover(); p != nil {
		*err = Malformed("the decoder failed: %v", p)
	}
}

// ErrCameraRaw is the TIFF reader's answer to a raw file, whose first page may be only a thumbnail.
var ErrCameraRaw = Unsupported("a camera raw file")
