package atomicfile

import (
	"io"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/otcolor/otcolor/internal/testenv"
)

// openBriefly does to a file what a virus scanner does.
func openBriefly(t *testing.T, path string) {
	file, err := os.Open(path)
	check(t, err)
	time.AfterFunc(200*time.Millisecond, func() { file.Close() })
}

func TestBriefReadersAreWaitedFor(t *testing.T) {
	path := filepath.Join(t.TempDir(), "out")
	check(t, Write(t.Context(), path, func(w io.Writer) error {
		openBriefly(t, (&draft{target: path}).nameFor(0))
		return text("old")(w)
	}))
	check(t, Write(t.Context(), path, func(w io.Writer) error {
		openBriefly(t, path)
		return text("new")(w)
	}))
	wantOnly(t, path, "new")
}

func TestLastingReaderKeepsTheOldFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "out")
	check(t, Write(t.Context(), path, text("old")))
	file, err := os.Open(path)
	check(t, err)
	defer file.Close()
	if Write(t.Context(), path, text("new")) == nil {
		t.Error("a file that is open was replaced")
	}
	wantOnly(t, path, "old")
}

func TestThroughJunction(t *testing.T) {
	real, junction := t.TempDir(), filepath.Join(t.TempDir(), "junction")
	check(t, os.Mkdir(filepath.Join(real, "sub"), 0o777))
	testenv.Junction(t, real, junction)
	for _, content := range []string{"old", "new"} {
		check(t, Write(t.Context(), filepath.Join(junction, "sub", "out"), text(content)))
		wantOnly(t, filepath.Join(real, "sub", "out"), content)
	}
}

func TestNullDevice(t *testing.T) {
	t.Chdir(t.TempDir())
	check(t, Write(t.Context(), os.DevNull, text(long)))
	wantOnly(t, "out", "")
}
