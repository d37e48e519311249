// Command otcolor gives one photo the colours of another, by optimal transport.
//
//	otcolor src.jpg ref.jpg -o out.jpg
//
// It also grades folders and clips, saves and applies looks, deflickers frames,
// serves a page on which to adjust a grade by eye, and measures the transport
// distance between grey images. Run "otcolor --help" for the usage.
package main

import (
	"context"
	"errors"
	"os"
	"os/signal"
	"syscall"
	"time"
)

const (
	exitOK          = 0
	exitFailed      = 1
	exitUsage       = 2
	exitInterrupted = 130
)

// A command is one of the program's jobs. It declares its flags on
// [app.flagSet], calls [app.parse] and does the work.
type command func(ctx context.Context, a *app, args []string) error

// commands are the jobs that have a name. The main job has none.
var commands = map[string]command{
	"apply":     runApply,
	"deflicker": runDeflicker,
	"distance":  runDistance,
	"ui":        runUI,
}

// An app is one run of the program.
type app struct {
	commonFlags
	console
	name string // as typed, such as "otcolor apply"
}

func main() {
	primeHeap()
	a := &app{name: "otcolor"}
	a.console.init(&a.commonFlags, os.Stdout, os.Stderr)
	ctx := interruptible()
	run, args := a.choose(os.Args[1:])
	os.Exit(a.finish(ctx, run(ctx, a, args)))
}

// choose finds the command's name, which the common flags may precede.
func (a *app) choose(args []string) (command, []string) {
	if len(args) > 0 && args[0] == "help" {
		args = append(args[1:len(args):len(args)], "--help")
	}
	flags := new(app).flagSet()
	flags.SetInterspersed(false)
	if flags.Parse(args) == nil && flags.ArgsLenAtDash() < 0 {
		if run, ok := commands[flags.Arg(0)]; ok {
			a.name += " " + flags.Arg(0)
			at := len(args) - flags.NArg()
			return run, append(args[:at:at], args[at+1:]...)
		}
	}
	return runTransfer, args
}

// errReported ends a run whose failures have already been printed.
var errReported = errors.New("some work failed")

// finish reports how a command ended and returns the exit code.
func (a *app) finish(ctx context.Context, err error) int {
	a.endProgress()
	var usage usageError
	switch {
	case err == nil, errors.Is(err, errAnswered):
		return exitOK
	case ctx.Err() != nil:
		a.errorf("interrupted")
		return exitInterrupted
	case errors.As(err, &usage):
		a.errorf("%s", usage.line(a.name))
		return exitUsage
	case !errors.Is(err, errReported):
		a.errorf("%s", explain(err))
	}
	return exitFailed
}

// interruptible returns a context that ends at a request to stop, so that
// unfinished files can be removed. The process ends after a grace period in any
// case, since a blocked read ignores contexts.
func interruptible() context.Context {
	// With a handler, a closed pipe is an error to report and clean up after
	// rather than sudden death.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)

	stop := make(chan os.Signal, 1)
	for _, s := range []os.Signal{os.Interrupt, syscall.SIGTERM, syscall.SIGHUP} {
		if !signal.Ignored(s) { // as under nohup
			signal.Notify(stop, s)
		}
	}
	ctx, cancel := context.WithCancel(context.Background())
	go func() {
		<-stop
		cancel()
		time.Sleep(2 * time.Second)
		os.Exit(exitInterrupted)
	}()
	return ctx
}
