package cli

import (
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
)

func TestGlob(t *testing.T) {
	root := t.TempDir()
	t.Chdir(root)
	for _, name := range strings.Fields("a.jpg B.JPG c.jpeg É.jpg ._a.jpg x[1].png x1.png day1/p.jpg day2/p.jpg day2/q.png day3 [raw]/r.jpg") {
		if err := errors.Join(os.MkdirAll(filepath.Dir(name), 0o777), os.WriteFile(name, nil, 0o666)); err != nil {
			t.Fatal(err)
		}
	}
	cases := map[string]string{
		"*.jpg": "a.jpg B.JPG É.jpg", "?.JP*G": "a.jpg B.JPG c.jpeg É.jpg", "é.*": "É.jpg", ".*": "._a.jpg", "./a*": "./a.jpg",
		"x[1]*": "x[1].png", "[raw]/*": "[raw]/r.jpg", "[*/*": "[raw]/r.jpg",
		"day*/*.jpg": "day1/p.jpg day2/p.jpg", "day?/q.png": "day2/q.png", "day*": "day1 day2 day3", "day*/": "day1/ day2/",
		"*.tif": "", "gone/*": "", "a.jpg/*": "",
	}
	if runtime.GOOS == "windows" {
		cases[`day*\q.*`] = `day2\q.png`
		cases[filepath.VolumeName(root)+"a*"] = filepath.VolumeName(root) + "a.jpg"
	}
	for pattern, want := range cases {
		if got := strings.Join(glob(pattern), " "); got != want {
			t.Errorf("%s: got %q, want %q", pattern, got, want)
		}
	}
	roots := []string{root}
	if runtime.GOOS == "windows" {
		roots = append(roots, `\\?\`+root)
	}
	for _, root := range roots {
		want := []string{filepath.Join(root, "a.jpg")}
		if got := glob(filepath.Join(root, "a*")); !slices.Equal(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
		if got, err := expandWildcards(want...); !slices.Equal(got, want) {
			t.Errorf("%s became %q, %v", want, got, err)
		}
	}
}
