package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"runtime"
	"runtime/debug"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/otcolor/otcolor/internal/simd"
	"github.com/otcolor/otcolor/ot"
)

// commonFlags are those that every command takes.
type commonFlags struct {
	json, quiet, verbose bool
	help, version        bool
	device               ot.Device
	maxPixels            int64 // 0 is the default
}

// flagSet returns a set with the common flags, for a command to add its own.
// The usage is written by hand, so flags need no description.
func (a *app) flagSet() *pflag.FlagSet {
	flags := pflag.NewFlagSet(a.name, pflag.ContinueOnError)
	flags.SetOutput(io.Discard)
	flags.BoolVar(&a.json, "json", false, "")
	flags.BoolVarP(&a.quiet, "quiet", "q", false, "")
	flags.BoolVarP(&a.verbose, "verbose", "v", false, "")
	flags.BoolVarP(&a.help, "help", "h", false, "")
	flags.BoolVar(&a.version, "version", false, "")
	flags.Func("device", "", func(s string) error {
		if a.device.UnmarshalText([]byte(s)) != nil {
			return errors.New("use auto, cpu or cuda")
		}
		return nil
	})
	flags.Func("max-pixels", "", func(s string) (err error) {
		a.maxPixels, err = parsePixels(s)
		return err
	})
	return flags
}

// errAnswered ends a run that asked only for the usage or the version.
var errAnswered = errors.New("nothing more to do")

// helpGiven is the errAnswered of --help. It lets [describeAll] learn of a command by asking it.
type helpGiven struct {
	flags *pflag.FlagSet
	usage string
}

func (helpGiven) Error() string { return errAnswered.Error() }
func (helpGiven) Unwrap() error { return errAnswered }

// parse reads args into flags and returns the arguments that remain, with
// their wildcards expanded on Windows. It answers --help, with usage, and
// --version. The command returns any error as it is.
func (a *app) parse(flags *pflag.FlagSet, args []string, usage string) ([]string, error) {
	if err := flags.Parse(args); err != nil {
		return nil, flagError(flags, err)
	}
	switch {
	case a.help:
		return nil, cmp.Or[error](a.print(usage), helpGiven{flags, usage})
	case a.version:
		return nil, cmp.Or(a.print(versionLine()), errAnswered)
	case a.quiet && a.verbose:
		return nil, usagef("--quiet and --verbose contradict each other; drop one")
	}
	return expandWildcards(flags.Args()...)
}

// releaseVersion is set by the linker, in scripts/release.sh.
var releaseVersion string

func version() string {
	var module string
	if info, ok := debug.ReadBuildInfo(); ok {
		module = info.Main.Version
	}
	return cmp.Or(releaseVersion, module, "(devel)")
}

func versionLine() string {
	return fmt.Sprintf("otcolor %s (%s, %s/%s, %s kernels)\n", version(), runtime.Version(), runtime.GOOS, runtime.GOARCH, simd.Best())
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
		return usagef("--%s cannot be %q; %s", invalid.GetFlag().Name, invalid.GetValue(), hint)
	case errors.As(err, &missing):
		return usagef("--%s needs a value", missing.GetFlag().Name)
	case errors.As(err, &unknown) && unknown.GetSpecifiedShortnames() == "":
		if near := nearestFlag(flags, unknown.GetSpecifiedName()); near != "" {
			return usagef("unknown flag --%s; did you mean --%s?", unknown.GetSpecifiedName(), near)
		}
	}
	return usagef("%v", err)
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

// parsePixels reads a count such as 2000000, 2e6 or 2M.
func parsePixels(s string) (int64, error) {
	unit := 1.0
	if digits, ok := strings.CutSuffix(strings.ToUpper(s), "M"); ok {
		s, unit = digits, 1e6
	}
	n, err := strconv.ParseFloat(s, 64)
	if n = math.Round(n * unit); err != nil || !(n >= 1 && n <= 1e15) {
		return 0, errors.New("use a number of pixels such as 50000000 or 50M")
	}
	return int64(n), nil
}

// intFlag declares a flag that takes a whole number from lo to hi.
func intFlag(flags *pflag.FlagSet, p *int, name, short string, lo, hi int) {
	flags.FuncP(name, short, "", func(s string) error {
		n, err := strconv.Atoi(s)
		if err != nil || n < lo || n > hi {
			return fmt.Errorf("use a whole number from %d to %d", lo, hi)
		}
		*p = n
		return nil
	})
}

// pathFlag declares a flag that takes one file name. An empty name is most
// often an unset shell variable, and must not pass for an absent flag.
func pathFlag(flags *pflag.FlagSet, p *string, name, short string) {
	flags.FuncP(name, short, "", func(s string) error {
		switch {
		case s == "":
			return errors.New("give a file name")
		case *p != "":
			return fmt.Errorf("it is already %q", *p)
		}
		*p = s
		return nil
	})
}
