package main

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os/exec"
	"runtime"
	"slices"
	"strconv"

	"github.com/otcolor/otcolor/cmd/otcolor/internal/ui"
	"github.com/otcolor/otcolor/colorxfer"
	"github.com/otcolor/otcolor/colorxfer/batch"
	"github.com/otcolor/otcolor/colorxfer/imagefile"
	"github.com/otcolor/otcolor/ot"
)

const uiUsage = `otcolor ui shows the result in your browser while you adjust it.

Usage:
    otcolor ui
    otcolor ui SRC
    otcolor ui SRC... REF

SRC is an image or a folder of images, and REF is the image whose colours to
take. More can be dropped, pasted or picked on the page. It is served to this
machine only, at the address that is printed. Ctrl-C ends it.

Page:
    --port N            Listen on this port of 127.0.0.1 (default: a free one).
    --no-open           Do not open the browser.

` + commonUsage + `
Examples:
    $ otcolor ui portrait.jpg sunset.jpg
    $ otcolor ui wedding/ hero.jpg --port 8080 --no-open
`

// runUI serves the page until it is interrupted, which is its usual end.
func runUI(ctx context.Context, a *app, args []string) error {
	var port int
	flags := a.flagSet()
	intFlag(flags, &port, "port", "", 0, 65535)
	noOpen := flags.Bool("no-open", false, "")
	paths, err := a.parse(flags, args, uiUsage)
	if err != nil {
		return err
	}
	server, err := ui.New(a.pageConfig())
	if err != nil {
		return err
	}
	if err := a.addToPage(ctx, server, paths); err != nil {
		return err
	}
	listener, err := net.Listen("tcp4", "127.0.0.1:"+strconv.Itoa(port))
	if failed, ok := errors.AsType[*net.OpError](err); ok {
		return fmt.Errorf("cannot listen on port %d: %w; choose another with --port", port, failed.Err)
	} else if err != nil {
		return err
	}
	defer listener.Close()

	address := server.Address(listener)
	if a.json {
		err = a.printJSON(map[string]string{"address": address})
	} else {
		err = a.print(address + "\n")
	}
	if err != nil {
		return err
	}
	a.notef("the page is ready; Ctrl-C ends it")
	if !*noOpen {
		go func() {
			if err := browserCommand(address).Run(); err != nil && ctx.Err() == nil {
				a.warnf("could not open a browser (%v); open the address yourself", err)
			}
		}()
	}
	return server.Serve(ctx, listener)
}

// pageConfig lends the page the main job's flags and messages.
func (a *app) pageConfig() ui.Config {
	config := ui.Config{Parse: parsePageFlags, Explain: func(err error) string { return printable(explain(err)) }}
	if a.device != ot.Auto {
		config.Flags = append(config.Flags, "--device", a.device.String())
	}
	if a.maxPixels != 0 {
		config.Flags = append(config.Flags, "--max-pixels", strconv.FormatInt(a.maxPixels, 10))
	}
	return config
}

func parsePageFlags(args []string) (colorxfer.Options, batch.Options, error) {
	r := &request{app: new(app)}
	flags := r.gradingFlags()
	r.fittingFlags(flags)
	if err := flags.Parse(args); err != nil {
		return colorxfer.Options{}, batch.Options{}, flagError(flags, err)
	}
	r.options.Device = r.device
	return r.options, batch.Options{Read: r.readOptions(), Write: r.write}, nil
}

// addToPage gives the server the pictures that the command line names.
func (a *app) addToPage(ctx context.Context, server *ui.Server, paths []string) error {
	if slices.Contains(paths, stdio) || slices.Contains(paths, "") {
		return usagef("the page needs the names of files; give those, or drop the pictures on it")
	}
	if last := len(paths) - 1; last > 0 {
		if isFolder(paths[last]) {
			return usagef("the last argument is the reference, but %s is a folder; name an image", paths[last])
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
		a.warnf("leaving out %s", explain(err))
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
