package ui

import (
	"bytes"
	"context"
	"image"
	"net/http"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/imagefile"
)

// A shown is a picture encoded for the browser. It stays in its own colour
// space and carries the profile, so the browser takes it straight to the
// screen's, and a wide screen shows the colours that sRGB lacks.
type shown struct {
	mediaType string
	data      []byte
}

// decoded is what every image that imagefile reads, and that Apply makes of one, can do.
type decoded interface {
	image.Image
	Opaque() bool
	SubImage(image.Rectangle) image.Image
}

// showQuickly uses a fine JPEG, with colour at full resolution, unless img has transparency.
func showQuickly(ctx context.Context, img image.Image, space *colorspace.Space) (*shown, error) {
	if !img.(decoded).Opaque() {
		return showExactly(ctx, img, img.Bounds(), space)
	}
	return encode(ctx, &imagefile.File{Image: img, Space: space, Format: imagefile.JPEG}, "image/jpeg")
}

// showExactly loses nothing of a part of img, so that grain can be judged.
func showExactly(ctx context.Context, img image.Image, part image.Rectangle, space *colorspace.Space) (*shown, error) {
	if !part.In(img.Bounds()) {
		return nil, refuse(http.StatusBadRequest, "%v is not within the picture", part)
	}
	return encode(ctx, &imagefile.File{Image: img.(decoded).SubImage(part), Space: space, Format: imagefile.PNG}, "image/png")
}

func encode(ctx context.Context, file *imagefile.File, mediaType string) (*shown, error) {
	var data bytes.Buffer
	_, err := imagefile.Encode(ctx, &data, file, imagefile.WriteOptions{Quality: 95})
	return &shown{mediaType, data.Bytes()}, err
}
