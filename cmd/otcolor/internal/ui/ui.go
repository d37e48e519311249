// Package ui serves the page on which a grade is adjusted by eye.
//
// The server holds the pictures and their masks. The page holds the settings,
// and sends them with each request as the command's own flags, so that one
// parser reads both and the command shown is the one that was run.
//
// A request passes through the files in this order:
//   - launch.go is the command, and ui.go the server that it starts.
//   - guard.go admits the request, routes.go picks its handler, and reply.go
//     words the answer or the error.
//   - upload.go receives pictures and masks, which album.go and picture.go
//     hold. settings.go reads the flags.
//   - viewer.go draws the view, with the package display.
//   - download.go makes the files, and command.go the commands that make the
//     same ones, with names.go and the package shell.
//
// The folder page is what the browser runs, and browsertest drives it.
package ui

import (
	"context"
	"crypto/rand"
	"embed"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"time"

	"github.com/otcolor/otcolor/colorxfer"
	"github.com/otcolor/otcolor/colorxfer/batch"
)

//go:embed page
var page embed.FS

// A Config is what the server borrows from the command.
type Config struct {
	// Flags come before the page's own in every command.
	Flags []string
	// Parse reads flags as the main job does.
	Parse func(flags []string) (colorxfer.Options, batch.Options, error)
	// Explain words an error as the command would.
	Explain func(error) string
}

// A Server is one user's page, with the pictures on it.
type Server struct {
	config    Config
	token     string
	album     album
	viewer    viewer
	reading   turn // for decoding a picture other than the one on show
	uploading turn // so that uploads cannot pass the limits together
	// defaults are the settings with none of the page's flags.
	defaults settings
}

// New returns a server with no pictures and a new token.
func New(config Config) (s *Server, err error) {
	s = &Server{config: config, token: rand.Text(), viewer: viewer{turn: newTurn()}, reading: newTurn(), uploading: newTurn()}
	s.defaults, err = s.parse(nil)
	return s, err
}

// AddSource puts a file among the sources. It is read when it is needed.
func (s *Server) AddSource(path string) { s.album.addSource(&picture{name: path}) }

// SetReference reads a file and makes it the reference.
func (s *Server) SetReference(ctx context.Context, path string) error {
	return s.useAsReference(ctx, &picture{name: path})
}

// Address returns the page's address, with its token, when served by listener.
func (s *Server) Address(listener net.Listener) string {
	return fmt.Sprintf("http://%s/%s/", listener.Addr(), s.token)
}

// Serve answers requests until ctx ends, and then returns nil.
func (s *Server) Serve(ctx context.Context, listener net.Listener) error {
	address, err := netip.ParseAddrPort(listener.Addr().String())
	if err != nil {
		return err
	}
	server := &http.Server{
		Handler:           guard(s.token, int(address.Port()), s.routes()),
		BaseContext:       func(net.Listener) context.Context { return ctx },
		ReadHeaderTimeout: time.Minute,
	}
	defer context.AfterFunc(ctx, func() { server.Close() })()
	if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}

// A turn is a lock that a request stops waiting for when it is withdrawn.
type turn chan struct{}

func newTurn() turn { return make(turn, 1) }

func (t turn) take(ctx context.Context, do func() error) error {
	select {
	case t <- struct{}{}:
		defer func() { <-t }()
		return do()
	case <-ctx.Done():
		return ctx.Err()
	}
}
