package main

import (
	"errors"
	"fmt"
	"io/fs"
	"strings"

	"github.com/otcolor/otcolor/colorxfer"
	"github.com/otcolor/otcolor/colorxfer/imagefile"
	"github.com/otcolor/otcolor/ot"
)

// A usageError is a fault in the command line, found before any work.
type usageError string

// usagef returns a usageError. By convention a hint follows a semicolon.
func usagef(format string, args ...any) error { return usageError(fmt.Sprintf(format, args...)) }

func (e usageError) Error() string { return string(e) }

// line points to the usage of the command unless the error has its own hint.
func (e usageError) line(command string) string {
	if strings.Contains(string(e), "; ") {
		return string(e)
	}
	return fmt.Sprintf("%s; see '%s --help'", e, command)
}

// explain words an error for the user: without the name of the system call,
// and with the way out where a flag offers one.
func explain(err error) string {
	text := err.Error()
	if path, ok := errors.AsType[*fs.PathError](err); ok {
		text = strings.Replace(text, path.Error(), path.Path+": "+path.Err.Error(), 1)
	}
	switch {
	case errors.Is(err, imagefile.ErrTooLarge) && strings.Contains(text, "pixels is more than the limit"):
		return text + "; raise it with --max-pixels"
	case errors.Is(err, colorxfer.ErrNothingShared):
		return text + "; to take the colours of an unrelated photo, use --match look"
	case errors.Is(err, ot.ErrNoDevice):
		return text + "; use --device cpu"
	}
	return text
}
