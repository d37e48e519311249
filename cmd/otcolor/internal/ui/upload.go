package ui

import (
	"bytes"
	"context"
	"image"
	"io"
	"net/http"
	"path"
	"strings"

	"github.com/otcolor/otcolor/cmd/otcolor/internal/ui/album"
)

// The limits on what the page may send, beside the album's. docs/ui.md states them.
const (
	maxJSONBytes = 8 << 20
	maxNameBytes = 1024
	maxMaskSide  = 2048
)

// receive adds the picture that is a request's body to the album, once it has
// been decoded. If the album already has that file, it returns the album's.
func (s *Server) receive(ctx context.Context, r *http.Request) (*album.Picture, error) {
	// Only the last element is kept, so that no command or archive gets a path.
	name := path.Base(strings.ReplaceAll(r.URL.Query().Get("name"), "\x00", ""))
	if name == "." || name == ".." || name == "/" || len(name) > maxNameBytes {
		return nil, refuse(http.StatusBadRequest, "an upload needs a file name of 1 to %d bytes", maxNameBytes)
	}
	held := s.album.Contents()
	if err := held.Admit(name, r.ContentLength); err != nil {
		return nil, refuse(http.StatusRequestEntityTooLarge, "%v", err)
	}
	data, err := readBody(r)
	if err != nil {
		return nil, err
	}
	for _, p := range held.Pictures {
		if p.Uploaded && p.Name == name && bytes.Equal(p.Data, data) {
			return p, nil
		}
	}
	taken := nameSet{}
	for _, p := range held.InUse() {
		taken.claim(p.Name)
	}
	// Browsers give every pasted picture one name.
	p := &album.Picture{Name: taken.claim(name), Uploaded: true, Data: data}
	v := p.Current()
	v.AsReference = r.URL.Query().Has("as-reference")
	small, err := s.studio.thumbnail(ctx, v, s.studio.opener(ctx, v))
	if err != nil {
		return nil, err
	}
	p.Format = small.file.Format
	if s.album.AddPicture(p); len(s.album.Contents().Pictures) <= len(held.Pictures) {
		s.studio.forget() // or its keys would hold the pictures that were dropped for room
	}
	return p, nil
}

// receiveMask reads a body of one byte a pixel, whose width the query gives.
func receiveMask(r *http.Request) (*album.Mask, error) {
	width, err := number(r, "width", 1, maxMaskSide)
	if err != nil {
		return nil, err
	}
	height := r.ContentLength / int64(width)
	if height > maxMaskSide {
		return nil, refuse(http.StatusRequestEntityTooLarge, "a mask may have %d pixels a side", maxMaskSide)
	}
	pix, err := readBody(r)
	if err != nil {
		return nil, err
	}
	if height == 0 || len(pix)%width != 0 {
		return nil, refuse(http.StatusBadRequest, "%d bytes are not whole rows of %d", len(pix), width)
	}
	return album.NewMask(r.PathValue("id"), &image.Gray{Pix: pix, Stride: width, Rect: image.Rect(0, 0, width, int(height))})
}

// readBody is for a request whose length has been found acceptable.
func readBody(r *http.Request) ([]byte, error) {
	if r.ContentLength < 0 {
		return nil, refuse(http.StatusLengthRequired, "an upload must state its length")
	}
	data := make([]byte, r.ContentLength)
	_, err := io.ReadFull(r.Body, data)
	return data, err
}
