// Command otcolor gives one photo the colours of another, by optimal transport.
//
//	otcolor src.jpg ref.jpg -o out.jpg
//
// It also grades folders and clips, saves and applies looks, balances overlapping
// pictures, deflickers frames, serves a page on which to adjust a grade by eye, and
// measures the transport distance between grey images. Run "otcolor --help" for the usage.
package main

import (
	"cmp"
	"context"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/otcolor/otcolor/cmd/otcolor/internal/cli"
	"github.com/otcolor/otcolor/cmd/otcolor/internal/distance"
	"github.com/otcolor/otcolor/cmd/otcolor/internal/grade"
	"github.com/otcolor/otcolor/cmd/otcolor/internal/ui"
)

// releaseVersion is set by the linker, in scripts/release.sh.
var releaseVersion string

func main() {
	primeHeap()
	a := cli.NewApp()
	a.Version = cmp.Or(releaseVersion, a.Version)
	ctx := interruptible()
	os.Exit(a.Finish(ctx, a.Execute(ctx, os.Args[1:], commands(a)...)))
}

// commands lists the main job, and then the others in the order of the help.
func commands(a *cli.App) []*cli.Command {
	return []*cli.Command{grade.Main(a), grade.Apply(a), grade.Balance(a), grade.Deflicker(a), ui.Command(a), distance.Command(a)}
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
		os.Exit(cli.ExitInterrupted)
	}()
	return ctx
}
