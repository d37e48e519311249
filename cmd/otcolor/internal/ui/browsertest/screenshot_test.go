package browsertest

import (
	"flag"
	"os"
	"path/filepath"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

var screenshots = flag.String("screenshots", "", "save the page's states, wide and narrow, in this `folder`")

// TestStatesFitTheWindow also takes the screenshots by which the design is judged.
func TestStatesFitTheWindow(t *testing.T) {
	v := newVisit(t).open()
	state := func(name string) {
		for shape, size := range map[string][2]int64{"wide": {1280, 800}, "narrow": {390, 844}} {
			v.do(chromedp.EmulateViewport(size[0], size[1]))
			v.awaitStrip()
			if width := eval[int64](v, `scrollTo(0, 0), document.documentElement.scrollWidth`); width > size[0] {
				t.Errorf("the %s page is %d wide in a window of %d", name, width, size[0])
			}
			if *screenshots != "" {
				v.check(os.WriteFile(filepath.Join(*screenshots, name+"-"+shape+".png"), run(v, chromedp.CaptureScreenshot()), 0o666))
			}
		}
		v.do(chromedp.EmulateViewport(1280, 800))
	}
	state("empty")
	v.pick("source", "rocket.jpg")
	state("no-reference")
	v.pick("reference", "coffee.png")
	state("one-photo")
	v.pick("source", "rocket.jpg", "astronaut.png", "chelsea.png")
	v.press("[name=chroma]", kb.PageDown+kb.PageDown)
	v.do(chromedp.Blur(chromedp.CSS("[name=chroma]")))
	state("working")
	v.choose("paint")
	v.click("#mask-show")
	v.drag("#view", 0.2, 0.3, 0.8, 0.4)
	state("brush")
	v.choose("none")
	v.selectPhoto(2)
	v.click("#promote")
	v.selectPhoto(3)
	v.click("#own")
	v.press("[name=strength]", kb.PageDown+kb.PageDown)
	state("shoot")
	v.choose("light")
	v.markSpots(0.3, 0.3, 0.6, 0.6)
	state("eyedropper")
	v.click("#eyedropper-apply")
	state("light")
	v.choose("scene")
	v.click("#more summary")
	v.pick("source", "README.md")
	state("error")
}
