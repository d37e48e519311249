package ui

import (
	"bytes"
	"image"
	"io"
	"net/http"
	"path"
	"strings"
)

// The limits on what the page may send. docs/ui.md states them.
const (
	maxFileBytes  int64 = 1 << 30
	maxAlbumBytes int64 = 4 << 30
	maxSources          = 2000
	maxNameBytes        = 1024
	maxMaskSide         = 2048
)

// room returns the size of the largest upload that would be taken.
func (c contents) room() int64 {
	left := maxAlbumBytes
	for _, p := range c.pictures() {
		left -= int64(len(p.data))
	}
	return max(0, min(left, maxFileBytes))
}

// receive reads the picture that is a request's body. If the album already has
// that file, it returns the album's.
func (c contents) receive(r *http.Request) (*picture, error) {
	// Only the last element is kept, so that no command or archive gets a path.
	name := path.Base(strings.ReplaceAll(r.URL.Query().Get("name"), "\x00", ""))
	if name == "." || name == ".." || name == "/" || len(name) > maxNameBytes {
		return nil, refuse(http.StatusBadRequest, "an upload needs a file name of 1 to %d bytes", maxNameBytes)
	}
	if r.ContentLength > c.room() {
		return nil, refuse(http.StatusRequestEntityTooLarge, "%s: an upload may have %d GiB, and all of them %d GiB; name it on the command line",
			name, maxFileBytes>>30, maxAlbumBytes>>30)
	}
	data, err := readBody(r)
	if err != nil {
		return nil, err
	}
	taken := nameSet{}
	for _, p := range c.pictures() {
		if p.uploaded && p.name == name && bytes.Equal(p.data, data) {
			return p, nil
		}
		taken.claim(p.name)
	}
	// Browsers give every pasted picture one name.
	return &picture{name: taken.claim(name), uploaded: true, data: data}, nil
}

// receiveMask reads a body of one byte a pixel, whose width the query gives.
func receiveMask(r *http.Request) (mask, error) {
	width, err := number(r, "width", 1, maxMaskSide)
	if err != nil {
		return mask{}, err
	}
	height := r.ContentLength / int64(width)
	if height > maxMaskSide {
		return mask{}, refuse(http.StatusRequestEntityTooLarge, "a mask may have %d pixels a side", maxMaskSide)
	}
	pix, err := readBody(r)
	if err != nil {
		return mask{}, err
	}
	if height == 0 || len(pix)%width != 0 {
		return mask{}, refuse(http.StatusBadRequest, "%d bytes are not whole rows of %d", len(pix), width)
	}
	weights := &image.Gray{Pix: pix, Stride: width, Rect: image.Rect(0, 0, width, int(height))}
	return mask{weights, r.URL.Query().Has("sample")}, nil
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
