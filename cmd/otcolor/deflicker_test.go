package main

import (
	"fmt"
	"image"
	"image/color"
	"os"
	"strings"
	"testing"

	"github.com/disintegration/imaging"

	"github.com/otcolor/otcolor/internal/testimage"
)

func TestDeflicker(t *testing.T) {
	w := newWorkshop(t)
	// The light fades over numbers that would be out of order as text.
	const frames = 14
	photo := testimage.Photo(t, "coffee.png", 96)
	lit := func(gain float64) image.Image {
		return imaging.AdjustFunc(photo, func(c color.NRGBA) color.NRGBA {
			return color.NRGBA{uint8(float64(c.R)*gain + 0.5), uint8(float64(c.G)*gain + 0.5), uint8(float64(c.B)*gain + 0.5), c.A}
		})
	}
	dusk := func(k int) float64 { return 0.9 - 0.02*float64(k) }
	for k := range frames {
		w.put(fmt.Sprintf("in/frame%d.png", k), lit(dusk(k)+0.1*float64(k%2)-0.05))
	}
	w.run("otcolor", "deflicker", "in", "-o", "whole")
	for k := range frames {
		if d := testimage.Difference(t, w.get(fmt.Sprintf("whole/frame%d.png", k)), lit(dusk(k))); d > 1.5 { // from about 4
			t.Errorf("frame %d is %.2f ΔE from the steady one", k, d)
		}
	}

	w.run("otcolor", "deflicker", "in", "-o", "parts", "--shard", "1/2", "-j", "1")
	w.run("otcolor", "deflicker", "in", "-o", "parts", "--skip-existing")
	w.sameTree("parts", "whole")

	w.putText("in/frame6.png", "damaged")
	out, err := w.command("otcolor", "deflicker", "in", "-o", "rest").CombinedOutput()
	if err == nil || strings.Count(string(out), "frame6.png") != 1 || !strings.Contains(string(out), "graded 13 of 14") {
		t.Errorf("with a damaged frame, got %v and %s", err, out)
	}
	if _, err := os.Stat(w.path("rest/frame7.png")); err != nil {
		t.Error(err)
	}
}
