package main

import (
	"path/filepath"
	"testing"

	"github.com/otcolor/otcolor/internal/testenv"
	"github.com/otcolor/otcolor/internal/testimage"
)

func TestRun(t *testing.T) {
	src, ref, out := testenv.Photo(t, "coffee.png"), testimage.BlackAndWhite(t), filepath.Join(t.TempDir(), "out.jpg")
	if err := run(t.Context(), src, ref, out); err != nil {
		t.Fatal(err)
	}
	testimage.CheckGraded(t, testimage.Read(t, out), testimage.Read(t, src), testimage.Read(t, ref))
}
