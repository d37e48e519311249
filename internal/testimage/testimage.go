// Package testimage makes and compares the pictures that tests of whole files use.
package testimage

import (
	"image"
	"image/color"
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/disintegration/imaging"
	"github.com/lucasb-eyer/go-colorful"

	"github.com/otcolor/otcolor/colorxfer/imagefile"
	"github.com/otcolor/otcolor/internal/testenv"
)

// Photo returns one of the test photos, scaled to the given width.
func Photo(t testing.TB, name string, width int) *image.NRGBA {
	t.Helper()
	return imaging.Resize(Read(t, testenv.Photo(t, name)), width, 0, imaging.Box)
}

// BlackAndWhite returns the path of a photo whose look any source takes in full.
func BlackAndWhite(t testing.TB) string {
	t.Helper()
	grey := imaging.AdjustGamma(imaging.Grayscale(Photo(t, "rocket.jpg", 200)), 1.5) // as light as the other photos
	return Write(t, filepath.Join(t.TempDir(), "black-and-white.png"), grey)
}

// Flat returns a picture of one colour.
func Flat(width, height int, c color.Color) *image.NRGBA { return imaging.New(width, height, c) }

// Read returns the picture in a file.
func Read(t testing.TB, path string) image.Image {
	t.Helper()
	file, err := imagefile.Read(t.Context(), path, imagefile.ReadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	return file.Image
}

// Write saves img, making its folder first, and returns path.
func Write(t testing.TB, path string, img image.Image) string {
	t.Helper()
	err := os.MkdirAll(filepath.Dir(path), 0o777)
	if err == nil {
		_, err = imagefile.Write(t.Context(), path, &imagefile.File{Image: img}, imagefile.WriteOptions{})
	}
	if err != nil {
		t.Fatal(err)
	}
	return path
}

// lab takes c to be sRGB, and goes by another library than the one under test.
func lab(c color.Color) [3]float64 {
	srgb, _ := colorful.MakeColor(c)
	l, a, b := srgb.Lab()
	return [3]float64{100 * l, 100 * a, 100 * b}
}

// Mean returns the average L*, a* and b* of a picture.
func Mean(img image.Image) (mean [3]float64) {
	r := img.Bounds()
	for i := range r.Dx() * r.Dy() {
		for c, v := range lab(img.At(r.Min.X+i%r.Dx(), r.Min.Y+i/r.Dx())) {
			mean[c] += v / float64(r.Dx()*r.Dy())
		}
	}
	return mean
}

// MeansApart returns the ΔE between the average colours of two pictures.
func MeansApart(a, b image.Image) float64 { return distance(Mean(a), Mean(b)) }

// Difference returns the mean ΔE between the pixels of two pictures of one size.
func Difference(t testing.TB, a, b image.Image) (mean float64) {
	t.Helper()
	r := a.Bounds()
	if r != b.Bounds() {
		t.Fatalf("the pictures cover %v and %v", r, b.Bounds())
	}
	for i := range r.Dx() * r.Dy() {
		x, y := r.Min.X+i%r.Dx(), r.Min.Y+i/r.Dx()
		mean += distance(lab(a.At(x, y)), lab(b.At(x, y))) / float64(r.Dx()*r.Dy())
	}
	return mean
}

func distance(p, q [3]float64) float64 {
	return math.Hypot(p[0]-q[0], math.Hypot(p[1]-q[1], p[2]-q[2]))
}

// CheckGraded fails the test unless got has src's size and has come at least
// three quarters of the way from src's average colour to ref's. A look does
// not aim at the average, so with some pairs it rightly stops short of that.
func CheckGraded(t testing.TB, got, src, ref image.Image) {
	t.Helper()
	if got.Bounds().Size() != src.Bounds().Size() {
		t.Errorf("the result is %v, but the source is %v", got.Bounds().Size(), src.Bounds().Size())
	}
	if before, after := MeansApart(src, ref), MeansApart(got, ref); after > before/4 {
		t.Errorf("the average colour went from %.1f ΔE off the reference's only to %.1f", before, after)
	}
}
