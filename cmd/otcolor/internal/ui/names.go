package ui

import (
	"cmp"
	"fmt"
	"path"
	"path/filepath"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/otcolor/otcolor/cmd/otcolor/internal/ui/shell"
	"github.com/otcolor/otcolor/colorxfer/batch"
	"github.com/otcolor/otcolor/colorxfer/imagefile"
)

func (p *picture) base() string { return filepath.Base(p.name) }

// outputName is the name that a batch gives to the picture's result.
func (p *picture) outputName(format imagefile.Format) string {
	if !p.uploaded {
		return batch.OutputName(p.name, format)
	}
	// The same rule, but an upload's name must not be looked up on disk.
	name := p.base()
	named, isImage := imagefile.FormatOf(name)
	if format = cmp.Or(format, batch.OutputFormat(cmp.Or(named, p.format))); format == named {
		return name
	}
	if isImage {
		name = stem(name)
	}
	return name + format.Extension()
}

// inputNames are those that a download avoids, so that its command can write it
// beside the pictures.
func (c contents) inputNames() nameSet {
	taken := nameSet{}
	for _, p := range c.pictures() {
		taken.claim(p.base())
	}
	return taken
}

func (j job) resultName() string {
	name := j.source.outputName(j.batch.Write.Format)
	return j.inputNames().claim(portable(stem(name) + "-graded" + path.Ext(name)))
}

func (j job) lookName() string { return portable(stem(j.source.base()) + ".cube") }

// maskNames gives each masked source's mask its own name, by the source's id.
func (c contents) maskNames() map[int]string {
	taken := c.inputNames()
	names := map[int]string{}
	for _, src := range c.sources {
		if src.mask.weights != nil {
			names[src.id] = taken.claim(portable(stem(src.base()) + "-mask.png"))
		}
	}
	return names
}

func stem(name string) string { return strings.TrimSuffix(name, path.Ext(name)) }

// portable replaces what a browser would change in the name of a download, or
// an archiver take for a folder, so that the file has the name that is shown.
func portable(name string) string {
	name = strings.Map(func(r rune) rune {
		if strings.ContainsRune(`\/:*?"<>|`, r) || shell.IsHidden(r) {
			return '_'
		}
		return r
	}, name)
	if strings.ContainsAny(name[:1], ". ~") {
		name = "_" + name[1:]
	}
	return name
}

// A nameSet hands out file names that differ even on a disk that ignores case.
type nameSet map[string]bool

// claim returns name, with a number added if it is taken.
func (set nameSet) claim(name string) string {
	for free, n := name, 2; ; free, n = fmt.Sprintf("%s-%d%s", stem(name), n, path.Ext(name)), n+1 {
		if key := strings.ToLower(norm.NFC.String(free)); !set[key] {
			set[key] = true
			return free
		}
	}
}
