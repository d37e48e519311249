package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"reflect"
	"testing"

	"github.com/otcolor/otcolor/internal/testimage"
)

// released returns a workshop with the files that the release of format
// version 1 wrote. They must never be made again by a later one.
func released(t *testing.T) workshop {
	w := newWorkshop(t)
	if err := os.CopyFS(w.dir, os.DirFS(filepath.Join("testdata", "release-1"))); err != nil {
		t.Fatal(err)
	}
	return w
}

func (w workshop) text(name string) string {
	data, err := os.ReadFile(w.path(name))
	if err != nil {
		w.Fatal(err)
	}
	return string(data)
}

// Both looks are in another space than the source, so a lost space would show.
func TestReleasedLooksGiveTheSamePixels(t *testing.T) {
	w := released(t)
	for _, look := range []string{"p3.cube", "prophoto-hald.png"} {
		w.run("otcolor", "apply", look, "source.png", "-o", "now.png")
		// Processors that fuse arithmetic may round a few pixels the other way.
		if d := testimage.Difference(t, w.get("now.png"), w.get(look+".result.png")); d > 0.01 {
			t.Errorf("%s: the result has moved by %.3f ΔE", look, d)
		}
	}
}

func TestReleasedPlanIsWrittenAlike(t *testing.T) {
	w := released(t)
	w.run("otcolor", "distance", "a.csv", "b.csv", "--solver", "exact", "--plan", "now.csv")
	if got, want := w.text("now.csv"), w.text("plan.csv"); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}

func TestReleasedJSONFieldsRemain(t *testing.T) {
	w := released(t)
	for name, args := range map[string][]string{
		"transfer.json": {"source.png", "p3.cube.result.png", "-o", "o.png"},
		"failure.json":  {"missing.png", "source.png", "-o", "o.png"},
		"distance.json": {"distance", "a.csv", "b.csv", "--solver", "exact"},
	} {
		line, _ := w.command("otcolor", append(args, "--json")...).Output() // one of them fails
		var then, now map[string]any
		if err := json.Unmarshal([]byte(w.text(name)), &then); err != nil {
			t.Fatal(err)
		}
		if err := json.Unmarshal(line, &now); err != nil {
			t.Fatalf("%s: %v in %q", name, err, line)
		}
		checkFields(t, name, then, now)
		if now["status"] != then["status"] {
			t.Errorf("%s: the status is %v, and was %v", name, now["status"], then["status"])
		}
	}
}

// checkFields fails the test unless now has every field of then, with its type.
func checkFields(t *testing.T, path string, then, now map[string]any) {
	for key, was := range then {
		if reflect.TypeOf(now[key]) != reflect.TypeOf(was) {
			t.Errorf("%s.%s is %#v, and was a %T", path, key, now[key], was)
		} else if inner, ok := was.(map[string]any); ok {
			checkFields(t, path+"."+key, inner, now[key].(map[string]any))
		}
	}
}
