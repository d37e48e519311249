package samefile

import (
	"errors"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"testing"
	"time"

	"github.com/otcolor/otcolor/internal/testenv"
)

// tree makes real/deep/, real/a, a twin of it and a hard link to it. It adds
// symbolic links where it can.
func tree(t *testing.T) (root string, links bool) {
	root, _ = filepath.EvalSymlinks(t.TempDir())
	t.Chdir(root)
	then := time.Unix(1e9, 0)
	if err := errors.Join(os.MkdirAll("real/deep", 0o777), os.WriteFile("real/a", nil, 0o666), os.WriteFile("twin", nil, 0o666),
		os.Chtimes("real/a", then, then), os.Chtimes("twin", then, then), os.Link("real/a", "hard")); err != nil {
		t.Fatal(err)
	}
	if !testenv.CanSymlink(t) {
		return root, false
	}
	if err := errors.Join(os.Symlink("real/deep", "deep"), os.Symlink("real/new", "dangling"), os.Symlink("loop", "loop"),
		os.Symlink(filepath.Join(root, "real/a"), "soft")); err != nil {
		t.Fatal(err)
	}
	return root, true
}

func TestResolve(t *testing.T) {
	root, links := tree(t)
	cases := map[string]string{"x": "x", "./real//x": "real/x", "unmade/../real/y/z": "real/y/z", root + "/real/": "real"}
	if links {
		maps.Copy(cases, map[string]string{
			"./deep//x": "real/deep/x", "deep/../x": "real/x", "unmade/../deep/y/z": "real/deep/y/z",
			"dangling": "real/new", "soft": "real/a", "loop": "loop", root + "/deep/": "real/deep",
		})
	}
	if runtime.GOOS == "windows" {
		volume := filepath.VolumeName(root)
		maps.Copy(cases, map[string]string{`deep/../x`: "x", `x.jpg.`: "x.jpg", volume + "x": "x", root[len(volume):] + `\x`: "x"})
	}
	for path, want := range cases {
		if got := Resolve(path); got != filepath.Join(root, want) {
			t.Errorf("Resolve(%q) = %s, want %s", path, got, want)
		}
	}
}

func TestResolveFromALinkedFolder(t *testing.T) {
	root, _ := tree(t)
	link := filepath.Join(root, "deep")
	if runtime.GOOS == "windows" {
		link = filepath.Join(root, "junction")
		testenv.Junction(t, filepath.Join(root, "real", "deep"), link)
	}
	t.Chdir(link)
	if got, want := Resolve("x"), filepath.Join(root, "real", "deep", "x"); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestInputs(t *testing.T) {
	_, links := tree(t)
	var in Inputs
	in.Add("real/a")
	in.Add(os.DevNull)
	for path, want := range map[string]bool{
		"real/a": true, "soft": links, "hard": true, "real/unmade/../a": true,
		"twin": false, "dangling": false, "loop": false, os.DevNull: false,
	} {
		if _, got := in.Find(path); got != want {
			t.Errorf("Find(%q) = %v", path, got)
		}
	}
}

// Names that differ in case or encoding clash just when the disk says so.
func TestOutputs(t *testing.T) {
	_, links := tree(t)
	os.WriteFile("\u00e9", nil, 0o666)
	for _, c := range []struct {
		a, b string
		want bool
	}{
		{"x", "y", false}, {"x", "./x", true}, {"dangling", "real/new", links}, {"deep/n/x", "real/deep/n/x", links},
		{"new/x.jpg", "new/X.JPG", Is("twin", "TWIN")},
		{"caf\u00e9", "cafe\u0301", Is("\u00e9", "e\u0301")},
	} {
		var out Outputs
		out.Claim(c.a, "first")
		if earlier, got := out.Claim(c.b, "second"); got != c.want || got && earlier != "first" {
			t.Errorf("%s then %s: got %v, %q", c.a, c.b, got, earlier)
		}
	}
	if left, _ := filepath.Glob(".otcolor*"); len(left) > 0 {
		t.Errorf("left %q behind", left)
	}
}
