package main

import (
	"os"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/otcolor/otcolor/cmd/otcolor/internal/cli"
	"github.com/otcolor/otcolor/internal/testenv"
)

func TestEveryFlagIsInTheDocs(t *testing.T) {
	pages, _ := filepath.Glob(filepath.Join(testenv.Root(t), "docs", "*.md"))
	var docs []byte
	for _, page := range pages {
		text, err := os.ReadFile(page)
		if err != nil {
			t.Fatal(err)
		}
		docs = append(docs, text...)
	}
	for _, c := range commands(cli.NewApp()) {
		for _, g := range c.Groups {
			for _, f := range g.Flags {
				if !regexp.MustCompile("--" + f.Name + "[ `]").Match(docs) {
					t.Errorf("the docs lack --%s of %q", f.Name, c.Name)
				}
			}
		}
	}
}
