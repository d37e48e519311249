package atomicfile

import (
	"errors"
	"os"
	"path/filepath"
	"testing"
)

func TestDelegate(t *testing.T) {
	eachWay(t, func(t *testing.T, path string) {
		t.Chdir(filepath.Dir(path))
		refused := errors.New("refused")
		for _, step := range []struct {
			text string
			err  error
			want string
		}{{"lost", refused, ""}, {"first", nil, "first"}, {"lost", refused, "first"}, {"second", nil, "second"}} {
			err := Delegate(t.Context(), filepath.Base(path), func(name string) error {
				if !filepath.IsAbs(name) {
					t.Errorf("%s is not absolute", name)
				}
				check(t, os.WriteFile(name, []byte(step.text), 0o666))
				return step.err
			})
			if err != step.err {
				t.Fatalf("got %v, want %v", err, step.err)
			}
			wantOnly(t, path, step.want)
		}
	})
}
