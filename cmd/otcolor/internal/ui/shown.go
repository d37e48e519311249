package ui

import (
	"bytes"
	"context"
	"image"
	"image/draw"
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

// A bitmap is an image that holds all its pixels, as the standard types do.
type bitmap interface {
	image.Image
	Opaque() bool
	SubImage(image.Rectangle) image.Image
}

// bitmapOf returns img itself or, if it is of another kind, a copy.
func bitmapOf(img image.Image) bitmap {
	if held, ok := img.(bitmap); ok {
		return held
	}
	copied := image.NewNRGBA64(img.Bounds())
	draw.Draw(copied, copied.Rect, img, copied.Rect.Min, draw.Src)
	return copied
}

// showQuickly uses a fine JPEG, with colour at full resolution, unless img has transparency.
func showQuickly(ctx context.Context, img image.Image, space *colorspace.Space) (*shown, error) {
	if !bitmapOf(img).Opaque() {
		return showExactly(ctx, img, img.Bounds(), space)
	}
	return encode(ctx, &imagefile.File{Image: img, Space: space, Format: imagefile.JPEG}, "image/jpeg")
}

// showExactly loses nothing of a part of img, so that grain can be judged.
func showExactly(ctx context.Context, img image.Image, part image.Rectangle, space *colorspace.Space) (*shown, error) {
	if !part.In(img.Bounds()) {
		return nil, refuse(http.StatusBadRequest, "%v is not within the picture", part)
	}
	return encode(ctx, &imagefile.File{Image: bitmapOf(img).SubImage(part), Space: space, Format: imagefile.PNG}, "image/png")
}

func encode(ctx context.Context, file *imagefile.File, mediaType string) (*shown, error) {
	var data bytes.Buffer
	_, err := imagefile.Encode(ctx, &data, file, imagefile.WriteOptions{Quality: 95})
	return &shown{mediaType, data.Bytes()}, err
}
