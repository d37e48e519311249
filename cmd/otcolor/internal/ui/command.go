package ui

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/otcolor/otcolor/cmd/otcolor/internal/ui/shell"
)

// folder is where the results of all the sources go, on disk and in the archive.
const folder = "graded/"

// commands write what the downloads hold.
type commands struct {
	Result string `json:"result"`
	Look   string `json:"look"`
	// All has a line for the batch, and one for each source that differs from it.
	All string `json:"all"`
}

func (j job) commands() commands {
	oneMap := j
	if at := slices.Index(j.look, "--local"); at >= 0 {
		oneMap.look = slices.Concat(j.look[:at], j.look[at+2:])
	}
	return commands{
		Result: j.single(j.source, "-o", j.resultName(), j.output),
		Look:   oneMap.single(j.source, "--lut", j.lookName(), nil),
		All:    strings.Join(j.batchLines(), "\n"),
	}
}

// single returns the command that makes one file from one source.
func (j job) single(src source, flag, output string, more []string) string {
	args := []string{"otcolor", asPath(src.name), asPath(j.reference.name), flag, asPath(output)}
	if src.mask.weights != nil {
		flag := "--mask"
		if src.mask.sampleOnly {
			flag = "--sample-mask"
		}
		args = append(args, flag, asPath(j.maskNames()[src.id]))
	}
	return shell.Line(slices.Concat(args, j.look, more))
}

func (j job) batchLines() (lines []string) {
	var together, renamed []string
	for i, name := range j.outputNames() {
		switch src := j.sources[i]; {
		case name != src.outputName(j.batch.Write.Format):
			renamed = append(renamed, j.single(src, "-o", folder+name, j.output))
		case src.mask.weights != nil:
			lines = append(lines, j.single(src, "-o", folder, j.output))
		default:
			together = append(together, asPath(src.name))
		}
	}
	if len(together) > 0 {
		args := slices.Concat([]string{"otcolor"}, together, []string{"--ref", asPath(j.reference.name), "-o", folder}, j.look, j.output)
		lines = slices.Insert(lines, 0, shell.Line(args))
	}
	if len(lines) == 0 { // only an output that is a folder gets made
		lines = []string{"mkdir " + folder}
	}
	return append(lines, renamed...)
}

// outputNames returns the name within the folder of each source's result.
func (j job) outputNames() (names []string) {
	taken := nameSet{}
	for _, src := range j.sources {
		names = append(names, taken.claim(portable(src.outputName(j.batch.Write.Format))))
	}
	return names
}

// asPath keeps a file's name from being read as a flag, as standard input or,
// if it is a bare word, as the name of a command.
func asPath(name string) string {
	if strings.HasPrefix(name, "-") || !strings.ContainsAny(name, "./"+string(filepath.Separator)) {
		return "./" + name
	}
	return name
}
