package cli

import (
	"errors"
	"fmt"
	"io/fs"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/otcolor/otcolor/colorxfer"
	"github.com/otcolor/otcolor/colorxfer/imagefile"
	"github.com/otcolor/otcolor/ot"
)

// ErrReported ends a run whose failures have already been printed.
var ErrReported = errors.New("some work failed")

// A usageError is a fault in the command line, found before any work.
type usageError string

// Usagef returns the error for wrong usage. By convention a hint follows a semicolon.
func Usagef(format string, args ...any) error { return usageError(fmt.Sprintf(format, args...)) }

func (e usageError) Error() string { return string(e) }

// line points to the usage of the command unless the error has its own hint.
func (e usageError) line(command string) string {
	if strings.Contains(string(e), "; ") {
		return string(e)
	}
	return fmt.Sprintf("%s; see '%s --help'", e, command)
}

// Explain words an error for the user: without the name of the system call,
// and with the way out where a flag offers one.
func Explain(err error) string {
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

// flagError rewords pflag's errors, which quote Go's number parsers.
func flagError(flags *pflag.FlagSet, err error) error {
	var (
		invalid *pflag.InvalidValueError
		missing *pflag.ValueRequiredError
		unknown *pflag.NotExistError
		number  *strconv.NumError
	)
	switch {
	case errors.As(err, &invalid):
		hint := invalid.Unwrap().Error()
		if errors.As(err, &number) {
			hint = map[string]string{"ParseFloat": "use a number such as 0.5", "ParseBool": "it takes no value"}[number.Func]
			if hint == "" {
				hint = "use a whole number"
			}
		}
		return Usagef("--%s cannot be %q; %s", invalid.GetFlag().Name, invalid.GetValue(), hint)
	case errors.As(err, &missing):
		return Usagef("--%s needs a value", missing.GetFlag().Name)
	case errors.As(err, &unknown) && unknown.GetSpecifiedShortnames() == "":
		if near := nearestFlag(flags, unknown.GetSpecifiedName()); near != "" {
			return Usagef("unknown flag --%s; did you mean --%s?", unknown.GetSpecifiedName(), near)
		}
	}
	return Usagef("%v", err)
}

// nearestFlag returns the flag that starts most like name, if one stands out.
func nearestFlag(flags *pflag.FlagSet, name string) (nearest string) {
	longest := 2
	flags.VisitAll(func(f *pflag.Flag) {
		n := 0
		for n < min(len(name), len(f.Name)) && name[n] == f.Name[n] {
			n++
		}
		if n > longest {
			longest, nearest = n, f.Name
		}
	})
	return nearest
}
