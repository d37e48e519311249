package main

import (
	"path/filepath"
	"testing"

	"github.com/otcolor/otcolor/internal/testimage"
)

func TestRun(t *testing.T) {
	dir, ref := t.TempDir(), testimage.BlackAndWhite(t)
	var sources []string
	for _, name := range []string{"coffee.png", "chelsea.png"} {
		sources = append(sources, testimage.Write(t, filepath.Join(dir, name), testimage.Photo(t, name, 96)))
	}
	if err := run(t.Context(), ref, sources); err != nil {
		t.Fatal(err)
	}
	for _, src := range sources {
		testimage.CheckGraded(t, testimage.Read(t, src+".graded.jpg"), testimage.Read(t, src), testimage.Read(t, ref))
	}
}
