package browsertest

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"image"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/browser"
	"github.com/chromedp/cdproto/cdp"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/chromedp"
)

const root = "../../../../.."

var (
	otcolor  = os.Getenv("OTCOLOR")
	chromium context.Context
)

func TestMain(m *testing.M) {
	if err := runAll(m); err != nil {
		log.Fatal(err)
	}
}

func runAll(m *testing.M) error {
	dir, err := os.MkdirTemp("", "browsertest")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	if otcolor == "" {
		otcolor = filepath.Join(dir, "otcolor")
		if out, err := exec.Command("go", "build", "-C", root, "-o", otcolor, "./cmd/otcolor").CombinedOutput(); err != nil {
			return fmt.Errorf("%w\n%s", err, out)
		}
	}
	// The defaults turn off the rest of Chromium's background connections.
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(cmp.Or(os.Getenv("CHROMIUM"), "chromium")), chromedp.UserDataDir(filepath.Join(dir, "profile")),
		chromedp.DisableGPU, chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"), chromedp.Flag("no-sandbox", os.Geteuid() == 0))
	ctx, cancel := chromedp.NewExecAllocator(context.Background(), options...)
	defer cancel()
	chromium, cancel = chromedp.NewContext(ctx)
	defer cancel()
	if err := chromedp.Do(chromium); err != nil {
		return err
	}
	m.Run()
	return nil
}

// A visit is one run of "otcolor ui", with a tab open on it. The server, the
// downloads and the shown commands share a folder, which has the test photos.
type visit struct {
	testing.TB
	ctx     context.Context
	dir     string
	server  *exec.Cmd
	address string
	// downloads is the folder of the latest download.
	downloads string
	// mayLog, if set, is part of the lines that a test expects in the console.
	mayLog string

	mu        sync.Mutex
	requests  []string
	cancelled int
	dialogs   int // which are accepted
}

func newVisit(t testing.TB) *visit {
	v := &visit{TB: t, dir: t.TempDir()}
	v.check(os.CopyFS(v.dir, os.DirFS(filepath.Join(root, "testdata"))))
	return v
}

// open starts the server and loads the page.
func (v *visit) open(args ...string) *visit {
	v.server = exec.Command(otcolor, append([]string{"ui", "--no-open", "--quiet"}, args...)...)
	v.server.Dir, v.server.Stderr = v.dir, os.Stderr
	stdout, err := v.server.StdoutPipe()
	v.check(err)
	v.check(v.server.Start())
	v.Cleanup(func() {
		v.server.Process.Kill()
		v.server.Wait()
	})
	line, err := bufio.NewReader(stdout).ReadString('\n')
	v.check(err)
	v.address = strings.TrimSpace(line)
	return v.load()
}

// anotherTab opens the page again, in the same browser unless an option says otherwise.
func (v *visit) anotherTab(options ...chromedp.ContextOption) *visit {
	return (&visit{TB: v.TB, dir: v.dir, server: v.server, address: v.address}).load(options...)
}

// load opens a tab. The test then fails if the page writes to the console, or
// asks for anything but what its server has.
func (v *visit) load(options ...chromedp.ContextOption) *visit {
	tab, closeTab := chromedp.NewContext(chromium, append(options, chromedp.WithListener(v.note))...)
	v.ctx = tab
	console, logged := chromedp.Console(tab), make(chan []string)
	go func() {
		var lines []string
		for message, err := range console {
			if err != nil {
				break
			}
			lines = append(lines, message.String())
		}
		logged <- lines
	}()
	v.Cleanup(func() {
		closeTab()
		for _, line := range <-logged {
			if v.mayLog == "" || !strings.Contains(line, v.mayLog) {
				v.Errorf("in the console: %s", line)
			}
		}
		for _, url := range v.asked("") {
			if !strings.HasPrefix(url, v.address) && !strings.HasPrefix(url, "blob:") {
				v.Errorf("the page asked for %s", url)
			}
		}
	})
	return v.do(chromedp.EmulateViewport(1280, 800), chromedp.Navigate(v.address))
}

func (v *visit) note(event any) {
	v.mu.Lock()
	defer v.mu.Unlock()
	switch event := event.(type) {
	case *network.EventRequestWillBeSent:
		v.requests = append(v.requests, event.Request.URL)
	case *network.EventLoadingFailed:
		if event.Canceled {
			v.cancelled++
		}
	case *page.EventJavascriptDialogOpening:
		v.dialogs++
		go chromedp.Call(v.ctx, page.HandleJavaScriptDialog, page.HandleJavaScriptDialogParams{Accept: true})
	}
}

// asked returns the addresses so far that contain part.
func (v *visit) asked(part string) (urls []string) {
	v.mu.Lock()
	defer v.mu.Unlock()
	for _, url := range v.requests {
		if strings.Contains(url, part) {
			urls = append(urls, url)
		}
	}
	return urls
}

func (v *visit) check(err error) {
	v.Helper()
	if err != nil {
		v.Fatal(err)
	}
}

func (v *visit) path(name string) string { return filepath.Join(v.dir, name) }

func (v *visit) read(name string) []byte {
	v.Helper()
	data, err := os.ReadFile(v.path(name))
	v.check(err)
	return data
}

func (v *visit) write(name string, data []byte) { v.check(os.WriteFile(v.path(name), data, 0o666)) }

func run[T any](v *visit, action chromedp.Action[T]) T {
	v.Helper()
	ctx, cancel := context.WithTimeout(v.ctx, 5*time.Minute)
	defer cancel()
	result, err := chromedp.Run(ctx, action)
	v.check(err)
	return result
}

// eval runs a script, in which each %s stands for an argument.
func eval[T any](v *visit, script string, args ...any) T {
	v.Helper()
	for _, arg := range args {
		text, err := json.Marshal(arg)
		v.check(err)
		script = strings.Replace(script, "%s", string(text), 1)
	}
	return run(v, chromedp.Evaluate[T](script, chromedp.EvalAwaitPromise))
}

// do takes each step, and waits until the page has caught up with it.
func (v *visit) do(steps ...chromedp.Action[chromedp.Void]) *visit {
	v.Helper()
	for _, step := range steps {
		run(v, step)
		v.settle()
	}
	return v
}

func (v *visit) settle() {
	v.Helper()
	eval[bool](v, `(async () => {
		for (let calm = 0; calm < 3; calm = document.body.ariaBusy === "true" ? 0 : calm + 1) await new Promise(requestAnimationFrame);
		return true;
	})()`)
}

// await waits until a script's expression is true.
func (v *visit) await(condition string) {
	v.Helper()
	for end := time.Now().Add(2 * time.Minute); !eval[bool](v, "Boolean("+condition+")"); time.Sleep(30 * time.Millisecond) {
		if time.Now().After(end) {
			v.Fatalf("this never held: %s; the messages are %q", condition, v.text("#messages"))
		}
	}
}

// front brings the tab into sight, as it must be to draw.
func (v *visit) front() *visit {
	_, err := chromedp.Call(v.ctx, page.BringToFront, cdp.Empty{})
	v.check(err)
	v.settle()
	return v
}

func (v *visit) click(selector string) { v.Helper(); v.do(chromedp.Click(chromedp.CSS(selector))) }

// choose clicks a radio button's label.
func (v *visit) choose(value string) { v.Helper(); v.click("label:has([value=" + value + "])") }

func (v *visit) press(selector, keys string) {
	v.Helper()
	v.do(chromedp.Focus(chromedp.CSS(selector)), chromedp.KeyEvent(keys))
}

func (v *visit) pick(role string, names ...string) {
	v.Helper()
	var paths []string
	for _, name := range names {
		paths = append(paths, v.path(name))
	}
	v.do(chromedp.SetUploadFiles(chromedp.CSS("#pick-"+role), paths))
}

func (v *visit) text(selector string) string {
	v.Helper()
	return eval[string](v, `document.querySelector(%s).textContent`, selector)
}

func (v *visit) wantText(selector, want string) {
	v.Helper()
	if got := v.text(selector); !strings.Contains(got, want) {
		v.Errorf("%s says %q, want %q in it", selector, got, want)
	}
}

func (v *visit) wantNoText(selector, unwanted string) {
	v.Helper()
	if got := v.text(selector); strings.Contains(got, unwanted) {
		v.Errorf("%s says %q, want no %q in it", selector, got, unwanted)
	}
}

func (v *visit) visible(selector string) bool {
	v.Helper()
	return eval[bool](v, `document.querySelector(%s)?.checkVisibility() ?? false`, selector)
}

type box struct{ X, Y, Width, Height float64 }

func (v *visit) box(selector string) box {
	v.Helper()
	return eval[box](v, `(({x, y, width, height}) => ({X: x, Y: y, Width: width, Height: height}))(document.querySelector(%s).getBoundingClientRect())`, selector)
}

// drag moves the mouse between two points, given as shares of an element's box.
func (v *visit) drag(selector string, fromX, fromY, toX, toY float64) {
	v.Helper()
	b := v.box(selector)
	v.do(chromedp.DragAndDropXY(b.X+fromX*b.Width, b.Y+fromY*b.Height, b.X+toX*b.Width, b.Y+toY*b.Height))
}

// seen returns what is on the screen in the view.
func (v *visit) seen() image.Image { v.Helper(); return v.seenIn("#view") }

func (v *visit) seenIn(selector string) image.Image {
	v.Helper()
	screen, b := v.decode(run(v, chromedp.CaptureScreenshot())), v.box(selector)
	return screen.(interface {
		SubImage(image.Rectangle) image.Image
	}).SubImage(image.Rect(int(b.X), int(b.Y), int(b.X+b.Width), int(b.Y+b.Height)))
}

func (v *visit) decode(data []byte) image.Image {
	v.Helper()
	img, _, err := image.Decode(bytes.NewReader(data))
	v.check(err)
	return img
}

// download clicks a button, and returns the file that the browser saves as name.
func (v *visit) download(button, name string) []byte {
	v.Helper()
	return v.saved(name, func() { v.click(button) })
}

// saved returns the file that the browser saves as name, after some steps.
func (v *visit) saved(name string, steps func()) []byte {
	v.Helper()
	v.downloads = v.TempDir()
	_, err := chromedp.CallBrowser(v.ctx, browser.SetDownloadBehavior, browser.SetDownloadBehaviorParams{Behavior: "allow", DownloadPath: v.downloads})
	v.check(err)
	steps()
	return v.awaitSaved(name)
}

func (v *visit) awaitSaved(name string) []byte {
	v.Helper()
	for end := time.Now().Add(time.Minute); time.Now().Before(end); time.Sleep(20 * time.Millisecond) {
		if data, _ := os.ReadFile(filepath.Join(v.downloads, name)); len(data) > 0 {
			return data
		}
	}
	saved, _ := os.ReadDir(v.downloads)
	v.Fatalf("%s was not saved, but %v; the messages are %q", name, saved, v.text("#messages"))
	return nil
}

// shell runs a line as if it were pasted into a terminal.
func (v *visit) shell(line string) (string, error) {
	cmd := exec.Command("bash", "-ec", `otcolor() { "$OTCOLOR" "$@"; }; `+line)
	cmd.Dir, cmd.Env = v.dir, append(os.Environ(), "OTCOLOR="+otcolor)
	out, err := cmd.CombinedOutput()
	return string(out), err
}

func (v *visit) runShownCommand() {
	v.Helper()
	if out, err := v.shell(v.text("#command")); err != nil {
		v.Fatalf("%s: %v\n%s", v.text("#command"), err, out)
	}
}

// sameAsCommand downloads a file, and fails unless the shown command writes the same bytes.
func (v *visit) sameAsCommand(button, name string) []byte {
	v.Helper()
	got := v.download(button, name)
	if v.runShownCommand(); !bytes.Equal(got, v.read(name)) {
		v.Errorf("%s is not what this writes: %s", name, v.text("#command"))
	}
	return got
}
