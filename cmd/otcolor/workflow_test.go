package main

import (
	"fmt"
	"image"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/imagefile"
	"github.com/otcolor/otcolor/internal/testenv"
	"github.com/otcolor/otcolor/internal/testimage"
)

func (w workshop) wantAlike(got, want string, limit float64) {
	w.Helper()
	d := testimage.Difference(w, w.get(got), w.get(want))
	if w.Logf("%s is %.3f ΔE from %s", got, d, want); !(d <= limit) {
		w.Errorf("that is more than %v", limit)
	}
}

func (w workshop) wantFiles(folder string, want ...string) {
	w.Helper()
	if got, _ := filesIn(w.path(folder)); !slices.Equal(got, want) {
		w.Fatalf("%s holds %q, want %q", folder, got, want)
	}
}

func TestProfileAndCubeGiveOnePicture(t *testing.T) {
	w := newWorkshop(t)
	for _, kind := range []string{"cube", "xmp"} {
		w.run("otcolor", "apply", testenv.Shared(t, "cases", "profile."+kind), testenv.Photo(t, "chelsea.png"), "-o", kind+".png")
	}
	w.wantAlike("xmp.png", "cube.png", 0.1)
}

func TestEachSavedLookRepeatsItsPicture(t *testing.T) {
	manyFits(t)
	for kind, command := range map[string]string{"xmp": "in ref.png", "png": "in --ref refs --pair", "cube": "balance in"} {
		t.Run(kind, func(t *testing.T) {
			w := newWorkshop(t)
			photo := testimage.Photo(t, "astronaut.png", 160)
			for _, folder := range []string{"in", "refs"} {
				os.Mkdir(w.path(folder), 0o777)
			}
			w.put("in/a.png", photo)
			w.putIn("in/b.png", photo, colorspace.ProPhoto())
			for _, ref := range []string{"ref.png", "refs/a.png", "refs/b.png"} {
				w.put(ref, testimage.Photo(t, "coffee.png", 96))
			}
			w.otcolor("%s --lut looks/{name}.%s", command, kind)
			w.wantFiles("looks", "a."+kind, "b."+kind)
			w.wantFiles("in", "a.png", "b.png")
			w.otcolor("%s --local 0 --regrain 0 -o out", command)
			for _, name := range []string{"a", "b"} {
				w.otcolor("apply looks/%s.%s in/%[1]s.png -o %[1]s.png", name, kind)
				w.wantAlike(name+".png", "out/"+name+".png", 0.5)
			}
			if testimage.Difference(w, w.get("b.png"), w.get("in/b.png")) < 2 {
				t.Error("the look changes next to nothing")
			}
		})
	}
}

func TestClipSavesALookForEachShot(t *testing.T) {
	w := newStudio(t)
	w.put("cat.png", testimage.Photo(t, "chelsea.png", 256))
	const shot = "scale=128:96,setsar=1,trim=end_frame=12"
	w.ffmpeg("-loop 1 -i scene.png -loop 1 -i cat.png -filter_complex [0]%s[a];[1]%[1]s[b];[a][b]concat -pix_fmt bgr0 -c:v ffv1 two.mkv", shot)
	for _, match := range []string{"light", "look"} {
		w.otcolor("two.mkv ref.png --match %s --lut %[1]s/{name}.cube -o %[1]s.mkv", match)
		w.wantFiles(match, "two-001.cube", "two-002.cube")
		for shot, frame := range map[int]int{1: 3, 2: 20} {
			for _, clip := range []string{"two", match} {
				w.ffmpeg(`-i %s.mkv -vf select=eq(n\,%d) -frames:v 1 -pix_fmt rgb24 %[1]s.png`, clip, frame)
			}
			w.otcolor("apply %s/two-00%d.cube two.png -o again.png", match, shot)
			w.wantAlike("again.png", match+".png", 1)
		}
	}
	w.put("two-002.png", testimage.Photo(t, "chelsea.png", 32))
	out, _ := w.command("otcolor", "two.mkv", "two-002.png", "--ref", "ref.png", "--lut", "clash/{name}.cube").CombinedOutput()
	if !strings.Contains(string(out), "shot 2 of two.mkv would both be written") || exists(w.path("clash")) {
		t.Errorf("a shot and a picture of one name give %q", out)
	}
}

func TestRawFileAsSourceAndReference(t *testing.T) {
	manyFits(t)
	testenv.Program(t, "dcraw_emu")
	w := newWorkshop(t)
	chart, err := os.ReadFile(testenv.Shared(t, "cases", "chart.dng"))
	if err != nil {
		t.Fatal(err)
	}
	w.putText("a.dng", string(chart))
	w.putText("cut.dng", string(chart[:len(chart)/2]))
	w.put("ref.png", testimage.Photo(t, "coffee.png", 96))

	w.otcolor("a.dng ref.png --match palette -o out/")
	graded, err := imagefile.Read(t.Context(), w.path(filepath.Join("out", "a.tif")), imagefile.ReadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	if _, deep := graded.Image.(*image.RGBA64); !deep || graded.Image.Bounds().Dx() != 1734 || !graded.Space.Equal(colorspace.ProPhoto()) {
		t.Errorf("the result is a %T of %v", graded.Image, graded.Image.Bounds())
	}
	if out := w.otcolor("ref.png a.dng --match palette -o back.png"); !strings.Contains(out, "no large preview") {
		t.Errorf("as a reference it gives %q", out)
	}
	if testimage.Difference(w, w.get("back.png"), w.get("ref.png")) < 5 {
		t.Error("as a reference it changes next to nothing")
	}
	for args, want := range map[string]string{
		"cut.dng ref.png -o x.tif":                   "cut.dng: damaged image: the file is truncated",
		"ref.png cut.dng -o x.tif":                   "cut.dng: damaged image: the file is truncated",
		"a.dng ref.png --in-place":                   "a.dng cannot be replaced",
		"a.dng ref.png --in-place -o a.dng":          "does not write camera raw",
		"a.dng ref.png --lut a.xmp --lut-size 33":    "at most 32 points",
		"cut.dng ref.png --lut profiles/{name}.xmp ": "export of the unedited photo",
	} {
		if out, err := w.command("otcolor", strings.Fields(args)...).CombinedOutput(); err == nil || !strings.Contains(string(out), want) {
			t.Errorf("%s gives %s, want %q", args, fmt.Sprint(err, ": ", string(out)), want)
		}
	}
	if w.text("a.dng") != string(chart) || exists(w.path("x.tif")) {
		t.Error("a failed run changed a file")
	}
}
