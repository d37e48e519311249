package ui

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os/exec"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"github.com/otcolor/otcolor/cmd/otcolor/internal/cli"
	"github.com/otcolor/otcolor/cmd/otcolor/internal/console"
	"github.com/otcolor/otcolor/cmd/otcolor/internal/grade"
	"github.com/otcolor/otcolor/colorxfer/batch"
	"github.com/otcolor/otcolor/colorxfer/imagefile"
	"github.com/otcolor/otcolor/ot"
)

// Command returns "otcolor ui".
func Command(a *cli.App) *cli.Command {
	l := &launcher{App: a}
	return &cli.Command{
		Name:    "ui",
		Summary: "shows the result in your browser while you adjust it",
		Forms:   []string{"[SRC... [REF]]"},
		About: `SRC is an image or a folder of images, and REF is the image whose colours to
take. More can be dropped, pasted or picked on the page. It is served to this
machine only, at the address that is printed. Ctrl-C ends it.`,
		Groups: []cli.Group{cli.NewGroup("Page",
			cli.Whole(&l.port, "port", 0, 65535, "Listen on this port of 127.0.0.1 (default: a free one)."),
			cli.Switch(&l.noOpen, "no-open", "Do not open the browser."),
		)},
		Examples: []string{"otcolor ui portrait.jpg sunset.jpg", "otcolor ui wedding/ hero.jpg --port 8080 --no-open"},
		Run:      l.run,
	}
}

type launcher struct {
	*cli.App
	port   int
	noOpen bool
}

// run serves the page until it is interrupted, which is its usual end.
func (l *launcher) run(ctx context.Context, paths []string) error {
	server, err := New(l.pageConfig())
	if err != nil {
		return err
	}
	if err := l.addToPage(ctx, server, paths); err != nil {
		return err
	}
	listener, err := net.Listen("tcp4", "127.0.0.1:"+strconv.Itoa(l.port))
	if failed, ok := errors.AsType[*net.OpError](err); ok {
		return fmt.Errorf("cannot listen on port %d: %w; choose another with --port", l.port, failed.Err)
	} else if err != nil {
		return err
	}
	defer listener.Close()

	address := server.Address(listener)
	if l.JSON {
		err = l.PrintJSON(map[string]string{"address": address})
	} else {
		err = l.Print(address + "\n")
	}
	if err != nil {
		return err
	}
	l.Notef("the page is ready; Ctrl-C ends it")
	if !l.noOpen {
		go func() {
			if err := browserCommand(address).Run(); err != nil && ctx.Err() == nil {
				l.Warnf("could not open a browser (%v); open the address yourself", err)
			}
		}()
	}
	return server.Serve(ctx, listener)
}

// pageConfig lends the page the main job's flags and messages.
func (l *launcher) pageConfig() Config {
	config := Config{Parse: grade.ParseFlags, Explain: func(err error) string {
		// The page puts its controls' names in the place of flags, but has no control for this one.
		return strings.Replace(console.Printable(cli.Explain(err)), "with --max-pixels", "by starting 'otcolor ui' with --max-pixels", 1)
	}}
	if l.Device != ot.Auto {
		config.Flags = append(config.Flags, "--device", l.Device.String())
	}
	if l.MaxPixels != 0 {
		config.Flags = append(config.Flags, "--max-pixels", strconv.FormatInt(l.MaxPixels, 10))
	}
	return config
}

// addToPage gives the server the pictures that the command line names.
func (l *launcher) addToPage(ctx context.Context, server *Server, paths []string) error {
	if slices.Contains(paths, cli.Stdio) || slices.Contains(paths, "") {
		return cli.Usagef("the page needs the names of files; give those, or drop the pictures on it")
	}
	if last := len(paths) - 1; last > 0 {
		if cli.IsFolder(paths[last]) {
			return cli.Usagef("the last argument is the reference, but %s is a folder; name an image", paths[last])
		}
		if err := server.SetReference(ctx, paths[last]); err != nil {
			return err
		}
		paths = paths[:last]
	}
	if len(paths) == 0 {
		return nil
	}
	listing, err := batch.List(ctx, paths, batch.Layout{})
	if err != nil {
		return err
	}
	var faults []error
	for _, job := range listing.Jobs {
		if _, err := imagefile.Probe(job.Source); err != nil {
			faults = append(faults, err)
		} else {
			server.AddSource(job.Source)
		}
	}
	switch {
	case len(listing.Jobs) == 0:
		return fmt.Errorf("no images in %s; subfolders are not entered", paths[0])
	case len(faults) == len(listing.Jobs):
		return faults[0]
	}
	for _, err := range faults {
		l.Warnf("leaving out %s", cli.Explain(err))
	}
	return nil
}

func browserCommand(address string) *exec.Cmd {
	switch runtime.GOOS {
	case "darwin":
		return exec.Command("open", address)
	case "windows":
		return exec.Command("rundll32", "url.dll,FileProtocolHandler", address)
	}
	return exec.Command("xdg-open", address)
}
