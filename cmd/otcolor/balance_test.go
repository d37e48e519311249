package main

import (
	"encoding/json"
	"fmt"
	"image"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/otcolor/otcolor/internal/testimage"
)

func TestBalance(t *testing.T) {
	w := newWorkshop(t)
	view := func(k int) *image.RGBA { return testimage.Land(image.Rect(0, 0, 128, 96).Add(image.Pt(70*k, 0))) }
	w.put("key.png", view(0))
	for k := 1; k <= 3; k++ {
		w.put(fmt.Sprintf("in/%d.png", k), testimage.Spoilt(view(k), k))
	}
	w.put("in/stray.jpg", testimage.Photo(t, "rocket.jpg", 96))
	checkViews := func(dir string) {
		for k := 1; k <= 3; k++ {
			if d := testimage.Difference(t, w.get(fmt.Sprintf("%s/%d.png", dir, k)), view(k)); d > 0.8 {
				t.Errorf("view %d in %s is %.2f ΔE from the key's colours", k, dir, d)
			}
		}
	}

	summary := filepath.ToSlash(w.run("otcolor", "balance", "in", "--ref", "key.png", "-o", "whole"))
	checkViews("whole")
	for _, want := range []string{"group 1: 4 pictures", "in/1.png overlaps in/2.png, key.png", "stray.jpg: left as it is"} {
		if !strings.Contains(summary, want) {
			t.Errorf("the summary lacks %q:\n%s", want, summary)
		}
	}
	given, _ := os.ReadFile(w.path("in/stray.jpg"))
	if made, _ := os.ReadFile(w.path("whole/stray.jpg")); !slices.Equal(given, made) {
		t.Error("the stray photo was not copied as it is")
	}

	var line struct {
		Balance struct {
			Group         int
			Neighbours    []string
			Before, After float64
		}
	}
	first := w.run("otcolor", "balance", "in", "--ref", "key.png", "-o", "parts", "--shard", "1/4", "-j", "1", "-q", "--json")
	if err, b := json.Unmarshal([]byte(first), &line), &line.Balance; err != nil || b.Group != 1 || len(b.Neighbours) != 2 || b.Before < 2 || b.After > 0.3 {
		t.Errorf("got %v from %s", err, first)
	}
	w.run("otcolor", "balance", "in", "--ref", "key.png", "-o", "parts", "--skip-existing")
	w.sameTree("parts", "whole")

	w.putText("in/0.png", "damaged")
	out, err := w.command("otcolor", "balance", "in", "key.png", "--ref", "key.png", "-o", "rest").CombinedOutput()
	if err == nil || strings.Count(string(out), "0.png") != 1 || !strings.Contains(string(out), "graded 5 of 6") {
		t.Errorf("with a damaged picture, got %v and %s", err, out)
	}
	checkViews("rest")
	if d := testimage.Difference(t, w.get("rest/key.png"), view(0)); d != 0 {
		t.Errorf("the key changed by %.2f ΔE", d)
	}
}

func TestBalanceNamesAKeyThatAGroupDoesNotReach(t *testing.T) {
	w := newWorkshop(t)
	w.put("key.png", testimage.Photo(t, "rocket.jpg", 96))
	w.put("in/1.png", testimage.Land(image.Rect(0, 0, 128, 96)))
	w.put("in/2.png", testimage.Land(image.Rect(40, 0, 168, 96)))
	if out := w.run("otcolor", "balance", "in", "--ref", "key.png", "-o", "out"); !strings.Contains(out, "from group 1 to key.png, so") {
		t.Errorf("got %s", out)
	}
}

func TestBalanceWarnsOfPicturesWorthALook(t *testing.T) {
	w := newWorkshop(t)
	for k := range 6 {
		view := testimage.Land(image.Rect(0, 0, 128, 96).Add(image.Pt(70*k, 0)))
		for i := range view.Pix {
			// The first is far too dark, and the last has a band of shadow that no curve can mend.
			if i%4 < 3 && k == 0 {
				view.Pix[i] /= 2
			} else if i%4 < 3 && k == 5 && i/view.Stride > 55 {
				view.Pix[i] -= view.Pix[i] / 4
			}
		}
		w.put(fmt.Sprintf("in/%d.png", k), view)
	}
	out := w.run("otcolor", "balance", "in", "--ref", "in/2.png", "-o", "out")
	if !strings.Contains(out, "0.png: it had to change") || !strings.Contains(out, "5.png: it still differs") || strings.Contains(out, "3.png: it") {
		t.Errorf("got %s", out)
	}
}

func TestAMixedBatchPointsToBalance(t *testing.T) {
	w := newWorkshop(t)
	cup := testimage.Photo(t, "coffee.png", 128)
	w.put("ref.png", cup)
	w.put("in/same.png", cup)
	w.put("in/other.png", testimage.Photo(t, "rocket.jpg", 64))
	const hint = "1 matched as a scene and 1 got a look; for overlapping pictures try 'otcolor balance', and for one shoot --match light"
	if out := w.run("otcolor", "in", "--ref", "ref.png", "-o", "out"); !strings.Contains(out, hint) {
		t.Errorf("got %s", out)
	}
	if out := w.run("otcolor", "in", "--ref", "ref.png", "-o", "out", "--match", "look"); strings.Contains(out, "balance") {
		t.Errorf("with only looks, got %s", out)
	}
}
