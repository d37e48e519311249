package browsertest

import (
	"image"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
)

func TestTheBrush(t *testing.T) {
	v := newVisit(t).open("chelsea.png", "rocket.jpg")
	v.choose("paint")
	v.drag("#view", 0.2, 0.3, 0.8, 0.3)
	saved := v.download("#download-mask", "chelsea-mask.png")
	v.write("chelsea-mask.png", saved)
	v.wantText("#command", "--mask chelsea-mask.png")
	mask, source := v.decode(saved), v.decode(v.read("chelsea.png"))
	result := v.decode(v.sameAsCommand("#download-result", "chelsea-graded.png"))

	var down []float64 // from the middle of the stroke
	for y := 90; y < 300; y++ {
		down = append(down, levels(mask.At(225, y))[0])
	}
	if slices.Reverse(down); !slices.IsSorted(down) || down[0] != 0 || down[len(down)-1] != 255 || len(slices.Compact(down)) < 15 {
		t.Errorf("the stroke does not fade softly from white to black: %v", down)
	}
	if meanAt(source, 0.5, 0.8) != meanAt(result, 0.5, 0.8) || apart(meanAt(source, 0.5, 0.3), meanAt(result, 0.5, 0.3)) < 5 {
		t.Error("the change is not where the stroke is")
	}

	v.click("#mask-invert")
	v.click("#undo")
	v.click("#mask-sample")
	v.do(chromedp.Reload())
	v.wantText("#command", "--sample-mask chelsea-mask.png")
	v.sameAsCommand("#download-result", "chelsea-graded.png")
	v.click("#mask-clear")
	if command := v.text("#command"); strings.Contains(command, "mask") {
		t.Errorf("the mask was cleared, but the command is %s", command)
	}
}

// stroke drags the mouse through points, given in pairs as shares of the view.
func (v *visit) stroke(shares ...float64) {
	v.Helper()
	b := v.box("#view")
	at := func(i int) (x, y float64) { return b.X + shares[i]*b.Width, b.Y + shares[i+1]*b.Height }
	x, y := at(0)
	run(v, chromedp.MouseEvent("mousePressed", x, y, chromedp.ButtonLeft, chromedp.ClickCount(1)))
	for i := 2; i < len(shares); i += 2 {
		x, y = at(i)
		run(v, chromedp.MouseEvent("mouseMoved", x, y, chromedp.ButtonLeft))
	}
	v.do(chromedp.MouseEvent("mouseReleased", x, y, chromedp.ButtonLeft, chromedp.ClickCount(1)))
}

// savedMask downloads a photo's mask, and puts it where the commands expect it.
func (v *visit) savedMask(stem string) image.Image {
	v.Helper()
	data := v.download("#download-mask", stem+"-mask.png")
	v.write(stem+"-mask.png", data)
	return v.decode(data)
}

func weightAt(mask image.Image, across, down float64) float64 {
	size := mask.Bounds().Size()
	return levels(mask.At(int(across*float64(size.X)), int(down*float64(size.Y))))[0]
}

// This has no reference, since saving a mask needs none.
func TestStrokesStartOutsideAndLeaveNoStreakOrOutline(t *testing.T) {
	v := newVisit(t).open("chelsea.png")
	v.choose("paint")
	v.stroke(-0.02, 0.5, 0.3, 0.5)
	if mask := v.savedMask("chelsea"); weightAt(mask, 0, 0.5) != 255 || weightAt(mask, 0.25, 0.5) != 255 {
		t.Error("a stroke from beside the picture did not paint it")
	}
	v.click("#mask-clear")

	// The brush is 0.225 of the height across, so each pass alone fades to 65% halfway to the next.
	scrub := []float64{0.1, 0.2, 0.9, 0.2, 0.9, 0.33, 0.1, 0.33, 0.1, 0.46, 0.9, 0.46, 0.9, 0.59, 0.1, 0.59}
	v.stroke(scrub...)
	mask := v.savedMask("chelsea")
	for down := 0.2; down < 0.59; down += 0.005 {
		if weight := weightAt(mask, 0.5, down); weight != 255 {
			t.Fatalf("there is a streak of %v at %.2f", weight, down)
		}
	}

	v.choose("erase")
	v.stroke(scrub...)
	if left, ok := v.savedMask("chelsea").(*image.Gray); !ok || slices.Max(left.Pix) > 0 {
		t.Error("erasing along the stroke left some of it")
	}
}

func TestEachPhotoHasItsOwnUndoAndRedo(t *testing.T) {
	v := newVisit(t).open("chelsea.png", "coffee.png", "rocket.jpg")
	undo, redo := chromedp.KeyEvent("z", chromedp.KeyModifiers(chromedp.ModifierCtrl)), chromedp.KeyEvent("Z", chromedp.KeyModifiers(chromedp.ModifierCtrl, chromedp.ModifierShift))
	want := func(stem string, upper, lower float64) {
		t.Helper()
		if mask := v.savedMask(stem); weightAt(mask, 0.5, 0.2) != upper || weightAt(mask, 0.5, 0.8) != lower {
			t.Errorf("%s has %v above and %v below, want %v and %v", stem, weightAt(mask, 0.5, 0.2), weightAt(mask, 0.5, 0.8), upper, lower)
		}
	}
	v.choose("paint")
	v.stroke(0.2, 0.2, 0.8, 0.2)
	v.stroke(0.2, 0.8, 0.8, 0.8)
	v.selectPhoto(2)
	v.stroke(0.2, 0.8, 0.8, 0.8)
	v.selectPhoto(1)
	v.do(undo)
	want("chelsea", 255, 0)
	v.do(redo)
	want("chelsea", 255, 255)

	v.do(chromedp.Reload(), undo, undo)
	v.wantNoText("#command", "--mask")
	v.click("#redo")
	v.choose("paint")
	v.stroke(0.1, 0.5, 0.2, 0.5) // on what Redo brought back
	want("chelsea", 255, 0)
	v.selectPhoto(2)
	want("coffee", 0, 255)
}
