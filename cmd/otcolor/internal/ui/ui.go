// Package ui serves the page on which a grade is adjusted by eye.
//
// One rule keeps what is downloaded true to what is shown: every request names
// the exact pictures, masks and settings that it means. Pictures and masks never
// change under their names, and settings are sent as the command's own flags, so
// that one parser reads both and the command shown is the one that was run.
//
// A request passes through the files in this order:
//   - launch.go is the command, and ui.go the server that it starts.
//   - guard.go admits the request, routes.go picks its handler, and reply.go
//     words the answer or the error.
//   - upload.go receives pictures and masks, which the package album holds,
//     with the state that the tabs share.
//   - recipe.go reads what a request means. studio.go analyses its pictures,
//     and keeps the results with cache.go. chain.go matches one through others.
//   - viewer.go draws the view and the thumbnails, with the package display,
//     and idle.go finds the controls that have no effect.
//   - download.go and archive.go make the files, and command.go the commands
//     that make the same ones, with names.go and the package shell.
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
	"path/filepath"
	"time"

	"github.com/otcolor/otcolor/cmd/otcolor/internal/ui/album"
	"github.com/otcolor/otcolor/colorxfer"
	"github.com/otcolor/otcolor/colorxfer/batch"
	"github.com/otcolor/otcolor/internal/samefile"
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
	config Config
	token  string
	album  *album.Album
	studio *studio
	// The strip has a viewer of its own, so that the stage never waits for it.
	stage, strip *viewer
	archives     cache[string, *archive]
	chains       cache[string, *chain] // by the ids that the page chose
	uploading    turn                  // so that uploads cannot pass the limits together
}

// New returns a server with no pictures and a new token.
func New(config Config) (*Server, error) {
	s := &Server{config: config, token: rand.Text(), album: album.New(), uploading: newTurn()}
	defaults, err := s.parse(nil)
	s.studio = newStudio(defaults.batch.Read)
	s.stage, s.strip = newViewer(s.studio), newViewer(s.studio)
	s.archives.limit = 8 // more than a browser downloads at once
	s.chains.limit = 16  // more than there are tabs
	return s, err
}

// SetReference reads a file and makes it the reference. It is for use before [Server.Serve].
func (s *Server) SetReference(ctx context.Context, path string) error {
	p := &album.Picture{Name: path}
	reference := subject{Version: p.Current()}
	reference.AsReference = true
	if _, err := s.studio.reference(ctx, reference); err != nil {
		return err
	}
	s.album.AddPicture(p)
	held := s.album.Contents()
	held.Shoot.Reference, held.Shoot.References = p.ID, []int{p.ID}
	s.album.Save(held.Shoot, held.Revision)
	return nil
}

// AddSource puts a file among the photos, to be read when it is needed. It is
// for use after [Server.SetReference] and before [Server.Serve].
func (s *Server) AddSource(path string) {
	held := s.album.Contents()
	p := held.Picture(held.Shoot.Reference)
	if p == nil || p.Base() != filepath.Base(path) || !samefile.Is(p.Name, path) {
		p = &album.Picture{Name: path}
		s.album.AddPicture(p)
	}
	held.Shoot.Photos = append(held.Shoot.Photos, p.ID)
	s.album.Save(held.Shoot, held.Revision)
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
