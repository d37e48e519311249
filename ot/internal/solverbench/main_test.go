package main

import (
	"bytes"
	"image"
	"image/png"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/otcolor/otcolor/internal/testenv"
)

// fixture makes a folder with both pages and a pair of 2×2 images. Their one
// bright pixel crosses the diagonal, which costs 2.
func fixture(t *testing.T, exact string, args ...string) config {
	dir := t.TempDir()
	picture := func(pixels ...byte) string {
		var file bytes.Buffer
		if err := png.Encode(&file, &image.Gray{Pix: pixels, Stride: 2, Rect: image.Rect(0, 0, 2, 2)}); err != nil {
			t.Fatal(err)
		}
		return file.String()
	}
	for name, content := range map[string]string{
		"classic1.png":         picture(9, 0, 0, 0),
		"classic2.png":         picture(0, 0, 0, 9),
		"exact.csv":            "source,target,size,cost\nclassic1,classic2,2," + exact + "\n",
		"performance.md":       "above\n<!-- solverbench:hot -->\nstale\n<!-- /solverbench -->\nbelow\n<!-- solverbench:rough -->\n<!-- /solverbench -->\n",
		"choosing-a-solver.md": "<!-- solverbench:solvers -->\n<!-- /solverbench -->\n<!-- solverbench:points -->\n<!-- /solverbench -->\n",
	} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	c, err := parseFlags(append([]string{"-dotmark", dir, "-docs", dir, "-runs=1"}, args...))
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func TestRewritesPages(t *testing.T) {
	if testing.Short() {
		t.Skip("builds otcolor")
	}
	testenv.Program(t, "go")
	c := fixture(t, "2", "-sizes=2", "-solvers=exact,greenkhorn", "-baselines=interior")
	if err := run(t.Context(), c, io.Discard); err != nil {
		t.Fatal(err)
	}
	for table, want := range map[string]string{
		"hot":     `^above\n<!-- solverbench:hot -->\n\n\| Grid .*\n.*\n\| 2² \| [.\d]+ s \|.*\n\nDOTmark pairs classic1 → classic2(.|\n)*\n<!-- /solverbench -->\nbelow\n`,
		"rough":   `below\n<!-- solverbench:rough -->\n\n.*\n.*\n\| 2² \| Rough \| [.\d]+ s .*\n\| 2² \| White noise \|`,
		"points":  `\| Chessboard 2 \| .exact. \| [.\d]+ s \| 0 \| 0 \|\n(.*\n)*\| Chessboard 2 \| .neural. \|`,
		"solvers": `\| 2² \| .exact. \| [.\d]+ s \| 0 \| 0 \|.*\n\| 2² \| .greenkhorn. \|.*\n\| 2² \| .interior. \|`,
	} {
		if page, err := os.ReadFile(c.page(table)); err != nil || !regexp.MustCompile(want).Match(page) {
			t.Errorf("%s: %v\n%s", table, err, page)
		}
	}
}

func TestWrongAnswerIsAnError(t *testing.T) {
	b, err := newBench(fixture(t, "2"), t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	for _, wrong := range []outcome{{Cost: 1.99}, {Cost: 3, LowerBound: 2.01}} {
		if _, err := b.summarise("test", b.chosen, 2, func(pair) (outcome, error) { return wrong, nil }); err == nil {
			t.Errorf("%+v passed for 2", wrong)
		}
	}
}

func TestMissingMarkerStopsTheRunEarly(t *testing.T) {
	c := fixture(t, "not read")
	if err := os.WriteFile(c.page("solvers"), []byte("<!-- /solverbench -->"), 0o666); err != nil {
		t.Fatal(err)
	}
	if err := run(t.Context(), c, io.Discard); err == nil || !strings.Contains(err.Error(), "has no <!-- solverbench:solvers -->") {
		t.Errorf("got %v", err)
	}
}
