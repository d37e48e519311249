package colorxfer_test

import (
	"fmt"
	"image"
	"math"
	"testing"

	"github.com/otcolor/otcolor/colorxfer"
)

// outpainted returns img with a shift outside an area, which fades in over a feather about its edge.
func outpainted(img *image.RGBA, area image.Rectangle, feather float64, shift func([3]float64) [3]float64) *image.RGBA {
	return painted(img.Rect.Dx(), img.Rect.Dy(), func(x, y int) [3]float64 {
		beyond := math.Inf(-1)
		for _, side := range [...][2]int{
			{area.Min.X, area.Min.X - x}, {area.Min.Y, area.Min.Y - y},
			{img.Rect.Dx() - area.Max.X, x + 1 - area.Max.X}, {img.Rect.Dy() - area.Max.Y, y + 1 - area.Max.Y},
		} {
			if room := side[0]; room > 0 {
				beyond = max(beyond, float64(side[1])-0.5)
			}
		}
		v := rgbAt(img, x, y)
		for ch, shifted := range shift(v) {
			v[ch] += min(max(beyond/feather+0.5, 0), 1) * (shifted - v[ch])
		}
		return v
	})
}

func cropped(img *image.RGBA, area image.Rectangle) *image.RGBA { return opaque(img.SubImage(area)) }

func TestAnOutpaintedStripLosesItsShift(t *testing.T) {
	t.Parallel()
	truth := smallPhoto(t, "chelsea.png")
	for name, c := range map[string]struct {
		area    image.Rectangle
		feather float64
		tinted  bool // the whole source has a cast besides
	}{
		"right, hard":        {image.Rect(0, 0, 200, 240), 1, false},
		"top, feathered":     {image.Rect(0, 70, 300, 240), 8, false},
		"all round":          {image.Rect(40, 30, 260, 210), 4, false},
		"left, under a cast": {image.Rect(90, 0, 300, 240), 4, true},
	} {
		src := outpainted(truth, c.area, c.feather, magenta)
		if c.tinted {
			src = recoloured(src, func(v [3]float64) [3]float64 { return [3]float64{0.9 * v[0], 0.95 * v[1], v[2]} })
		}
		out, fit := matchedLocally(t, src, cropped(truth, c.area))
		share := 1 - float64(c.area.Dx()*c.area.Dy())/(300*240)
		atMost(t, name+": error, over the strip's share", meanError(out, truth)/share, 2)
		atMost(t, name+": error in the share", math.Abs(fit.Report().Outpainted-share), 0.02)
		if core := c.area.Inset(int(c.feather) + 1); !c.tinted && !samePixels(cropped(out, core), cropped(src, core)) {
			t.Errorf("%s: the original has changed", name)
		}
	}
}

func TestAnOutpaintedSeascapeNeedsNoKeypoints(t *testing.T) {
	t.Parallel()
	truth := painted(480, 320, func(x, y int) [3]float64 {
		u, v := float64(x)/480, float64(y)/320
		light := 0.5 + 0.3*u*v
		if shore := 0.5 + 0.015*math.Sin(17*u) + 0.01*math.Sin(47*u*(u+1)); v > shore && v < 1.05-shore {
			light = 0.2
		}
		return [3]float64{0.8 * light, 0.9 * light, 1.1 * light}
	})
	for _, left := range []int{0, 80, 160} {
		area := image.Rect(left, 0, left+320, 320)
		out, _ := matchedLocally(t, outpainted(truth, area, 1, magenta), cropped(truth, area))
		atMost(t, fmt.Sprint("error with the original at ", left), meanError(out, truth), 0.7)
	}
}

func TestOnlyAShiftBeyondTheReferenceIsOutpainting(t *testing.T) {
	t.Parallel()
	area, astronaut := image.Rect(50, 40, 240, 200), smallPhoto(t, "astronaut.png")
	for name, src := range map[string]*image.RGBA{
		"a crop of a cat":    smallPhoto(t, "chelsea.png"),
		"a crop of a rocket": smallPhoto(t, "rocket.jpg"),
		"a collage":          pasted(smallPhoto(t, "coffee.png"), astronaut, area),
	} {
		if out, fit := matchedLocally(t, src, cropped(src, area)); fit.Report().Outpainted > 0 || meanError(out, src) > 0.3 {
			t.Errorf("%s: found %q, and changed it by %.1f ΔE", name, fit.Report().Findings(), meanError(out, src))
		}
	}
	src := colorxfer.Picture{Image: outpainted(astronaut, area, 1, magenta)}
	if r := fitted(t, src, colorxfer.Picture{Image: cropped(astronaut, area)}, colorxfer.Options{}).Report(); r.Local {
		t.Errorf("one map was asked for, and found %q", r.Findings())
	}
}
