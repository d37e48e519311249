package main

import (
	"bytes"
	"fmt"
	"image"
	"image/png"
	"os"
	"strings"

	"github.com/rogpeppe/go-internal/testscript"
)

// cmdCrop is "crop PHOTO LEFT RIGHT SCALE FILE": write those columns of a PNG, with its values scaled.
func cmdCrop(ts *testscript.TestScript, _ bool, args []string) {
	var left, right int
	var scale float64
	_, err := fmt.Sscan(strings.Join(args[1:4], " "), &left, &right, &scale)
	ts.Check(err)
	whole, err := png.Decode(strings.NewReader(ts.ReadFile(args[0])))
	ts.Check(err)
	img := image.NewRGBA(image.Rect(left, 0, right, whole.Bounds().Dy()))
	for i := 0; i < len(img.Pix); i += 4 {
		r, g, b, _ := whole.At(left+i%img.Stride/4, i/img.Stride).RGBA()
		copy(img.Pix[i:], []uint8{uint8(scale * float64(r>>8)), uint8(scale * float64(g>>8)), uint8(scale * float64(b>>8)), 255})
	}
	var file bytes.Buffer
	ts.Check(png.Encode(&file, img))
	ts.Check(os.WriteFile(ts.MkAbs(args[4]), file.Bytes(), 0o666))
}
