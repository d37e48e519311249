package exif

import (
	"testing"

	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/ifd"
)

func TestLensNamesTheCameraAndFocalLength(t *testing.T) {
	b := New()
	if name := Parse(nil).Lens(); name != "" {
		t.Errorf("no EXIF gives %q", name)
	}
	photo := &ifd.Dir{Order: b.Root.Order}
	photo.SetRatio(37386, 24)
	b.Root.Set(ifd.Entry{Tag: 272, Type: ifd.ASCII, Data: []byte("Box  2 \x00")})
	b.Root.Set(ifd.Entry{Tag: tagPhotoDir, Sub: photo})
	if name := Parse(b.Marshal()).Lens(); name != "Box 2 24 mm" {
		t.Errorf("got %q", name)
	}
}
