package browsertest

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

// tile selects the nth photo of the strip, counting from 1.
func tile(n int) string { return fmt.Sprintf("#sources li:nth-child(%d)", n) }

func (v *visit) selectPhoto(n int) { v.Helper(); v.click(tile(n) + " .thumbnail") }

func (v *visit) awaitStrip() {
	v.Helper()
	v.await(`[...document.querySelectorAll("#sources li")].every((li) => {
		const {left, right} = li.getBoundingClientRect(), strip = li.parentElement.getBoundingClientRect(), image = li.querySelector("img");
		return right < strip.left || left > strip.right || !li.matches(".stale") && image.complete && getComputedStyle(image).opacity === "1";
	})`)
}

func (v *visit) wantPhotos(want ...string) {
	v.Helper()
	if got := eval[[]string](v, `[...document.querySelectorAll("#sources .thumbnail")].map((e) => e.ariaLabel.split(",")[0])`); !slices.Equal(got, want) {
		v.Errorf("the strip has %q, want %q", got, want)
	}
}

func TestOnePhotoCanHaveItsOwnSettings(t *testing.T) {
	v := newVisit(t).open("chelsea.png", "rocket.jpg")
	for _, selector := range []string{"#own", "#history", "#references", "#promote", "#download-all", ".marks span"} {
		if v.visible(selector) {
			t.Errorf("with one photo, the page has %s", selector)
		}
	}
	v.pick("source", "coffee.png", "astronaut.png")
	v.click("#own")
	v.press("[name=strength]", strings.Repeat(kb.PageDown, 4))
	v.wantText(tile(2), "Own")
	v.selectPhoto(1)
	v.wantNoText("#command", "--strength")
	v.wantNoText(tile(1), "Own")
	v.press("[name=chroma]", kb.PageDown) // which the other still follows

	archive := v.download("#download-all", "graded.zip")
	v.wantText("#command", "otcolor chelsea.png astronaut.png --ref rocket.jpg -o graded/ --chroma 0.9\n"+
		"otcolor coffee.png --ref rocket.jpg -o graded/ --strength 0.6 --chroma 0.9")
	v.wantArchive(archive, "chelsea.png", "coffee.png", "astronaut.png")

	v.selectPhoto(2)
	v.click("#reset-settings")
	v.wantText("#command", "otcolor chelsea.png coffee.png astronaut.png --ref rocket.jpg -o graded/ --chroma 0.9")
	v.wantNoText(tile(2), "Own")
	v.click("#undo")
	v.wantText("#command", "--strength 0.6")
}

func TestTheStripShowsResultsAndMarks(t *testing.T) {
	v := newVisit(t).open("coffee.png", "rocket.jpg", "rocket.jpg")
	v.choose("palette")
	v.wantText(tile(2), "Ref")
	shows := func(name string, data []byte) {
		t.Helper()
		v.awaitStrip()
		if got, want := meanAt(v.seenIn(tile(1)+" img"), 0.5, 0.8), meanAt(v.decode(data), 0.5, 0.8); apart(got, want) > 6 {
			t.Errorf("the strip has %.0f, but the %s has %.0f", got, name, want)
		}
	}
	result := v.download("#download-result", "coffee-graded.png")
	if apart(meanAt(v.decode(result), 0.5, 0.8), meanAt(v.decode(v.read("coffee.png")), 0.5, 0.8)) < 15 {
		t.Fatal("the grade is too slight to tell before from after")
	}
	shows("result", result)
	v.selectPhoto(2)
	v.press("[name=strength]", kb.Home)
	shows("source", v.read("coffee.png"))

	v.choose("paint")
	v.stroke(0.2, 0.5, 0.8, 0.5)
	v.wantText(tile(2), "Mask")
	v.wantNoText(tile(1), "Mask")
}

// How fast a slider follows is for BenchmarkSlider. This checks that it has no more to wait for than with one photo.
func TestALongStripKeepsItsPlaceAndGivesWayToTheView(t *testing.T) {
	v := newVisit(t)
	v.check(os.Mkdir(v.path("shoot"), 0o777))
	photo := v.encode(v.enlarged("chelsea.png", 90, 60))
	for i := range 200 {
		v.write(fmt.Sprintf("shoot/%03d.png", i), photo)
	}
	v.open("shoot", "rocket.jpg").choose("light")
	v.press("#sources [aria-current=true]", kb.End+strings.Repeat(kb.ArrowLeft, 15))
	for _, when := range []string{"after the keys", "after a reload"} {
		v.wantText("#caption", "184.png")
		if strip, selected := v.box("#sources"), v.box(tile(185)); selected.X < strip.X || selected.X+selected.Width > strip.X+strip.Width {
			t.Errorf("%s, the selected photo is at %v and the strip at %v", when, selected, strip)
		}
		v.do(chromedp.Reload())
	}

	v.awaitStrip()
	asked := eval[[]string](v, `(async () => {
		const slider = document.forms.settings.strength, fetchItself = fetch, asked = [];
		window.fetch = (path, init) => (asked.push(path), fetchItself(path, init));
		for (let i = 99; i > 89; i--) {
			const shown = new Promise((resolve) => new MutationObserver(resolve).observe(document.getElementById("after"), {childList: true}));
			slider.value = i / 100;
			slider.dispatchEvent(new Event("input"));
			await shown;
		}
		return asked.filter((path) => path.startsWith("thumbnail"));
	})()`)
	if len(asked) > 0 {
		t.Errorf("while a slider moved, the page asked for %q", asked)
	}
	v.awaitStrip()
	if n := len(v.asked("/thumbnail?")); n > 150 {
		t.Errorf("the page asked for %d thumbnails, though few are in sight", n)
	}
}

func TestReferencesAreKeptAndCanBeSwapped(t *testing.T) {
	v := newVisit(t).open("chelsea.png", "rocket.jpg")
	v.pick("reference", "coffee.png")
	v.wantText("#command", "otcolor chelsea.png coffee.png")
	v.await(`[...document.querySelectorAll("#references img")].filter((image) => image.naturalWidth).length === 2`)
	v.click("#references [title='rocket.jpg']")
	v.wantText("#command", "otcolor chelsea.png rocket.jpg")

	v.click("#swap")
	v.wantPhotos("rocket.jpg")
	v.wantText("#command", "otcolor rocket.jpg chelsea.png")
	v.sameAsCommand("#download-result", "rocket-graded.jpg")
	v.click("#swap")
	v.wantText("#command", "otcolor chelsea.png rocket.jpg")
}

func TestARemovedPhotoComesBack(t *testing.T) {
	v := newVisit(t).open()
	v.pick("source", "chelsea.png", "coffee.png", "astronaut.png")
	v.choose("paint")
	v.stroke(0.2, 0.5, 0.8, 0.5)
	b := v.box(tile(1) + " .remove")
	x, y := b.X+b.Width/2, b.Y+b.Height/2
	for clicks := 1; clicks <= 2; clicks++ {
		v.do(chromedp.MouseEvent("mouseMoved", x, y), chromedp.MouseClickXY(x, y, chromedp.ClickCount(clicks)))
	}
	v.wantPhotos("coffee.png", "astronaut.png")
	v.click("#undo")
	v.wantPhotos("chelsea.png", "coffee.png", "astronaut.png")
	v.wantText(tile(1), "Mask")
	v.click("#redo")
	v.press("[aria-label='Remove coffee.png']", kb.Enter)
	v.press("[aria-label='Remove astronaut.png']", kb.Enter)
	v.wantPhotos()
	v.click("#undo")
	v.wantText("#caption", "astronaut.png · 512 × 512")
}

func TestDownloadsShowTheirWorkAndNameWhatFailed(t *testing.T) {
	v := newVisit(t)
	v.write("cut.png", v.read("coffee.png")[:5000])
	v.open("chelsea.png", "coffee.png", "cut.png", "rocket.jpg")
	labelAtAClick := func(id string) (label string) {
		return eval[string](v, `{ const button = document.getElementById(%s); button.click(); button.textContent }`, id)
	}
	v.saved("chelsea-graded.png", func() {
		if got := labelAtAClick("download-result"); got != "Working…" {
			t.Errorf("Download says %q", got)
		}
	})
	v.saved("graded.zip", func() {
		if got := labelAtAClick("download-all"); got != "0 of 3" {
			t.Errorf("All says %q", got)
		}
	})
	v.settle()
	v.wantText("#downloads .row", "Download")
	v.wantText("#download-all", "All 3")
	v.wantText("#messages", "graded.zip has only 2 of the 3 photos")
	v.wantText("#messages", "cut.png: ")
	v.awaitStrip()
	v.wantText(tile(3), "Failed")

	v.press("[aria-label='Remove cut.png']", kb.Enter)
	if said := v.text("#messages"); said != "" {
		t.Errorf("the cause has gone, but the page says %q", said)
	}
}

func TestTabsShareOneShoot(t *testing.T) {
	first := newVisit(t).open("chelsea.png", "rocket.jpg")
	first.press("[name=chroma]", kb.PageDown)
	first.choose("paint")
	first.stroke(0.2, 0.2, 0.8, 0.2)

	second := first.anotherTab()
	second.wantText("#command", "--mask chelsea-mask.png --chroma 0.9")
	second.pick("reference", "coffee.png")
	second.choose("paint")
	second.stroke(0.2, 0.8, 0.8, 0.8)

	first.front().wantText("#command", "otcolor chelsea.png coffee.png")
	first.stroke(0.2, 0.5, 0.8, 0.5)
	mask := first.savedMask("chelsea")
	for _, down := range []float64{0.2, 0.5, 0.8} {
		if weightAt(mask, 0.5, down) != 255 {
			t.Errorf("the stroke at %v has been lost", down)
		}
	}
	first.sameAsCommand("#download-result", "chelsea-graded.png")
}

// A tab that has not heard of a change, as one in another browser has not,
// downloads what it shows, and its own next change does not undo the other.
func TestATabThatIsBehindLosesNothing(t *testing.T) {
	v := newVisit(t).open("chelsea.png", "rocket.jpg")
	eval[bool](v, `(async () => {
		const state = await (await fetch("shoot")).json();
		state.shoot.settings.chroma = "0.5";
		return (await fetch("shoot", {method: "PUT", body: JSON.stringify(state)})).ok;
	})()`)
	v.wantNoText("#command", "--chroma")
	v.sameAsCommand("#download-result", "chelsea-graded.png")
	v.press("[name=strength]", kb.PageDown)
	v.do(chromedp.Reload()).wantText("#command", "--strength 0.9 --chroma 0.5")
}

func TestNothingIsMixedUpWhileLargePhotosLoad(t *testing.T) {
	v := newVisit(t)
	v.writeJPEG("a.jpg", v.enlarged("coffee.png", 6000, 4000))
	v.writeJPEG("b.jpg", v.enlarged("chelsea.png", 6000, 4000))
	v.open("a.jpg", "b.jpg", "rocket.jpg")
	v.awaitStrip()
	v.choose("paint")
	run(v, chromedp.Click(chromedp.CSS(tile(2)+" .thumbnail")))
	v.stroke(0.2, 0.5, 0.8, 0.5) // at once
	v.wantText(tile(2), "Mask")
	v.wantNoText(tile(1), "Mask")
	v.click("#mask-clear")

	archive := v.saved("graded.zip", func() {
		eval[bool](v, `["promote", "download-all"].every((id) => !document.getElementById(id).click())`)
	})
	v.settle()
	v.wantText("#command", "otcolor a.jpg b.jpg --ref b.jpg")
	v.wantArchive(archive, "a.jpg", "b.jpg")
}

func TestAFileThatIsOverwrittenIsShownAnew(t *testing.T) {
	v := newVisit(t)
	v.write("photo.png", v.read("chelsea.png"))
	v.write("hero.png", v.read("astronaut.png"))
	v.open("photo.png", "hero.png")
	sameAsView := func() {
		t.Helper()
		result := v.decode(v.sameAsCommand("#download-result", "photo-graded.png"))
		if got, want := meanAt(v.seen(), 0.8, 0.8), meanAt(result, 0.8, 0.8); apart(got, want) > 3 {
			t.Errorf("the view has %.0f, but the download %.0f", got, want)
		}
	}
	v.write("photo.png", v.read("coffee.png"))
	v.do(chromedp.Reload()).wantText("#caption", "600 × 400")
	sameAsView()

	// With no reload, the download is refused, and the page catches up.
	v.write("hero.png", v.read("chelsea.png"))
	v.click("#download-result")
	v.wantText("#messages", "hero.png: the file has changed on disk")
	sameAsView()
	v.wantNoText("#messages", "changed")
}

func TestAControlWithNoEffectSaysSo(t *testing.T) {
	v := newVisit(t)
	v.check(os.CopyFS(v.dir, os.DirFS(root+"/docs/shots")))
	v.open("office.jpg", "daylight.jpg")
	v.wantText("label:has([name=local])", "no effect")
	v.wantNoText("label:has([name=chroma])", "no effect")
	v.wantNoText("label:has([name=quality])", "no effect")
	v.click("#more summary")
	v.press("[name=local]", kb.Home)
	v.wantText("label:has([name=local])", "no effect")
	v.press("[name=format]", kb.ArrowDown+kb.ArrowDown)
	v.wantText("label:has([name=quality])", "no effect")
}

func TestMessagesKeepOffThePictureAndGoWithTheirCause(t *testing.T) {
	v := newVisit(t)
	v.write("bw.png", v.encode(grey(v.decode(v.read("coffee.png")))))
	v.open("bw.png", "chelsea.png", "coffee.png")
	v.wantText("#findings", "ΔE left")
	v.wantText("#messages .warning", "bw.png: ")
	v.wantText("#messages", "swap the two and set Colour at 0%")
	for _, width := range []int64{1280, 900, 390} {
		v.do(chromedp.EmulateViewport(width, 800))
		if view, messages := v.box("#view"), v.box("#messages"); messages.Y < view.Y+view.Height-1 {
			t.Errorf("in a window of %d, the messages at %v cover the picture at %v", width, messages, view)
		}
		if eval[bool](v, `{ const e = document.getElementById("findings"); e.scrollWidth > e.clientWidth || e.scrollHeight > e.clientHeight }`) {
			t.Errorf("in a window of %d, the findings are cut short", width)
		}
	}
	v.selectPhoto(2)
	if said := v.text("#messages"); said != "" {
		t.Errorf("beside another photo, the page says %q", said)
	}
}

func TestADropGetsWhatThePageAsksFor(t *testing.T) {
	v := newVisit(t).open()
	v.drop(200, "chelsea.png")
	v.drop(200, "rocket.jpg")
	v.wantText("#command", "otcolor chelsea.png rocket.jpg")
	for name, want := range map[string]string{"trip.MOV": "is a clip", "warm.cube": "otcolor apply", "warm.xmp": "otcolor apply"} {
		v.write(name, []byte("whatever it holds"))
		v.drop(200, name)
		v.wantText("#messages", name)
		v.wantText("#messages", want)
	}
	v.drop(200, "coffee.png")
	v.wantPhotos("chelsea.png", "coffee.png")
	v.wantNoText("#messages", "warm")
}

func TestAReloadSaysWhichUploadsItDropped(t *testing.T) {
	v := newVisit(t).open("chelsea.png", "rocket.jpg")
	v.click("#zoom") // since a browser asks nothing of a user who has done nothing
	// The second upload stalls, as a large one would.
	eval[bool](v, `{
		const fetchItself = fetch;
		window.fetch = (path, init) => path.startsWith("pictures?name=astronaut") ? new Promise(() => (window.stalled = true)) : fetchItself(path, init);
		true
	}`)
	run(v, chromedp.SetUploadFiles(chromedp.CSS("#pick-source"), []string{v.path("coffee.png"), v.path("astronaut.png"), v.path("README.md")}))
	v.await("window.stalled")
	v.wantText("#add", "Adding 2")
	if !eval[bool](v, `document.getElementById("download-all").disabled`) {
		t.Error("All would leave out the photos that are on their way")
	}
	v.do(chromedp.Reload())
	v.wantPhotos("chelsea.png", "coffee.png")
	v.wantText("#messages", "add them again: astronaut.png, README.md")
	v.mu.Lock()
	defer v.mu.Unlock()
	if v.dialogs != 1 {
		t.Errorf("the browser asked %d times before the reload", v.dialogs)
	}
}

func TestAnEndedServerIsReported(t *testing.T) {
	v := newVisit(t).open("chelsea.png", "rocket.jpg")
	v.mayLog = "net::ERR_"
	v.check(v.server.Process.Kill())
	v.press("[name=strength]", kb.PageDown)
	if said := v.text("#messages"); strings.Count(said, "otcolor is not answering") != 1 {
		t.Errorf("the page says %q", said)
	}
}
