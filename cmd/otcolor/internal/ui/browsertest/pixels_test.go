package browsertest

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"image"
	"image/color"
	"image/draw"
	"image/jpeg"
	"image/png"
	"math"
	"slices"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

// meanAt returns the mean colour, from 0 to 255, near a point given as shares of the picture.
func meanAt(img image.Image, across, down float64) (mean [3]float64) {
	const steps, reach = 24, 0.04
	b := img.Bounds()
	for i := range steps * steps {
		x, y := across+reach*(2*float64(i%steps)/steps-1), down+reach*(2*float64(i/steps)/steps-1)
		for c, v := range levels(img.At(b.Min.X+int(x*float64(b.Dx())), b.Min.Y+int(y*float64(b.Dy())))) {
			mean[c] += v / (steps * steps)
		}
	}
	return mean
}

func levels(c color.Color) [3]float64 {
	r, g, b, _ := c.RGBA()
	return [3]float64{float64(r) / 257, float64(g) / 257, float64(b) / 257}
}

func apart(a, b [3]float64) float64 {
	return max(math.Abs(a[0]-b[0]), math.Abs(a[1]-b[1]), math.Abs(a[2]-b[2]))
}

func (v *visit) encode(img image.Image) []byte {
	var data bytes.Buffer
	v.check((&png.Encoder{CompressionLevel: png.NoCompression}).Encode(&data, img))
	return data.Bytes()
}

func TestTheViewShowsTheSourceAndTheDownload(t *testing.T) {
	v := newVisit(t).open("coffee.png", "rocket.jpg")
	before, after := v.decode(v.read("coffee.png")), v.decode(v.download("#download-result", "coffee-graded.png"))
	want := func(across float64, name string, img image.Image) {
		t.Helper()
		if got, want := meanAt(v.seen(), across, 0.8), meanAt(img, across, 0.8); apart(got, want) > 3 {
			t.Errorf("at %v the view has %.0f, but the %s has %.0f", across, got, name, want)
		}
	}
	if apart(meanAt(before, 0.3, 0.8), meanAt(after, 0.3, 0.8)) < 10 {
		t.Fatal("the grade is too slight to tell before from after")
	}
	want(0.3, "source", before)
	want(0.8, "result", after)
	v.drag("#view", 0.5, 0.5, 0.1, 0.5)
	want(0.3, "result", after)
	v.press("#divider", kb.End)
	want(0.8, "source", before)
}

// enlarged returns a test photo stretched to a size.
func (v *visit) enlarged(name string, width, height int) *image.RGBA {
	small := v.decode(v.read(name))
	photo, large := image.NewRGBA(small.Bounds()), image.NewRGBA(image.Rect(0, 0, width, height))
	draw.Draw(photo, photo.Rect, small, image.Point{}, draw.Src)
	for y := range height {
		for x := range width {
			large.SetRGBA(x, y, photo.RGBAAt(x*photo.Rect.Dx()/width, y*photo.Rect.Dy()/height))
		}
	}
	return large
}

func (v *visit) writeJPEG(name string, img image.Image) {
	var data bytes.Buffer
	v.check(jpeg.Encode(&data, img, nil))
	v.write(name, data.Bytes())
}

// otcolor reads a JPEG of over half a megapixel in another way than a small one.
func TestLargeJPEGsAreShownWholeAndAtFullSize(t *testing.T) {
	for _, size := range []image.Point{{1000, 667}, {4242, 2828}} {
		t.Run(fmt.Sprint(size.X), func(t *testing.T) {
			v := newVisit(t)
			v.writeJPEG("large.jpg", v.enlarged("coffee.png", size.X, size.Y))
			v.open("large.jpg", "rocket.jpg")
			v.do(chromedp.EmulateViewport(1400, 900)) // in which the smaller is not reduced
			v.wantText("#findings", "look match")
			for _, line := range []string{"-o before.png --strength 0", "-o after.png"} {
				if out, err := v.shell("otcolor large.jpg rocket.jpg " + line); err != nil {
					t.Fatal(out)
				}
			}
			sides := map[float64]image.Image{0.2: v.decode(v.read("before.png")), 0.8: v.decode(v.read("after.png"))}
			for across, img := range sides {
				if got, want := meanAt(v.seen(), across, 0.8), meanAt(img, across, 0.8); apart(got, want) > 3 {
					t.Errorf("at %v the whole view has %.0f, want %.0f", across, got, want)
				}
			}

			v.click("#zoom")
			v.drag("#view", 0.9, 0.9, 0.8, 0.7)
			seen, frame := v.seen(), v.box("#after")
			if int(frame.Width) != size.X {
				t.Fatalf("at 100%% the picture lies at %v", frame)
			}
			b := seen.Bounds()
			for across, img := range sides {
				for x, y := b.Min.X+int(across*float64(b.Dx())), b.Min.Y+60; y < b.Max.Y-4; y++ { // beneath the labels
					if got, want := levels(seen.At(x, y)), levels(img.At(x-int(frame.X), y-int(frame.Y))); got != want {
						t.Fatalf("at %d,%d the screen has %v, want %v", x, y, got, want)
					}
				}
			}
		})
	}
}

func TestZoomShowsTheDownloadsOwnPixels(t *testing.T) {
	v := newVisit(t)
	tile, large := v.decode(v.read("coffee.png")), image.NewRGBA(image.Rect(0, 0, 1800, 1200))
	for i := range 9 {
		draw.Draw(large, tile.Bounds().Add(image.Pt(i%3*600, i/3*400)), tile, image.Point{}, draw.Src)
	}
	v.write("large.png", v.encode(large))
	v.open("large.png", "rocket.jpg")
	v.click("#zoom")
	v.drag("#view", 0.9, 0.9, 0.8, 0.7)
	v.press("[name=strength]", kb.PageDown)
	result := v.decode(v.download("#download-result", "large-graded.png"))

	seen, frame := v.seen(), v.box("#after")
	if frame.Width != 1800 || frame.X > -500 {
		t.Fatalf("the picture lies at %v", frame)
	}
	b := seen.Bounds()
	for y := b.Min.Y + 60; y < b.Max.Y-4; y++ { // beneath the labels
		for x, want := range map[int]image.Image{b.Min.X + 100: large, b.Max.X - 100: result} {
			if got, want := levels(seen.At(x, y)), levels(want.At(x-int(frame.X), y-int(frame.Y))); got != want {
				t.Fatalf("at %d,%d the screen has %v, want %v", x, y, got, want)
			}
		}
	}
}

func TestWideGamutIsShownInItsTrueColour(t *testing.T) {
	// Display P3's (204, 102, 77), by the matrices in CSS Color 4, for a screen in sRGB.
	p3, want := color.RGBA{204, 102, 77, 255}, [3]float64{219, 94, 69}
	flat := image.NewRGBA(image.Rect(0, 0, 1500, 1000))
	draw.Draw(flat, flat.Rect, image.NewUniform(p3), image.Point{}, draw.Src)
	chunk := []byte("\x00\x00\x00\x04cICP\x0c\x0d\x00\x01")
	chunk = binary.BigEndian.AppendUint32(chunk, crc32.ChecksumIEEE(chunk[4:]))
	v := newVisit(t)
	v.write("p3.png", slices.Insert(v.encode(flat), 33, chunk...))

	v.open("p3.png", "rocket.jpg").wantText("#caption", "Display P3")
	v.press("[name=strength]", kb.Home)
	for _, zoom := range []string{"fitted", "at 100%"} {
		for _, across := range []float64{0.25, 0.75} {
			if got := meanAt(v.seen(), across, 0.8); apart(got, want) > 2 {
				t.Errorf("%s, the view has %.0f at %v, want %v", zoom, got, across, want)
			}
		}
		v.do(chromedp.KeyEvent("z"))
	}
}

func grey(img image.Image) image.Image {
	g := image.NewGray(img.Bounds())
	draw.Draw(g, g.Rect, img, g.Rect.Min, draw.Src)
	return g
}
