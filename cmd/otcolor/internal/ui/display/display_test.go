package display

import (
	"bytes"
	"image"
	"image/png"
	"testing"

	"github.com/disintegration/imaging"

	"github.com/otcolor/otcolor/internal/testimage"
)

func TestAnyKindOfImageCanBeShown(t *testing.T) {
	photo := testimage.Photo(t, "coffee.png", 60)
	bare, part := struct{ image.Image }{photo}, image.Rect(5, 7, 30, 20)
	if whole, err := Quickly(t.Context(), bare, nil); err != nil || whole.MediaType != "image/jpeg" {
		t.Errorf("the whole gives %v", err)
	}
	cut, err := Exactly(t.Context(), bare, part, nil)
	if err != nil {
		t.Fatal(err)
	}
	got, err := png.Decode(bytes.NewReader(cut.Data))
	if err != nil || testimage.Difference(t, got, imaging.Crop(photo, part)) > 1e-3 {
		t.Errorf("the part has other pixels (%v)", err)
	}
}
