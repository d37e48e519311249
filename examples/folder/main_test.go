package main

import (
	"os"
	"strings"
	"testing"

	"github.com/otcolor/otcolor/internal/testimage"
)

func TestRunGradesAllButTheBrokenFile(t *testing.T) {
	t.Chdir(t.TempDir())
	src, ref := testimage.Photo(t, "coffee.png", 96), testimage.BlackAndWhite(t)
	testimage.Write(t, "in/day 1/a.png", src)
	if err := os.WriteFile("in/broken.jpg", []byte("no picture"), 0o666); err != nil {
		t.Fatal(err)
	}
	if err := run(t.Context(), "in", ref, "out"); err == nil || !strings.Contains(err.Error(), "broken.jpg") {
		t.Errorf("got %v, want an error about broken.jpg", err)
	}
	testimage.CheckGraded(t, testimage.Read(t, "out/day 1/a.png"), src, testimage.Read(t, ref))
}
