package batch

import (
	"errors"
	"image/color"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/otcolor/otcolor/colorxfer"
	"github.com/otcolor/otcolor/internal/testimage"
)

func TestPairFindsPartners(t *testing.T) {
	for _, c := range []struct {
		name, files, paths, dir string
		recursive               bool
		want                    map[string]string // by source; "" for none
	}{
		{"by name", "s/a.png s/b.png s/c.png s/d.png s/v1.2.png s/\u00e9.png r/a.JPG r/a.xmp r/b.png r/b.tif r/c.jpg r/c.tif r/D.heic r/v1.3.png r/e\u0301.jpg", "s", "r", false,
			map[string]string{"s/a.png": "r/a.JPG", "s/b.png": "r/b.png", "s/c.png": "", "s/d.png": "r/D.heic", "s/v1.2.png": "", "s/\u00e9.png": "r/e\u0301.jpg"}},
		{"mirrored", "s/x/a.png s/y/a.png r/a.jpg r/x/a.jpg", "s/x s/y", "r", true, map[string]string{"s/x/a.png": "r/x/a.jpg", "s/y/a.png": ""}},
		{"side by side", "s/x/a.png s/y/b.png r/a.jpg r/y/b.jpg", "s/x s/y", "r", false, map[string]string{"s/x/a.png": "r/a.jpg", "s/y/b.png": ""}},
		{"references within the sources", "s/a.png s/r/a.jpg s/r/spare.jpg", "s", "s/r", true, map[string]string{"s/a.png": "s/r/a.jpg"}},
		{"sources within the references", "r/a.jpg r/s/a.png", "r/s", "r", true, map[string]string{"r/s/a.png": "r/a.jpg"}},
		{"one folder", "d/a.png d/a.jpg d/b.png", "d/a.png d/b.png", "d", false, map[string]string{"d/a.png": "d/a.jpg", "d/b.png": ""}},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Chdir(t.TempDir())
			touch(t, strings.Fields(c.files)...)
			p, err := Pair(t.Context(), strings.Fields(c.paths), c.dir, Layout{Recursive: c.recursive, InPlace: true})
			if err != nil {
				t.Fatal(err)
			}
			got := map[string]string{}
			for _, job := range p.Jobs {
				partner, err := p.Partner(job.Source)
				if got[filepath.ToSlash(job.Source)] = filepath.ToSlash(partner); errors.Is(err, ErrNoPartner) != (partner == "") {
					t.Errorf("%s: got %q, %v", job.Source, partner, err)
				}
			}
			if !maps.Equal(got, c.want) {
				t.Errorf("got %q, want %q", got, c.want)
			}
		})
	}
}

func TestPairingRun(t *testing.T) {
	t.Chdir(t.TempDir())
	scene := testimage.Photo(t, "chelsea.png", 64)
	for _, name := range []string{"a", "b", "clear", "lone"} {
		testimage.Write(t, "s/"+name+".png", scene)
	}
	testimage.Write(t, "r/a.tif", testimage.Photo(t, "rocket.jpg", 64))
	testimage.Write(t, "r/b.tif", testimage.Photo(t, "coffee.png", 64))
	testimage.Write(t, "r/clear.tif", testimage.Flat(4, 4, color.Transparent))
	p, err := Pair(t.Context(), []string{"s"}, "r", Layout{Dir: "out"})
	if err != nil {
		t.Fatal(err)
	}
	// No file fits in one byte, so each runs alone.
	results := slices.Collect(p.Run(t.Context(), p.Jobs, colorxfer.Options{Match: colorxfer.MatchPalette}, Options{Memory: 1}))
	for i, want := range []error{nil, nil, colorxfer.ErrEmpty, ErrNoPartner} {
		if r := results[i]; !errors.Is(r.Err, want) || r.Done() != (want == nil) {
			t.Fatalf("%s: got %v, want %v", r.Source, r.Err, want)
		}
	}
	for _, name := range []string{"a", "b"} {
		testimage.CheckGraded(t, testimage.Read(t, "out/"+name+".png"), scene, testimage.Read(t, "r/"+name+".tif"))
	}
}
