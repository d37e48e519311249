package imagefile_test

import (
	"bytes"
	"image"
	"math/rand/v2"
	"testing"

	"golang.org/x/image/tiff"

	"github.com/otcolor/otcolor/colorxfer/imagefile"
)

func TestQuality100LeavesTIFFUncompressed(t *testing.T) {
	size := image.Rect(0, 0, 701, 403) // several strips
	gray, translucent, opaque := image.NewGray(size), image.NewNRGBA(size), image.NewNRGBA(size)
	random := rand.NewChaCha8([32]byte{})
	for _, samples := range [][]byte{gray.Pix, translucent.Pix, opaque.Pix} {
		random.Read(samples)
	}
	var rgb []byte
	for i := 0; i < len(opaque.Pix); i += 4 {
		opaque.Pix[i+3] = 255
		rgb = append(rgb, opaque.Pix[i:i+3]...)
	}
	for picture, samples := range map[image.Image][]byte{gray: gray.Pix, translucent: translucent.Pix, opaque: rgb} {
		data, _ := encode(t, &imagefile.File{Image: picture}, imagefile.WriteOptions{Format: imagefile.TIFF, Quality: 100})
		if !bytes.HasSuffix(data, samples) {
			t.Errorf("the file does not end with the %d samples as they are", len(samples))
		}
		got, err := tiff.Decode(bytes.NewReader(data))
		check(t, err)
		wantPixels(t, got, picture, 0)
	}
}
