package batch_test

import (
	"bytes"
	"context"
	"image"
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/otcolor/otcolor/colorxfer"
	"github.com/otcolor/otcolor/colorxfer/batch"
	"github.com/otcolor/otcolor/colorxfer/imagefile"
	"github.com/otcolor/otcolor/internal/testimage"
)

func TestCompactReadingAndCoresChangeNoByte(t *testing.T) {
	dir := t.TempDir()
	source := filepath.Join(dir, "source.jpg")
	picture := &imagefile.File{Image: testimage.Photo(t, "coffee.png", 1001), Chroma: image.YCbCrSubsampleRatio420}
	if _, err := imagefile.Write(t.Context(), source, picture, imagefile.WriteOptions{}); err != nil {
		t.Fatal(err)
	}
	reference, err := colorxfer.Analyze(t.Context(), colorxfer.Picture{Image: testimage.Photo(t, "chelsea.png", 64)})
	if err != nil {
		t.Fatal(err)
	}
	grade := func(output string, compact bool, cores int) []byte {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores))
		g := batch.Grader{Choose: func(ctx context.Context, _ batch.Job, source colorxfer.Picture) (*colorxfer.Transform, error) {
			if _, standard := source.Image.(*image.RGBA); standard == compact {
				t.Errorf("with Compact %v the source is a %T", compact, source.Image)
			}
			palette, err := colorxfer.Analyze(ctx, source)
			if err != nil {
				return nil, err
			}
			return colorxfer.Fit(ctx, palette, reference, colorxfer.Options{})
		}}
		g.Read.Compact = compact
		r := g.Grade(t.Context(), batch.Job{Source: source, Output: filepath.Join(dir, output)})
		data, err := os.ReadFile(r.Output)
		if r.Err != nil || err != nil {
			t.Fatal(r.Err, err)
		}
		return data
	}
	for _, output := range []string{"out.jpg", "out.tif"} {
		if !bytes.Equal(grade(output, true, 3), grade(output, false, 1)) {
			t.Errorf("%s differs", output)
		}
	}
}
