package browsertest

import (
	"bytes"
	"image"
	"image/color"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

func TestRepaintIsAutomaticUntilItIsSet(t *testing.T) {
	v := newVisit(t)
	v.write("grey.png", v.encode(grey(v.decode(v.read("coffee.png")))))
	v.open("chelsea.png", "grey.png")
	const label = "label:has([name=repaint])"
	v.wantText(label, "Auto, 100%") // as for any black-and-white reference
	v.wantNoText("#command", "--repaint")

	v.press("[name=repaint]", kb.Home)
	v.wantNoText(label, "Auto")
	v.wantText("#command", "--repaint 0")
	v.sameAsCommand("#download-result", "chelsea-graded.png")
	v.click("#repaint-auto")
	v.wantText(label, "Auto, 100%")
	v.wantNoText("#command", "--repaint")

	v.choose("light")
	v.wantText(label, "no effect")
}

// markSpots opens the eyedropper, and clicks in the photo and in the reference at shares of their sizes.
func (v *visit) markSpots(x, y, referenceX, referenceY float64) {
	v.Helper()
	v.click("#eyedropper-open")
	photo, reference := v.box("#spot-source"), v.box("#spot-reference")
	v.do(chromedp.MouseClickXY(photo.X+x*photo.Width, photo.Y+y*photo.Height),
		chromedp.MouseClickXY(reference.X+referenceX*reference.Width, reference.Y+referenceY*reference.Height))
}

func TestTheEyedropperMakesTwoSpotsAgree(t *testing.T) {
	v := newVisit(t)
	withCard := func(name, photo string, at image.Point, card color.RGBA) {
		img := v.enlarged(photo, 600, 400)
		for i := range 100 * 100 {
			img.SetRGBA(at.X-50+i%100, at.Y-50+i/100, card)
		}
		v.write(name, v.encode(img))
	}
	withCard("photo.png", "chelsea.png", image.Pt(150, 100), color.RGBA{90, 105, 125, 255})
	withCard("hero.png", "coffee.png", image.Pt(450, 300), color.RGBA{150, 140, 130, 255})
	v.open("photo.png", "hero.png").choose("light")
	v.markSpots(0.25, 0.25, 0.75, 0.75)
	v.click("#eyedropper-apply")
	v.wantText("#findings", "by the marked patches")
	v.wantText("#command", "--sample-mask photo-mask.png --ref-mask photo-mask-ref.png --match light")

	v.download("#download-patches", "photo-mask.png")
	for _, name := range []string{"photo-mask.png", "photo-mask-ref.png"} {
		v.write(name, v.awaitSaved(name))
	}
	result := v.decode(v.sameAsCommand("#download-result", "photo-graded.png"))
	if got := meanAt(result, 0.25, 0.25); apart(got, [3]float64{150, 140, 130}) > 4 {
		t.Errorf("the card has become %.0f", got)
	}

	v.pick("reference", "rocket.jpg") // in which nothing is marked
	v.wantNoText("#command", "mask")
	v.click("#references [title='hero.png']")
	v.click("#eyedropper-clear")
	v.wantNoText("#command", "mask")
	v.click("#undo")
	v.wantText("#command", "--ref-mask")
}

func TestTheSamePersonIsFound(t *testing.T) {
	v := newVisit(t)
	darker := v.enlarged("astronaut.png", 512, 512)
	for i, level := range darker.Pix {
		if i%4 < 3 {
			darker.Pix[i] = uint8(int(level) * 3 / 4)
		}
	}
	v.write("a-darker.png", v.encode(darker))
	v.open("a-darker.png", "chelsea.png", "astronaut.png").choose("light")
	v.wantText("#findings", "same person")
	v.wantArchive(v.download("#download-all", "graded.zip"), "a-darker.png", "chelsea.png")
}

// The far frame shares nothing with the hero, but both overlap the near one.
func TestAFrameIsMatchedThroughAnother(t *testing.T) {
	v := newVisit(t)
	crop := func(name string, left, right int, gain float64) {
		img := v.enlarged("coffee.png", 600, 400)
		for i, level := range img.Pix {
			if i%4 < 3 {
				img.Pix[i] = uint8(float64(level) * gain)
			}
		}
		v.write(name, v.encode(img.SubImage(image.Rect(left, 0, right, 400))))
	}
	crop("hero.png", 0, 250, 1)
	crop("near.png", 100, 480, 0.8)
	crop("far.png", 320, 600, 0.5)
	v.open("far.png", "hero.png").choose("light")
	v.pick("source", "near.png", "chelsea.png") // so that the strip's order is not the batch's
	v.selectPhoto(1)
	v.wantNoText("#findings", "through")
	v.click("[name=chain]")
	v.wantText("#findings", "through another frame")
	v.selectPhoto(3)
	v.choose("paint")
	v.stroke(0.2, 0.5, 0.8, 0.5)
	v.savedMask("chelsea")
	v.selectPhoto(1)
	v.click("#own")
	v.press("[name=strength]", kb.PageDown)
	v.wantText("#command", "otcolor chelsea.png far.png near.png --ref hero.png -o graded/ --match light --strength 0.9 --shard 1/3")
	result := v.download("#download-result", "far-graded.png")
	if v.runShownCommand(); !bytes.Equal(result, v.read("graded/far.png")) {
		t.Error("the download is not what the command writes")
	}
	profile := v.download("#download-profile", "far.xmp")
	if v.runShownCommand(); !bytes.Equal(profile, v.read("graded/far.xmp")) {
		t.Error("the profile is not what the command writes")
	}
	v.wantArchive(v.download("#download-all", "graded.zip"), "far.png", "near.png", "chelsea.png")

	v.press("[aria-label='Remove near.png']", kb.Enter)
	v.wantNoText("#findings", "through")
}

func TestAllCanSaveALookForEachPhoto(t *testing.T) {
	v := newVisit(t)
	v.writeJPEG("chelsea.jpg", v.decode(v.read("astronaut.png"))) // whose look has the same name as another's
	v.open("chelsea.jpg", "chelsea.png", "coffee.png", "rocket.jpg")
	v.click("#own")
	v.press("[name=strength]", kb.PageDown)
	v.click("#more summary")
	v.press("#all-as", kb.End)
	v.wantText("#download-all", "All 3 looks")
	v.wantArchive(v.download("#download-all", "graded.zip"), "chelsea.xmp", "chelsea-2.xmp", "coffee.xmp")
}

func TestARawFileIsTakenAsPhotoAndAsReference(t *testing.T) {
	raw, err := os.ReadFile(filepath.Join(os.Getenv("OTCOLOR_SHARED"), "cases", "chart.dng"))
	if _, missing := exec.LookPath("dcraw_emu"); err != nil || missing != nil {
		t.Skip("needs dcraw_emu, and cases/chart.dng in $OTCOLOR_SHARED")
	}
	v := newVisit(t).open()
	v.write("chart.dng", raw)
	v.drop(200, "chart.dng")
	v.drop(200, "chelsea.png")
	v.sameAsCommand("#download-result", "chart-graded.tif")
	v.sameAsCommand("#download-profile", "chart.xmp")
	v.wantText("#messages", "Lightroom develops chart.dng in its own way")
	v.click("#swap")
	v.sameAsCommand("#download-result", "chelsea-graded.png")
}
