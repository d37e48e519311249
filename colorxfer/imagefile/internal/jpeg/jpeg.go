// Package jpeg reads and writes JPEG pictures on all cores.
//
// It reads what cameras and editors save: 8-bit sequential and progressive
// Huffman files in grey, YCbCr, RGB, CMYK and YCCK, with any subsampling. It
// writes baseline JFIF. Metadata passes through as opaque [Segment] values.
package jpeg

import (
	"errors"
	"fmt"
)

// Every error about a file or a picture wraps one of these.
var (
	// ErrMalformed means that the data breaks the rules of the format.
	ErrMalformed = errors.New("corrupt JPEG")
	// ErrTruncated means that the data ends before the picture does.
	ErrTruncated = errors.New("truncated JPEG")
	// ErrUnsupported means a valid file of a kind that this package does not read.
	ErrUnsupported = errors.New("unsupported JPEG")
	// ErrTooLarge means a picture past the caller's limit or the format's.
	ErrTooLarge = errors.New("too large")
)

func malformed(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrMalformed, fmt.Sprintf(format, args...))
}

func unsupported(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrUnsupported, fmt.Sprintf(format, args...))
}

func truncated(where string) error {
	return fmt.Errorf("%w: the file ends %s", ErrTruncated, where)
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }

func roundUp(a, multiple int) int { return ceilDiv(a, multiple) * multiple }
