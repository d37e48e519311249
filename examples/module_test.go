// Package examples holds runnable programs, one in each folder.
package examples

import (
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/otcolor/otcolor/internal/testenv"
	"github.com/otcolor/otcolor/internal/testimage"
)

const module = "github.com/otcolor/otcolor"

// TestAnotherModule builds a program in a module of its own, which gets this
// one from a local git repository. It uses no network: the other dependencies
// come from the files in the module cache.
func TestAnotherModule(t *testing.T) {
	if testing.Short() {
		t.Skip("compiles the library again")
	}
	git, goTool, root := testenv.Program(t, "git"), testenv.Program(t, "go"), testenv.Root(t)
	repo, user, env := t.TempDir(), t.TempDir(), os.Environ()
	run := func(dir, program string, args ...string) string {
		t.Helper()
		cmd := exec.CommandContext(t.Context(), program, args...)
		cmd.Dir, cmd.Env = dir, env
		out, err := cmd.CombinedOutput()
		if err != nil {
			t.Fatalf("%q: %v\n%s", cmd.Args, err, out)
		}
		return strings.TrimSpace(string(out))
	}
	downloads := filepath.Join(run(root, goTool, "env", "GOMODCACHE"), "cache", "download")
	if _, err := os.Stat(downloads); err != nil {
		testenv.Missing(t, "a module cache with its downloads, to build offline")
	}
	fileURL := func(path string) string { return "file:///" + strings.TrimPrefix(filepath.ToSlash(path), "/") }
	// Keeping the caller's flags keeps the standard library's place in the build cache.
	flags := run(root, goTool, "env", "GOFLAGS") + " -mod=mod -modcacherw -buildvcs=false"
	env = append(env, "GOMODCACHE="+t.TempDir(), "GOFLAGS="+flags, "GOWORK=off",
		"GOPROXY="+fileURL(downloads), "GONOPROXY="+module, "GOSUMDB=off", "GOTOOLCHAIN=local",
		"GIT_ALLOW_PROTOCOL=file", "GIT_CONFIG_GLOBAL="+os.DevNull, "GIT_CONFIG_COUNT=1",
		"GIT_CONFIG_KEY_0=url."+fileURL(repo)+".insteadOf", "GIT_CONFIG_VALUE_0=https://"+module)

	copySource(t, root, repo)
	run(repo, git, "init", "-q")
	run(repo, git, "add", ".")
	run(repo, git, "-c", "user.name=test", "-c", "user.email=test@example.com", "commit", "-qm", "Release")
	run(repo, git, "tag", "v0.1.0")

	copySource(t, filepath.Join("testdata", "user"), user)
	run(user, goTool, "mod", "init", "example.com/user")
	run(user, goTool, "mod", "edit", "-require", module+"@v0.1.0")
	src, ref := testenv.Photo(t, "coffee.png"), testimage.BlackAndWhite(t)
	run(user, goTool, "run", ".", src, ref, "out.png")
	testimage.CheckGraded(t, testimage.Read(t, filepath.Join(user, "out.png")), testimage.Read(t, src), testimage.Read(t, ref))
}

// copySource copies what a build may need, changes not yet committed included.
func copySource(t *testing.T, from, to string) {
	err := fs.WalkDir(os.DirFS(from), ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && name != "." && (entry.Name()[0] == '.' || entry.Name() == "testdata" || name == "docs"):
			return fs.SkipDir
		case entry.IsDir():
			return os.MkdirAll(filepath.Join(to, name), 0o777)
		case entry.Name()[0] == '.' || filepath.Ext(name) == "" || strings.HasSuffix(name, "_test.go"):
			return nil
		}
		data, err := os.ReadFile(filepath.Join(from, name))
		if err != nil {
			return err
		}
		return os.WriteFile(filepath.Join(to, name), data, 0o666)
	})
	if err != nil {
		t.Fatal(err)
	}
}
