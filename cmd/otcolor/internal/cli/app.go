// Package cli turns declared commands into a program, with its help, manual
// page, completion and exit codes. It also holds what all commands need of
// file names and errors.
package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"runtime/debug"
	"strconv"
	"strings"

	"github.com/otcolor/otcolor/cmd/otcolor/internal/console"
	"github.com/otcolor/otcolor/internal/simd"
	"github.com/otcolor/otcolor/ot"
)

// The exit codes.
const (
	ExitOK          = 0
	ExitFailed      = 1
	ExitUsage       = 2
	ExitInterrupted = 130
)

const exitStatus = "0 on success, 1 if work failed, 2 for wrong usage, 130 if interrupted."

// An App is one run of the program, with the flags that every command takes.
type App struct {
	*console.Console
	JSON      bool
	Device    ot.Device
	MaxPixels int64 // 0 is the default
	Version   string

	wantsHelp, wantsVersion bool
	commands                []*Command // the main job first
	running                 string     // as typed, such as "otcolor apply"
}

// NewApp returns an app on the console of the process.
func NewApp() *App {
	a := &App{Console: console.New(), Version: "(devel)", running: "otcolor"}
	if info, ok := debug.ReadBuildInfo(); ok {
		a.Version = cmp.Or(info.Main.Version, a.Version)
	}
	return a
}

func (a *App) commonFlags() Group {
	return NewGroup("General",
		Switch(&a.JSON, "json", "Print results as JSON, one object a line."),
		Switch(&a.Quiet, "quiet", "Print no messages but errors.").Or("q"),
		Switch(&a.Verbose, "verbose", "Print what was found, stage times and the certified gap.").Or("v"),
		Choice(a.Device.UnmarshalText, "device", "NAME", []string{"auto", "cpu", "cuda"}, "Solve on auto, cpu or cuda (default auto)."),
		Flag{Name: "max-pixels", Value: "N", Text: "Refuse larger images (default 500M).", Set: func(s string) (err error) {
			a.MaxPixels, err = parsePixels(s)
			return err
		}},
		Switch(&a.wantsVersion, "version", "Print the version."),
		Switch(&a.wantsHelp, "help", "Print this text.").Or("h"),
	)
}

func (a *App) versionLine() string {
	return fmt.Sprintf("otcolor %s (%s, %s/%s, %s kernels)\n", a.Version, runtime.Version(), runtime.GOOS, runtime.GOARCH, simd.Best())
}

// Finish reports how a command ended and returns the exit code.
func (a *App) Finish(ctx context.Context, err error) int {
	a.EndProgress()
	var usage usageError
	switch {
	case err == nil:
		return ExitOK
	case ctx.Err() != nil:
		a.Errorf("interrupted")
		return ExitInterrupted
	case errors.As(err, &usage):
		a.Errorf("%s", usage.line(a.running))
		return ExitUsage
	case !errors.Is(err, ErrReported):
		a.Errorf("%s", Explain(err))
	}
	return ExitFailed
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
