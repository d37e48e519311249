package main

import (
	"archive/zip"
	"bufio"
	"bytes"
	"crypto/rand"
	"encoding/binary"
	"encoding/json"
	"hash/crc32"
	"image"
	"image/color"
	"image/gif"
	"io"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/disintegration/imaging"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/internal/testenv"
	"github.com/otcolor/otcolor/internal/testimage"
)

// A pageRun is a run of "otcolor ui", used as its page would use it.
type pageRun struct {
	workshop
	cmd     *exec.Cmd
	stdout  *bufio.Reader
	address string
}

func (w workshop) startPage(args ...string) pageRun {
	if runtime.GOOS == "windows" {
		w.Skip("needs a POSIX shell, and signals")
	}
	p := pageRun{workshop: w, cmd: w.command("otcolor", append([]string{"ui", "--no-open"}, args...)...)}
	stdout, err := p.cmd.StdoutPipe()
	p.must(err)
	p.must(p.cmd.Start())
	w.Cleanup(func() { p.cmd.Wait() })
	p.stdout = bufio.NewReader(stdout)
	line, err := p.stdout.ReadString('\n')
	p.must(err)
	p.address = strings.TrimSuffix(line, "\n")
	return p
}

func (p pageRun) must(err error) {
	p.Helper()
	if err != nil {
		p.Fatal(err)
	}
}

// ask returns a reply's body, and the name under which it would be saved.
func (p pageRun) ask(method, path string, body []byte) (data []byte, name string) {
	p.Helper()
	request, err := http.NewRequest(method, p.address+path, bytes.NewReader(body))
	p.must(err)
	response, err := http.DefaultClient.Do(request)
	p.must(err)
	defer response.Body.Close()
	data, err = io.ReadAll(response.Body)
	p.must(err)
	if response.StatusCode != http.StatusOK || strings.Contains(response.Header.Get("Content-Type"), "problem") {
		p.Fatalf("%s %s: %s: %s", method, path, response.Status, data)
	}
	var notes struct{ Name string }
	if text, _ := url.PathUnescape(response.Header.Get("Otcolor-Notes")); text != "" {
		p.must(json.Unmarshal([]byte(text), &notes))
	}
	return data, notes.Name
}

func (p pageRun) read(name string) []byte {
	p.Helper()
	data, err := os.ReadFile(p.path(name))
	p.must(err)
	return data
}

func (p pageRun) upload(name string) {
	p.ask("POST", "pictures?name="+url.QueryEscape(name), p.read(name))
}

// askJSON sends body, unless it is nil, and decodes the reply.
func (p pageRun) askJSON(path string, body, reply any) {
	p.Helper()
	method, sent := "GET", []byte(nil)
	if body != nil {
		var err error
		sent, err = json.Marshal(body)
		p.must(err)
		method = "POST"
	}
	data, _ := p.ask(method, path, sent)
	p.must(json.Unmarshal(data, reply))
}

// recipes returns a query for each picture but the first, which is their reference.
func (p pageRun) recipes() (queries []string) {
	var listing struct{ Pictures []struct{ Key string } }
	p.askJSON("shoot", nil, &listing)
	for _, picture := range listing.Pictures[1:] {
		queries = append(queries, "source="+picture.Key+"&reference="+listing.Pictures[0].Key)
	}
	return queries
}

func (p pageRun) shell(lines string) {
	p.Helper()
	p.run(testenv.Program(p, "bash"), "-ec", lines)
}

// withMask adds a mask to a recipe, and saves it where the commands expect it.
func (p pageRun) withMask(recipe, which string) string {
	id := rand.Text()
	p.ask("PUT", "masks/"+id+"?width=3", []byte{255, 200, 0, 255, 30, 0})
	recipe += "&" + which + "=" + id
	data, name := p.ask("GET", "files/"+which+"?"+recipe, nil)
	p.putText(name, string(data))
	return recipe
}

// unzip puts the recipes' archive in the folder unzipped.
func (p pageRun) unzip(recipes []string) {
	p.Helper()
	var id string
	p.askJSON("archives", recipes, &id)
	data, _ := p.ask("GET", "archives/"+id+"/graded.zip", nil)
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	p.must(err)
	p.must(os.CopyFS(p.path("unzipped"), archive))
}

// sameAsCommands fails unless each download is what the command shown for it writes.
func (p pageRun) sameAsCommands(recipe string, downloads ...string) {
	p.Helper()
	var commands map[string]string
	p.askJSON("commands?"+recipe, nil, &commands)
	for _, which := range downloads {
		got, name := p.ask("GET", "files/"+which+"?"+recipe, nil)
		if p.shell(commands[which]); !bytes.Equal(got, p.read(name)) {
			p.Errorf("%q is not what this writes: %s", name, commands[which])
		}
	}
}

func TestPageEndsAtAnInterrupt(t *testing.T) {
	p := newWorkshop(t).startPage()
	if !regexp.MustCompile(`^http://127\.0\.0\.1:\d+/\w{26}/$`).MatchString(p.address) {
		t.Errorf("the address is %q", p.address)
	}
	if page, _ := p.ask("GET", "", nil); !bytes.HasPrefix(page, []byte("<!doctype html>")) {
		t.Errorf("the page is %.40q", page)
	}
	address, _ := url.Parse(p.address)
	if out, err := p.command("otcolor", "ui", "--no-open", "--port", address.Port()).CombinedOutput(); err == nil || !bytes.Contains(out, []byte("choose another with --port")) {
		t.Errorf("a second run on the port gives %v: %s", err, out)
	}
	p.must(p.cmd.Process.Signal(os.Interrupt))
	if rest, _ := io.ReadAll(p.stdout); len(rest) > 0 {
		t.Errorf("it also printed %q", rest)
	}
	p.must(p.cmd.Wait())
}

func TestPageDownloadsAreWhatItsCommandsWrite(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("needs a POSIX shell, and names that Windows forbids")
	}
	manyFits(t)
	w := newWorkshop(t)
	photo := testimage.Photo(t, "chelsea.png", 90)
	deep := image.NewNRGBA64(photo.Rect)
	for i, v := range photo.Pix {
		deep.Pix[2*i], deep.Pix[2*i+1] = v, uint8(i)
	}
	var twoFrames bytes.Buffer
	frame := image.NewPaletted(photo.Rect, color.Palette{color.RGBA{200, 90, 40, 255}, color.RGBA{20, 60, 90, 255}})
	for i := range frame.Pix {
		frame.Pix[i] = uint8(i % 7 % 2)
	}
	if err := gif.EncodeAll(&twoFrames, &gif.GIF{Image: []*image.Paletted{frame, frame}, Delay: []int{1, 1}}); err != nil {
		t.Fatal(err)
	}
	w.put("in/a.jpg", photo)
	w.put("a-graded.jpg", testimage.Photo(t, "coffee.png", 90)) // the reference has a result's name
	w.putIn("-deep.tif", deep, colorspace.ProPhoto())
	w.putIn("A.jpg", photo, colorspace.DisplayP3()) // its result collides with in/a.jpg's
	w.putText("it's \\a $GIF\n.gif", twoFrames.String())
	w.putText("apply", twoFrames.String())

	p := w.startPage("in", "a-graded.jpg", "--max-pixels", "1M")
	for _, name := range []string{"-deep.tif", "A.jpg", "it's \\a $GIF\n.gif", "apply"} {
		p.upload(name)
	}
	recipes := p.recipes()
	for i, flags := range []string{"quality=60&strip&sample", "match=palette&chroma=0.5", "format=webp&skin=0", "blank=grade&zones=2", ""} {
		recipes[i] += "&" + flags
	}
	recipes[0], recipes[1] = p.withMask(recipes[0], "mask"), p.withMask(p.withMask(recipes[1], "mask"), "ref-mask")
	for _, recipe := range recipes {
		p.ask("GET", "view?side=50&"+recipe, nil)
		p.ask("GET", "view?x=3&y=5&width=20&height=9&"+recipe, nil)
		p.sameAsCommands(recipe, "result", "look")
	}
	p.sameAsCommands(recipes[2], "profile")

	p.unzip(recipes)
	var lines string
	p.askJSON("commands", recipes, &lines)
	p.shell(lines)
	w.sameTree("unzipped/graded", "graded")
	if names, _ := filesIn(w.path("graded")); len(names) != 5 {
		t.Errorf("the results are %q", names)
	}
}

func TestPageArchiveSaysWhatFailed(t *testing.T) {
	w := newWorkshop(t)
	for _, name := range []string{"gone.png", "here.png", "ref.png"} {
		w.put(name, testimage.Photo(t, "chelsea.png", 40))
	}
	p := w.startPage("gone.png", "here.png", "ref.png")
	w.putText("gone.png", "")
	p.unzip(p.recipes())
	if got, want := string(p.read("unzipped/messages.txt")), "failed: gone.png: not an image: the file is empty\n"; got != want {
		t.Errorf("the messages are %q, want %q", got, want)
	}
	w.get("unzipped/graded/here.png")
}

// A result has its source's name, but in the archive it replaces nothing.
func TestPageArchiveTakesWhatMustNotBeReplaced(t *testing.T) {
	w := newWorkshop(t)
	for _, name := range []string{"moving.png", "cut.jpg", "ref.png"} {
		w.put(name, testimage.Photo(t, "chelsea.png", 40))
	}
	p := pageRun{workshop: w}
	twoFrames := []byte("\x00\x00\x00\x08acTL\x00\x00\x00\x02\x00\x00\x00\x00")
	twoFrames = binary.BigEndian.AppendUint32(twoFrames, crc32.ChecksumIEEE(twoFrames[4:]))
	w.putText("moving.png", string(slices.Insert(p.read("moving.png"), 33, twoFrames...)))
	whole := p.read("cut.jpg")
	w.putText("cut.jpg", string(whole[:len(whole)-8]))

	p = w.startPage("moving.png", "cut.jpg", "ref.png")
	p.unzip(p.recipes())
	if said := string(p.read("unzipped/messages.txt")); strings.Contains(said, "failed") || strings.Count(said, "warning") != 2 {
		t.Fatalf("the messages are %q", said)
	}
	w.get("unzipped/graded/moving.png")
}

// The command keeps a JPEG of over half a megapixel in its planes.
func TestPageShowsALargeJPEG(t *testing.T) {
	w := newWorkshop(t)
	w.put("large.jpg", imaging.Resize(testimage.Photo(t, "coffee.png", 600), 1000, 667, imaging.Linear))
	w.put("ref.png", testimage.Photo(t, "chelsea.png", 40))
	p := w.startPage("large.jpg", "ref.png")
	graded := p.recipes()[0] + "&match=light"
	original, _, _ := strings.Cut(graded, "&")
	for query, width := range map[string]int{"side=1000": 1000, "side=500": 500, "x=700&y=300&width=300&height=200": 300} {
		for _, side := range []string{original, graded} {
			data, _ := p.ask("GET", "view?"+side+"&"+query, nil)
			if config, _, err := image.DecodeConfig(bytes.NewReader(data)); err != nil || config.Width != width {
				t.Errorf("%s&%s is %d wide (%v)", side, query, config.Width, err)
			}
		}
	}
}

func TestPageTakesARawFileAsSourceAndAsReference(t *testing.T) {
	testenv.Program(t, "dcraw_emu")
	w := newWorkshop(t)
	raw, err := os.ReadFile(testenv.Shared(t, "cases/chart.dng"))
	if err != nil {
		t.Fatal(err)
	}
	w.putText("named.dng", string(raw))
	w.putText("sent.dng", string(raw))
	w.put("photo.png", testimage.Photo(t, "chelsea.png", 60))
	p := w.startPage("photo.png", "named.dng")
	p.upload("sent.dng")
	for _, recipe := range p.recipes() {
		p.ask("GET", "view?side=50&match=light&"+recipe, nil)
		p.sameAsCommands(recipe+"&match=light", "result", "profile")
	}
	w.get("sent-graded.tif")
}
