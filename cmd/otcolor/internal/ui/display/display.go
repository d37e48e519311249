// Package display readies pictures for a browser: reduce.go scales them with a
// box filter, and display.go encodes them.
package display

import (
	"bytes"
	"context"
	"image"
	"image/draw"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/imagefile"
)

// An Image is a picture encoded for the browser. It stays in its own colour
// space and carries the profile, so the browser takes it straight to the
// screen's, and a wide screen shows the colours that sRGB lacks.
type Image struct {
	MediaType string
	Data      []byte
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

// Quickly uses a fine JPEG, with colour at full resolution, unless img has transparency.
func Quickly(ctx context.Context, img image.Image, space *colorspace.Space) (*Image, error) {
	if !bitmapOf(img).Opaque() {
		return Exactly(ctx, img, img.Bounds(), space)
	}
	return encode(ctx, &imagefile.File{Image: img, Space: space, Format: imagefile.JPEG}, "image/jpeg")
}

// Exactly loses nothing of a part of img, so that grain can be judged.
func Exactly(ctx context.Context, img image.Image, part image.Rectangle, space *colorspace.Space) (*Image, error) {
	return encode(ctx, &imagefile.File{Image: bitmapOf(img).SubImage(part), Space: space, Format: imagefile.PNG}, "image/png")
}

func encode(ctx context.Context, file *imagefile.File, mediaType string) (*Image, error) {
	var data bytes.Buffer
	_, err := imagefile.Encode(ctx, &data, file, imagefile.WriteOptions{Quality: 95})
	return &Image{mediaType, data.Bytes()}, err
}
