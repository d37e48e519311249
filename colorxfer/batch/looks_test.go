package batch

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/otcolor/otcolor/colorxfer"
	"github.com/otcolor/otcolor/colorxfer/imagefile"
	"github.com/otcolor/otcolor/colorxfer/lut"
)

func TestRawIsListedOnlyIfNamed(t *testing.T) {
	t.Chdir(t.TempDir())
	touch(t, "in/a.CR3", "in/a.JPG", "in/b.dng")
	for _, c := range []struct {
		layout      Layout
		paths, want []string
	}{
		{Layout{Dir: "o"}, []string{"in"}, []string{"o/a.JPG"}},
		{Layout{Dir: "o"}, []string{"in", "in/a.CR3"}, []string{"o/a.tif", "o/a.JPG"}},
		{Layout{Dir: "in", InPlace: true}, []string{"in/b.dng"}, []string{"in/b.tif"}},
		{Layout{InPlace: true}, []string{"in/a.CR3", "in/a.JPG"}, []string{"in/a.JPG"}},
	} {
		if got := outputs(t, c.layout, c.paths...); !slices.Equal(got, c.want) {
			t.Errorf("%v give %v, want %v", c.paths, got, c.want)
		}
	}
	if err := (Job{"in/a.JPG", "in/a.JPG"}).Check(&imagefile.File{Format: imagefile.Raw}); !errors.Is(err, imagefile.ErrUnsupported) {
		t.Errorf("replacing a misnamed raw file gives %v", err)
	}
}

func TestLooksAreRefusedBeforeTheyLoseAFile(t *testing.T) {
	t.Chdir(t.TempDir())
	touch(t, "twins/a.jpg", "twins/a.tif", "in/a.png", "in/a.xmp", "in/sub/a.png")
	for _, c := range []struct {
		source string
		layout Layout
		want   error
	}{
		{"twins", Layout{Looks: LookFile{Path: "{name}.cube"}}, ErrCollision},
		{"in", Layout{Dir: "o", Looks: LookFile{Path: "o/{name}.png"}}, ErrCollision},
		{"in", Layout{InPlace: true, Looks: LookFile{Path: "in/{name}.png"}}, ErrOverwrite},
		{"in", Layout{Looks: LookFile{Path: "in/{name}.xmp"}}, ErrSidecar},
		{"in", Layout{Looks: LookFile{Path: "{name}.xmp", Size: 33}}, lut.ErrInvalid},
		{"in", Layout{Looks: LookFile{Path: "{name}.txt"}}, lut.ErrInvalid},
		{"in", Layout{Recursive: true, Looks: LookFile{Path: "{name}.cube"}}, nil},
	} {
		if _, err := List(t.Context(), []string{c.source}, c.layout); !errors.Is(err, c.want) {
			t.Errorf("%+v: got %v, want %v", c.layout, err, c.want)
		}
	}
	_, err := LookFile{Path: "in/a.xmp"}.Save(t.Context(), nil, nil)
	if kept, _ := os.ReadFile("in/a.xmp"); !errors.Is(err, ErrSidecar) || string(kept) != "in/a.xmp" {
		t.Errorf("saving over a sidecar gives %v, and leaves %.40q", err, kept)
	}
}

func TestResumingSavesOnlyWhatIsMissing(t *testing.T) {
	flatJobs(t, 3)
	listing, err := List(t.Context(), []string{"."}, Layout{Dir: "out", Looks: LookFile{Path: "looks/{name}.xmp", Size: 2}})
	if err != nil {
		t.Fatal(err)
	}
	touch(t, "out/0.png", "looks/0.xmp", "out/1.png")
	empty := func(context.Context, colorxfer.Picture) (*colorxfer.Transform, error) { return nil, colorxfer.ErrEmpty }
	var saved []string
	for r := range Run(t.Context(), listing.Jobs, empty, Options{SkipExisting: true, Looks: listing.Looks}) {
		if saved = append(saved, r.Looks...); r.Err != nil || r.Skipped != (r.Source == "0.png") {
			t.Errorf("%+v", r)
		}
	}
	kept, _ := os.ReadFile(filepath.Join("out", "1.png"))
	if !slices.Equal(saved, []string{"looks/1.xmp", "looks/2.xmp"}) || string(kept) != "out/1.png" || !listing.Jobs[2].Done() {
		t.Errorf("it saved %v, and left %.20q", saved, kept)
	}
}
