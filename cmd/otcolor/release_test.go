package main

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/otcolor/otcolor/internal/testimage"
)

// releases has the folder in testdata of each release, and the arguments that
// gave its JSON files. Those files must never be made again by a later one.
var releases = map[string]map[string]string{
	"release-1": {
		"transfer.json": "source.png p3.cube.result.png -o o.png",
		"failure.json":  "missing.png source.png -o o.png",
		"distance.json": "distance a.csv b.csv --solver exact",
	},
	"release-6ed46fa": {
		"face.json":      "face.png rocket.png -o o.png",
		"scene.json":     "warm.png face.png -o o.png",
		"failure.json":   "missing.png source.png -o o.png",
		"deflicker.json": "deflicker dim.png face.png warm.png -o steady -j 1",
		"distance.json":  "distance a.csv b.csv --solver exact",
		"hot.json":       "distance a.csv b.csv",
	},
	"release-d0ec43a": {
		"face.json":      "face.png rocket.png -o o.png",
		"scene.json":     "warm.png face.png -o o.png",
		"light.json":     "face.png rocket.png -o o.png --match light",
		"apply.json":     "apply p3.cube source.png -o o.png",
		"failure.json":   "missing.png source.png -o o.png",
		"balance.json":   "balance dim.png face.png warm.png -o balanced -j 1",
		"deflicker.json": "deflicker dim.png face.png warm.png -o steady -j 1",
		"distance.json":  "distance a.csv b.csv --solver exact",
		"hot.json":       "distance a.csv b.csv",
	},
}

// eachRelease runs check in a workshop with the files of each release.
func eachRelease(t *testing.T, check func(w workshop, release string)) {
	t.Parallel()
	for release := range releases {
		t.Run(release, func(t *testing.T) {
			w := newWorkshop(t)
			if err := os.CopyFS(w.dir, os.DirFS(filepath.Join("testdata", release))); err != nil {
				t.Fatal(err)
			}
			check(w, release)
		})
	}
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
	eachRelease(t, func(w workshop, _ string) {
		for _, look := range []string{"p3.cube", "prophoto-hald.png"} {
			w.run("otcolor", "apply", look, "source.png", "-o", "now.png")
			// Processors that fuse arithmetic may round a few pixels the other way.
			if d := testimage.Difference(w, w.get("now.png"), w.get(look+".result.png")); d > 0.01 {
				w.Errorf("%s: the result has moved by %.3f ΔE", look, d)
			}
		}
	})
}

func TestReleasedPlanIsWrittenAlike(t *testing.T) {
	eachRelease(t, func(w workshop, _ string) {
		w.run("otcolor", "distance", "a.csv", "b.csv", "--solver", "exact", "--plan", "now.csv")
		if got, want := w.text("now.csv"), w.text("plan.csv"); got != want {
			w.Errorf("got\n%swant\n%s", got, want)
		}
	})
}

func TestReleasedJSONFieldsRemain(t *testing.T) {
	eachRelease(t, func(w workshop, release string) {
		for name, args := range releases[release] {
			out, _ := w.command("otcolor", strings.Fields(args+" --json")...).Output() // one of them fails
			then, now := w.jsonValues(name, w.text(name)), w.jsonValues(name, string(out))
			if len(now) != len(then) {
				w.Errorf("%s has %d lines, and had %d", name, len(now), len(then))
			}
			checkFields(w.T, name, then, now)
		}
	})
}

// jsonValues decodes each line of text.
func (w workshop) jsonValues(name, text string) (values []any) {
	for line := range strings.Lines(text) {
		var value any
		if err := json.Unmarshal([]byte(line), &value); err != nil {
			w.Fatalf("%s: %v in %q", name, err, line)
		}
		values = append(values, value)
	}
	return values
}

// checkFields fails the test unless now has every field and element of then,
// with its type. The words on which scripts branch must keep their values too.
func checkFields(t *testing.T, path string, then, now any) {
	if reflect.TypeOf(now) != reflect.TypeOf(then) {
		t.Errorf("%s is %#v, and was a %T", path, now, then)
		return
	}
	switch then := then.(type) {
	case map[string]any:
		now := now.(map[string]any)
		for key, was := range then {
			checkFields(t, path+"."+key, was, now[key])
			if slices.Contains([]string{"status", "match", "solver"}, key) && now[key] != was {
				t.Errorf("%s.%s is %v, and was %v", path, key, now[key], was)
			}
		}
	case []any:
		now := now.([]any)
		if len(now) < len(then) {
			t.Errorf("%s has %d elements, and had %d", path, len(now), len(then))
			return
		}
		for i, was := range then {
			checkFields(t, fmt.Sprintf("%s[%d]", path, i), was, now[i])
		}
	}
}
