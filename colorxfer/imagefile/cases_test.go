package imagefile_test

import (
	"image"
	"testing"

	"github.com/otcolor/otcolor/colorxfer/imagefile"
	"github.com/otcolor/otcolor/internal/testenv"
)

// TestOutsideCases reads files that other programs made.
func TestOutsideCases(t *testing.T) {
	path := func(name string) string { return testenv.Shared(t, "cases", name) }
	bands := read(t, path("bands16.tif"))
	wantWarnings(t, bands.Warnings, "bands")
	declared := save(t, "rgb.tif", contents(t, path("bands16.tif")))
	run(t, "tiffset", "-s", "262", "2", declared)
	run(t, "tiffset", "-u", "338", declared)
	wantPixels(t, bands.Image, magick(t, bands.Image.Bounds().Size(), declared)[0], 0)

	cut := read(t, path("cut-short.jpg"))
	if wantWarnings(t, cut.Warnings, "truncated"); !cut.CutShort {
		t.Error("the JPEG is not marked as cut short")
	}

	wantWarnings(t, read(t, path("motion-trailer.jpg")).Warnings, "motion photo")
	wantError(t, path("claims-22000.png"), imagefile.ReadOptions{}, imagefile.ErrMalformed, "too little data")

	needConverter(t)
	wantWarnings(t, read(t, path("srgb-profile.heic")).Warnings)
	for name, size := range map[string]image.Point{"profile-first.heic": {192, 128}, "compact.heic": {200, 136}} {
		f := read(t, path(name))
		if wantWarnings(t, f.Warnings); f.Image.Bounds().Size() != size {
			t.Errorf("%s is %v", name, f.Image.Bounds())
		}
	}
	if white := pixel(read(t, path("white-10bit.heic")).Image, 32, 32); white != [4]uint16{0xffff, 0xffff, 0xffff, 0xffff} {
		t.Errorf("opaque white is %v", white)
	}
}
