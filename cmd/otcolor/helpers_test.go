package main

import (
	"image"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/imagefile"
	"github.com/otcolor/otcolor/internal/testimage"
)

// A workshop is a folder in which a test runs programs.
type workshop struct {
	*testing.T
	dir string
}

func newWorkshop(t *testing.T) workshop {
	t.Parallel()
	return workshop{t, t.TempDir()}
}

// manyFits marks a test that would take long under the race detector.
func manyFits(t *testing.T) {
	if testing.Short() {
		t.Skip("fits many transforms")
	}
}

func (w workshop) path(name string) string { return filepath.Join(w.dir, name) }

func (w workshop) command(program string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(w.Context(), program, args...)
	cmd.Dir, cmd.Env = w.dir, append(os.Environ(), "GORACE=atexit_sleep_ms=0")
	return cmd
}

// run fails the test if the program fails, and returns all that it printed.
func (w workshop) run(program string, args ...string) string {
	w.Helper()
	return w.finish(w.command(program, args...))
}

func (w workshop) finish(cmd *exec.Cmd) string {
	w.Helper()
	out, err := cmd.CombinedOutput()
	if err != nil {
		w.Fatalf("%q: %v\n%s", cmd.Args, err, out)
	}
	return string(out)
}

func (w workshop) put(name string, img image.Image) { testimage.Write(w, w.path(name), img) }
func (w workshop) get(name string) image.Image      { return testimage.Read(w, w.path(name)) }

func (w workshop) putIn(name string, img image.Image, space *colorspace.Space) {
	if _, err := imagefile.Write(w.Context(), w.path(name), &imagefile.File{Image: img, Space: space}, imagefile.WriteOptions{}); err != nil {
		w.Fatal(err)
	}
}

func (w workshop) putText(name, text string) {
	if err := os.WriteFile(w.path(name), []byte(text), 0o666); err != nil {
		w.Fatal(err)
	}
}

// sameTree fails the test unless two folders hold the same files, byte for byte.
func (w workshop) sameTree(got, want string) {
	w.Helper()
	gotNames, _ := filesIn(w.path(got))
	wantNames, _ := filesIn(w.path(want))
	if len(wantNames) == 0 || !slices.Equal(gotNames, wantNames) {
		w.Fatalf("%s holds %q, but %s holds %q", got, gotNames, want, wantNames)
	}
	for _, name := range wantNames {
		a, _ := os.ReadFile(w.path(got + "/" + name))
		b, _ := os.ReadFile(w.path(want + "/" + name))
		if len(b) == 0 || !slices.Equal(a, b) {
			w.Errorf("%s differs between %s and %s", name, got, want)
		}
	}
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}
