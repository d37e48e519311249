package ui

import (
	"cmp"
	"fmt"
	"path"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/otcolor/otcolor/cmd/otcolor/internal/ui/album"
	"github.com/otcolor/otcolor/cmd/otcolor/internal/ui/shell"
	"github.com/otcolor/otcolor/colorxfer/batch"
	"github.com/otcolor/otcolor/colorxfer/imagefile"
)

// outputName is the name that a batch gives to the result.
func (r recipe) outputName() string {
	p, format := r.source.Picture, r.batch.Write.Format
	if r.lookType != "" {
		return stem(p.Base()) + r.lookType
	}
	if !p.Uploaded {
		return batch.OutputName(p.Name, format)
	}
	// The same rule, but an upload's name must not be looked up on disk.
	name := p.Base()
	named, isImage := imagefile.FormatOf(name)
	if format = cmp.Or(format, batch.OutputFormat(cmp.Or(named, p.Format))); format == named {
		return name
	}
	if isImage {
		name = stem(name)
	}
	return name + format.Extension()
}

// outputNames returns the name within the folder of each result.
func outputNames(recipes []recipe) (names []string) {
	taken := nameSet{}
	for _, r := range recipes {
		names = append(names, taken.claim(portable(r.outputName())))
	}
	return names
}

// names are those of the downloads. They avoid the pictures' own, so that a
// command can write its file beside them.
type names struct {
	inputs nameSet
	// stems differ for each picture, so that each mask has a name of its own.
	stems map[*album.Picture]string
}

func namesIn(held album.Contents) names {
	n, stems := names{nameSet{}, map[*album.Picture]string{}}, nameSet{}
	for _, p := range held.Pictures {
		n.inputs[folded(p.Base())] = true
		n.stems[p] = stem(stems.claim(portable(stem(p.Base()) + ".png")))
	}
	return n
}

func (n names) result(r recipe) string {
	name := r.outputName()
	return n.inputs.free(portable(stem(name) + "-graded" + path.Ext(name)))
}

func (n names) mask(r recipe) string { return n.inputs.free(n.stems[r.source.Picture] + "-mask.png") }

func (n names) referenceMask(r recipe) string {
	return n.inputs.free(n.stems[r.source.Picture] + "-mask-ref.png")
}

func lookName(r recipe, extension string) string { return portable(stem(r.source.Base()) + extension) }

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

func folded(name string) string { return strings.ToLower(norm.NFC.String(name)) }

// free returns name, with a number added if it is taken.
func (set nameSet) free(name string) string {
	free := name
	for n := 2; set[folded(free)]; n++ {
		free = fmt.Sprintf("%s-%d%s", stem(name), n, path.Ext(name))
	}
	return free
}

// claim takes the name that free returns.
func (set nameSet) claim(name string) string {
	name = set.free(name)
	set[folded(name)] = true
	return name
}
