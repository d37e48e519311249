// Package testenv finds the files and programs that tests need.
//
// A test that needs something from outside the repository is skipped when it
// is absent. With OTCOLOR_TEST_STRICT set, as in CI, it fails instead.
package testenv

import (
	"cmp"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// Root returns the repository's top folder.
func Root(t testing.TB) string {
	t.Helper()
	for dir := startDir; ; dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return dir
		}
		if dir == filepath.Dir(dir) {
			t.Fatalf("no go.mod above %s", startDir)
		}
	}
}

// startDir is read at start-up because tests may change folder.
var startDir, _ = os.Getwd()

// Photo returns the path of a file in the top-level testdata folder.
func Photo(t testing.TB, name string) string {
	t.Helper()
	return filepath.Join(Root(t), "testdata", name)
}

// Shared returns the path of a file or folder in the outside test data, which
// lies in $OTCOLOR_SHARED or else in the folder "shared" beside the repository.
func Shared(t testing.TB, elem ...string) string {
	t.Helper()
	dir := os.Getenv("OTCOLOR_SHARED")
	if dir == "" {
		dir = filepath.Join(Root(t), "..", "shared")
	}
	// A test may start a program in another folder, or on another drive.
	path, err := filepath.Abs(filepath.Join(append([]string{dir}, elem...)...))
	if err != nil {
		t.Fatal(err)
	}
	if _, err := os.Stat(path); err != nil {
		Missing(t, "outside test data "+path)
	}
	return path
}

// SharedFiles returns the paths that match pattern in a folder of the outside
// test data. If none does, the test fails, since it would check nothing.
func SharedFiles(t testing.TB, pattern string, folder ...string) []string {
	t.Helper()
	dir := Shared(t, folder...)
	// Unlike filepath.Glob, this takes no bracket in the folder's name for a wildcard.
	paths, err := fs.Glob(os.DirFS(dir), pattern)
	if len(paths) == 0 {
		t.Fatalf("nothing in %s matches %s: %v", dir, pattern, cmp.Or(err, fs.ErrNotExist))
	}
	for i, name := range paths {
		paths[i] = filepath.Join(dir, name)
	}
	return paths
}

// Program returns the path of an installed program.
func Program(t testing.TB, name string) string {
	t.Helper()
	path, err := exec.LookPath(name)
	if err != nil {
		Missing(t, "the program "+name)
	}
	return path
}

// Missing ends a test that cannot run without what.
func Missing(t testing.TB, what string) {
	t.Helper()
	if os.Getenv("OTCOLOR_TEST_STRICT") != "" {
		t.Fatalf("needs %s", what)
	}
	t.Skipf("needs %s", what)
}

// EightPairs are the sources and references, among the outside photos, on which
// a match of palettes is scored.
var EightPairs = [][2]string{
	{"ocean_day.jpg", "ocean_sunset.jpg"}, {"woods.jpg", "autumn.jpg"},
	{"scotland_house.png", "scotland_plain.png"}, {"pexelA-0.png", "pexelB-0.png"},
	{"chelsea.png", "rocket.jpg"}, {"rocket.jpg", "coffee.png"},
	{"china.jpg", "flower.jpg"}, {"astronaut.png", "china.jpg"},
}
