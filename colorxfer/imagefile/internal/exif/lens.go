package exif

import (
	"fmt"
	"strings"

	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/ifd"
)

// Lens returns the camera's make and model, the lens and the focal length, as far as they are given.
func (b *Block) Lens() string {
	const maker, model, focalLength ifd.Tag = 271, 272, 37386
	name := fmt.Sprintf("%s %s %s", b.Root.Bytes(maker), b.Root.Bytes(model), b.photo().Bytes(tagLensModel))
	if mm := b.photo().Ratio(focalLength); mm > 0 {
		name += fmt.Sprintf(" %.3g mm", mm)
	}
	return strings.Join(strings.Fields(strings.ReplaceAll(name, "\x00", " ")), " ")
}
