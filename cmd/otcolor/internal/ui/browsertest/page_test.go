package browsertest

import (
	"archive/zip"
	"bytes"
	"io/fs"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/accessibility"
	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

func TestFromAnEmptyPageToTheDownloads(t *testing.T) {
	v := newVisit(t).open()
	v.do(chromedp.WaitVisible(chromedp.CSS("#welcome")))
	v.pick("source", "chelsea.png")
	v.wantText("#findings", "add a reference")
	v.pick("reference", "rocket.jpg")
	v.wantText("#findings", "look match")

	full := meanAt(v.seen(), 0.8, 0.8)
	v.drag("[name=strength]", 0.98, 0.5, 0.6, 0.5)
	v.wantText("#command", "otcolor chelsea.png rocket.jpg -o chelsea-graded.png --strength 0.6")
	if weaker := meanAt(v.seen(), 0.8, 0.8); apart(full, weaker) < 3 {
		t.Errorf("the view went from %.0f only to %.0f", full, weaker)
	}
	v.sameAsCommand("#download-result", "chelsea-graded.png")
	v.sameAsCommand("#download-look", "chelsea.cube")
	v.sameAsCommand("#download-profile", "chelsea.xmp")
}

func TestAStripOfSources(t *testing.T) {
	v := newVisit(t).open()
	v.pick("source", "chelsea.png", "rocket.jpg", "astronaut.png", "coffee.png")
	v.press("#sources [aria-current=true]", strings.Repeat(kb.ArrowRight, 3))
	v.click("#promote")
	v.wantText("#reference-name", "coffee.png")
	v.press("[aria-label='Remove coffee.png']", kb.Enter)
	v.wantText("#caption", "astronaut.png · 512 × 512")
	v.choose("erase")
	v.drag("#view", 0.4, 0.2, 0.5, 0.3)
	v.write("astronaut-mask.png", v.download("#download-mask", "astronaut-mask.png"))

	v.wantArchive(v.download("#download-all", "graded.zip"), "chelsea.png", "rocket.jpg", "astronaut.png")
}

// wantArchive fails unless the archive has just these results, as the commands shown write them.
func (v *visit) wantArchive(data []byte, names ...string) {
	v.Helper()
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	v.check(err)
	if len(archive.File) != len(names) {
		v.Errorf("the archive has %d files", len(archive.File))
	}
	v.runShownCommand()
	for _, name := range names {
		if got, err := fs.ReadFile(archive, "graded/"+name); err != nil || !bytes.Equal(got, v.read("graded/"+name)) {
			v.Errorf("%s is not what the commands write (%v)", name, err)
		}
	}
}

// drop drops a file halfway down the window.
func (v *visit) drop(x float64, name string) {
	for _, kind := range []input.DispatchDragEventType{"dragEnter", "dragOver", "dragOver", "drop"} {
		data := &input.DragData{Items: []*input.DragDataItem{}, Files: []string{v.path(name)}, DragOperationsMask: 1}
		_, err := chromedp.Call(v.ctx, input.DispatchDragEvent, input.DispatchDragEventParams{Type: kind, X: x, Y: 400, Data: data})
		v.check(err)
		v.settle()
	}
}

func TestDropAndPaste(t *testing.T) {
	v := newVisit(t).open()
	paste := func(name string) {
		eval[bool](v, `{
			const clipboardData = new DataTransfer();
			clipboardData.items.add(new File([Uint8Array.from(atob(%s), (c) => c.charCodeAt(0))], "image.png"));
			document.dispatchEvent(new ClipboardEvent("paste", {clipboardData}));
		}`, v.read(name))
		v.settle()
	}
	step := v.box(".steps [data-pick=reference]")
	v.drop(step.X+step.Width/2, "astronaut.png")
	v.wantText("#reference-name", "astronaut.png")

	v = newVisit(t).open()
	paste("chelsea.png")
	paste("coffee.png")
	v.wantText("#command", "otcolor image.png image-2.png")
	v.drop(300, "astronaut.png")
	v.drop(1150, "rocket.jpg")
	v.wantText("#command", "otcolor astronaut.png rocket.jpg")
}

func TestABadFileGivesTheCommandsMessageAndLosesNothing(t *testing.T) {
	v := newVisit(t).open("chelsea.png", "rocket.jpg")
	v.press("[name=chroma]", kb.PageDown)
	v.choose("palette")
	command := v.text("#command")
	v.wantText("#command", "--match palette --chroma 0.9")

	v.write("notes.jpg", []byte("not a picture"))
	v.write("cut.png", v.read("coffee.png")[:5000])
	for role, name := range map[string]string{"source": "notes.jpg", "reference": "cut.png"} {
		v.pick(role, name)
		want, _ := v.shell("otcolor " + name + " rocket.jpg -o out.jpg")
		if got := "otcolor: " + v.text("#messages .error p") + "\n"; got != want {
			t.Errorf("the page says %q, and the command %q", got, want)
		}
		v.wantText("#command", command)
	}
	v.do(chromedp.Reload()).wantText("#command", command)

	v.choose("scene")
	want, _ := v.shell(v.text("#command"))
	want = strings.Replace(want, "--match look", "Match: Look", 1)
	if got := "otcolor: " + v.text("#findings") + "\n"; got != want {
		t.Errorf("the page says %q, and the command %q", got, want)
	}
	v.click("#reset-settings")
	v.wantText("#findings", "look match")
}

func TestNamesStayText(t *testing.T) {
	const name = `<img src=x onerror=alert(1)>"'$(touch pwned) &amp;`
	v := newVisit(t).open()
	v.write(name+".png", v.read("chelsea.png"))
	v.write(name+".jpg", v.read("rocket.jpg"))
	v.write(name+".gif", []byte("<script>alert(1)</script>"))
	v.pick("reference", name+".jpg")
	v.pick("source", name+".png", name+".gif")
	for _, selector := range []string{"#caption", "#reference-name", "#messages"} {
		v.wantText(selector, name)
	}
	if eval[bool](v, `document.querySelector("[onerror]") !== null`) {
		t.Error("a name became markup")
	}
	v.sameAsCommand("#download-result", `_img src=x onerror=alert(1)__'$(touch pwned) &amp;-graded.png`)
	if _, err := v.shell("test ! -e pwned"); err != nil {
		t.Error("a name became a command")
	}
}

// The page leaves out a flag that is at its control's initial value, so those must be the defaults.
func TestTheControlsAreTheFlags(t *testing.T) {
	v := newVisit(t).open("rocket.jpg", "chelsea.png")
	want := v.download("#download-result", "rocket-graded.jpg")
	flags := eval[string](v, `[...new FormData(document.forms.settings)].filter(([k, v]) => v && k !== "repaint").map(([k, v]) => " --" + k + " " + v).join("")`)
	if out, err := v.shell(v.text("#command") + flags); err != nil || !bytes.Equal(v.read("rocket-graded.jpg"), want) {
		t.Errorf("%s are not the defaults: %s", flags, out)
	}

	v.click("#more summary")
	for _, name := range []string{"luminance", "chroma", "skin", "regrain", "smooth", "zones", "grid", "quality"} {
		v.press("[name="+name+"]", kb.ArrowLeft)
		v.wantText("#command", "--"+name)
	}
	v.press("[name=blank]", " ")
	v.press("[name=strip]", " ")
	v.press("[name=format]", kb.End)
	v.wantText("#command", "--blank grade --format webp --quality 91 --strip")
	v.sameAsCommand("#download-result", "rocket-graded.webp")
}

func TestStaleWorkIsDropped(t *testing.T) {
	v := newVisit(t).open("chelsea.png", "rocket.jpg")
	const set = `const set = (name, value) => {
		const slider = document.forms.settings[name];
		slider.value = value;
		slider.dispatchEvent(new Event("input"));
	};`
	// The first of these would take seconds, and the last is what must be shown.
	eval[bool](v, `(async () => {`+set+`
		set("zones", 32); set("grid", 128);
		await new Promise((resolve) => setTimeout(resolve, 100));
		set("zones", 8); set("grid", 24);
		for (let i = 99; i >= 0; i--) set("strength", i / 100);
		return true;
	})()`)
	v.settle()
	asked := v.asked("&reference=")
	asked = slices.DeleteFunc(asked, func(url string) bool { return !strings.Contains(url, "/view?") })
	v.mu.Lock()
	cancelled := v.cancelled
	v.mu.Unlock()
	if len(asked) > 5 || cancelled == 0 || !strings.Contains(asked[len(asked)-1], "&strength=0&side=") {
		t.Errorf("with %d cancelled, the page asked for %q", cancelled, asked)
	}
	if got, want := meanAt(v.seen(), 0.8, 0.8), meanAt(v.decode(v.read("chelsea.png")), 0.8, 0.8); apart(got, want) > 3 {
		t.Errorf("at strength 0 the view has %.0f, but the source %.0f", got, want)
	}
}

func TestKeyboardAndLabelsInANarrowWindow(t *testing.T) {
	v := newVisit(t).open("chelsea.png", "coffee.png", "rocket.jpg")
	v.do(chromedp.EmulateViewport(320, 640))
	v.press("#more summary", kb.Enter)
	v.do(chromedp.KeyEvent("b"), chromedp.KeyEvent(kb.ArrowUp+" "), chromedp.KeyEvent(kb.Escape))
	v.wantText("#command", "--mask")
	v.press("[value=none]", kb.ArrowRight)
	if width := eval[int](v, `document.documentElement.scrollWidth`); width > 320 {
		t.Errorf("the page is %d wide", width)
	}

	// Tab reaches every control, and none is then hidden beneath the picture.
	missed := func() []string {
		return eval[[]string](v, `[...document.querySelectorAll("button, input, select, summary, [tabindex]")].filter((e) =>
			e.checkVisibility() && !e.disabled && e.tabIndex >= 0 && (e.type !== "radio" || e.checked) && !e.reached).map((e) => e.outerHTML)`)
	}
	for range len(missed()) + 2 {
		run(v, chromedp.KeyEvent(kb.Tab))
		eval[bool](v, `{
			const e = document.activeElement, {x, y, width, height} = e.getBoundingClientRect();
			e.reached ||= e.contains(document.elementFromPoint(x + width / 2, y + height / 2));
		}`)
	}
	if missed := missed(); len(missed) > 0 {
		t.Errorf("Tab does not bring these into sight: %q", missed)
	}

	tree, err := chromedp.Call(v.ctx, accessibility.GetFullAXTree, accessibility.GetFullAXTreeParams{})
	v.check(err)
	controls := 0
	for _, node := range tree.Nodes {
		if node.Ignored || !slices.Contains([]string{`"button"`, `"slider"`, `"radio"`, `"checkbox"`, `"combobox"`}, string(node.Role.Value)) {
			continue
		}
		if controls++; len(node.Name.Value) < len(`"two"`) {
			t.Errorf("a %s is labelled %s", node.Role.Value, node.Name.Value)
		}
	}
	if controls < 30 {
		t.Errorf("only %d controls were found", controls)
	}
}
