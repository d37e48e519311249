package colorxfer_test

import (
	"bytes"
	"image"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/otcolor/otcolor/colorxfer"
	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/lut"
	"github.com/otcolor/otcolor/internal/testenv"
)

func export(t *testing.T, transform *colorxfer.Transform, space *colorspace.Space) *lut.LUT {
	t.Helper()
	look, err := transform.LUT(33, space)
	if err != nil {
		t.Fatal(err)
	}
	return look
}

func fromLUT(t *testing.T, look *lut.LUT, opts colorxfer.Options) *colorxfer.Transform {
	t.Helper()
	transform, err := colorxfer.FromLUT(look, opts)
	if err != nil {
		t.Fatal(err)
	}
	return transform
}

func TestSavedLookRepeatsTheResult(t *testing.T) {
	long(t)
	src, transform := catToCoffee(t, colorxfer.Options{Regrain: new(0.0)})
	pic := colorxfer.Picture{Image: src}
	want := apply(t, transform, pic)
	// Saving rounds the table, which now and then tips a pixel to the next level.
	atMost(t, "error", meanError(apply(t, fromLUT(t, export(t, transform, nil), colorxfer.Options{}), pic), want), 0.001)
	for _, spaces := range [][2]*colorspace.Space{{nil, colorspace.ProPhoto()}, {colorspace.DisplayP3(), nil}} {
		out := apply(t, fromLUT(t, export(t, transform, spaces[0]), colorxfer.Options{}), converted(src, spaces[1]))
		atMost(t, "error across spaces", meanDistance(labs(out, spaces[1]), labs(want, nil)), 1)
	}
}

// Lifting a night sky bends the map sharply, between the nodes of its table.
func TestFinerLookRepeatsTheResult(t *testing.T) {
	long(t)
	src := colorxfer.Picture{Image: photo(t, "rocket.jpg"), Space: colorspace.AdobeRGB()}
	transform := fitted(t, src, colorxfer.Picture{Image: photo(t, "coffee.png")}, colorxfer.Options{Regrain: new(0.0)})
	look, err := transform.LUT(64, src.Space)
	if err != nil {
		t.Fatal(err)
	}
	got, want := apply(t, fromLUT(t, look, colorxfer.Options{}), src), apply(t, transform, src)
	atMost(t, "mean ΔE", meanError(got, want), 0.6)
}

func TestLookStrength(t *testing.T) {
	t.Parallel()
	negative, err := lut.New(2, func(v [3]float64) [3]float64 { return [3]float64{1 - v[0], 1 - v[1], 1 - v[2]} })
	if err != nil {
		t.Fatal(err)
	}
	src := photo(t, "chelsea.png")
	out := apply(t, fromLUT(t, negative, colorxfer.Options{Strength: new(0.2)}), colorxfer.Picture{Image: src})
	want := recoloured(src, func(v [3]float64) [3]float64 { return [3]float64{0.2 + 0.6*v[0], 0.2 + 0.6*v[1], 0.2 + 0.6*v[2]} })
	if !samePixels(out, want) {
		t.Error("a fifth of a negative is not 0.2 + 0.6v")
	}
}

// A sawtooth has detail that resampling to a cube would lose.
func TestCurvesAreNotResampled(t *testing.T) {
	t.Parallel()
	look, err := lut.ReadCube(strings.NewReader("LUT_1D_SIZE 200\n" + strings.Repeat("0 0 0\n1 1 1\n", 100)))
	if err != nil {
		t.Fatal(err)
	}
	pic := converted(photo(t, "chelsea.png"), nil)
	out, worst := apply(t, fromLUT(t, look, colorxfer.Options{}), pic), 0.0
	for x := range 451 {
		worst = max(worst, math.Abs(rgbAt(out, x, 99)[1]-look.Map(rgbAt(pic.Image, x, 99))[1]))
	}
	atMost(t, "largest error", worst, 1e-4)
}

func TestFFmpegRepeatsTheResult(t *testing.T) {
	t.Parallel()
	ffmpeg, dir := testenv.Program(t, "ffmpeg"), t.TempDir()
	src, transform := catToCoffee(t, colorxfer.Options{Regrain: new(0.0)})
	var cube bytes.Buffer
	if err := export(t, transform, nil).WriteCube(&cube, ""); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(filepath.Join(dir, "look.cube"), cube.Bytes(), 0o600); err != nil {
		t.Fatal(err)
	}
	cmd := exec.Command(ffmpeg, "-f", "rawvideo", "-pix_fmt", "rgba", "-s", "451x300", "-i", "-", "-vf", "lut3d=look.cube", "-f", "rawvideo", "-")
	cmd.Dir, cmd.Stdin = dir, bytes.NewReader(src.Pix)
	pix, err := cmd.Output()
	if err != nil {
		t.Fatal(err)
	}
	theirs := &image.RGBA{Pix: pix, Stride: src.Stride, Rect: src.Rect}
	atMost(t, "mean ΔE", meanError(theirs, apply(t, transform, colorxfer.Picture{Image: src})), 1)
}
