package atomicfile

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/otcolor/otcolor/internal/testenv"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func text(s string) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := io.WriteString(w, s)
		return err
	}
}

// long passes the buffer, and so reaches the file at once.
var long = strings.Repeat("new ", 1<<16)

// eachWay runs a test in an empty folder, with and without unnamed files.
func eachWay(t *testing.T, test func(t *testing.T, path string)) {
	for name, unnamed := range map[string]bool{"unnamed": true, "named": false} {
		t.Run(name, func(t *testing.T) {
			useUnnamed = unnamed
			defer func() { useUnnamed = true }()
			test(t, filepath.Join(t.TempDir(), "out"))
		})
	}
}

// wantOnly checks that path holds content and is alone in its folder; "" means that it does not exist.
func wantOnly(t *testing.T, path, content string) {
	t.Helper()
	got, _ := os.ReadFile(path)
	entries, err := os.ReadDir(filepath.Dir(path))
	check(t, err)
	if string(got) != content || len(entries) != min(1, len(content)) {
		t.Errorf("the file holds %.20q and its folder %v, want %.20q alone", got, entries, content)
	}
}

func TestFailureChangesNothing(t *testing.T) {
	eachWay(t, func(t *testing.T, path string) {
		for _, old := range []string{"", "old"} {
			if old != "" {
				check(t, Write(t.Context(), path, text(old)))
			}
			if err := Write(t.Context(), path, func(w io.Writer) error { text(long)(w); return io.ErrNoProgress }); err != io.ErrNoProgress {
				t.Errorf("error is %v", err)
			}
			ctx, cancel := context.WithCancel(t.Context())
			if err := Write(ctx, path, func(w io.Writer) error { defer cancel(); return text(long)(w) }); err != context.Canceled {
				t.Errorf("after cancelling the error is %v", err)
			}
			func() {
				defer func() { recover() }()
				Write(t.Context(), path, func(w io.Writer) error { text(long)(w); panic("in the encoder") })
			}()
			wantOnly(t, path, old)
		}
		check(t, Write(t.Context(), path, text(long)))
		wantOnly(t, path, long)
	})
}

func TestErrorsNameTheOutput(t *testing.T) {
	eachWay(t, func(t *testing.T, path string) {
		for _, bad := range []string{filepath.Join(path, "in a missing folder"), filepath.Dir(path), path + string(filepath.Separator)} {
			err := Write(t.Context(), bad, text("new"))
			if pathErr, ok := errors.AsType[*fs.PathError](err); !ok || pathErr.Path != bad || strings.Contains(err.Error(), ".tmp") {
				t.Errorf("error is %v", err)
			}
		}
		wantOnly(t, path, "")
	})
}

func TestLongestName(t *testing.T) {
	eachWay(t, func(t *testing.T, path string) {
		path += strings.Repeat("x", 252)
		check(t, Write(t.Context(), path, text("old")))
		check(t, Write(t.Context(), path, text("new")))
		wantOnly(t, path, "new")
	})
}

func TestWritersDoNotDisturbEachOther(t *testing.T) {
	eachWay(t, func(t *testing.T, path string) {
		var writers sync.WaitGroup
		for range 8 {
			writers.Go(func() {
				for range 5 {
					if err := Write(t.Context(), path, text(long)); err != nil {
						t.Error(err)
					}
				}
			})
		}
		writers.Wait()
		wantOnly(t, path, long)
	})
}

func TestRerunAfterKill(t *testing.T) {
	const pathVariable, wayVariable = "ATOMICFILE_TEST_PATH", "ATOMICFILE_TEST_WAY"
	if path := os.Getenv(pathVariable); path != "" {
		useUnnamed = strings.HasSuffix(os.Getenv(wayVariable), "unnamed")
		Write(t.Context(), path, func(w io.Writer) error {
			text(long)(w)
			self, _ := os.FindProcess(os.Getpid())
			self.Kill()
			select {}
		})
	}
	eachWay(t, func(t *testing.T, path string) {
		victim := testenv.Self(t, "-test.run=^TestRerunAfterKill$")
		victim.Env = append(os.Environ(), pathVariable+"="+path, wayVariable+"="+t.Name())
		if victim.Run() == nil {
			t.Fatal("the writer survived")
		}
		entries, _ := os.ReadDir(filepath.Dir(path))
		if _, err := os.Stat(path); err == nil || !useUnnamed && len(entries) != 1 {
			t.Errorf("the killed writer left %v", entries)
		}
		check(t, Write(t.Context(), path, text("new")))
		wantOnly(t, path, "new")
	})
}
