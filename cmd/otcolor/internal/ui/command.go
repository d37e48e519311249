package ui

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/otcolor/otcolor/cmd/otcolor/internal/ui/shell"
	"github.com/otcolor/otcolor/colorxfer"
)

// folder is where the results of all the sources go, on disk and in the archive.
const folder = "graded/"

// commands write what one photo's downloads hold.
type commands struct {
	Result  string `json:"result"`
	Look    string `json:"look"`
	Profile string `json:"profile"`
	// Output is the name of the result.
	Output string `json:"output"`
}

func (n names) commands(r recipe) commands {
	oneMap := r
	if at := slices.Index(r.look, "--local"); at >= 0 {
		oneMap.look = slices.Concat(r.look[:at], r.look[at+2:])
	}
	result, cube, xmp := n.result(r), lookName(r, ".cube"), lookName(r, ".xmp")
	if r.chain != nil { // which takes a batch
		result, cube, xmp = folder, "{name}.cube", "{name}.xmp"
	}
	return commands{
		Result:  n.single(r, "-o", result, r.output),
		Look:    n.single(oneMap, "--lut", cube, nil),
		Profile: n.single(oneMap, "--lut", xmp, nil),
		Output:  n.result(r),
	}
}

// single returns the command that makes one file from one source.
func (n names) single(r recipe, flag, output string, more []string) string {
	if c := r.chain; c != nil {
		shard := fmt.Sprintf("%d/%d", slices.Index(c.frames, r.source.Version), len(c.frames))
		return chainLine(r, flag, output, slices.Concat(more, []string{"--shard", shard}))
	}
	args := []string{"otcolor", asPath(r.source.Name), asPath(r.reference.Name), flag, asPath(output)}
	switch {
	case r.source.sampleOnly:
		args = append(args, "--sample-mask", asPath(n.mask(r)))
	case r.source.mask != nil:
		args = append(args, "--mask", asPath(n.mask(r)))
	}
	if r.reference.mask != nil {
		args = append(args, "--ref-mask", asPath(n.referenceMask(r)))
	}
	return shell.Line(slices.Concat(args, r.look, more))
}

// chainLine returns the command that makes a file from each frame of the recipe's chain.
func chainLine(r recipe, flag, output string, more []string) string {
	args := []string{"otcolor"}
	for _, frame := range r.chain.frames {
		args = append(args, asPath(frame.Name))
	}
	return shell.Line(slices.Concat(args, []string{"--ref", asPath(r.reference.Name), flag, output}, r.look, more))
}

// commonestChained returns a recipe with a chain and the flags that most such have, if there is one.
func commonestChained(recipes []recipe) (commonest recipe) {
	counts, most := map[string]int{}, 0
	for _, r := range recipes {
		if r.chain != nil {
			if counts[r.flags()]++; counts[r.flags()] > most {
				commonest, most = r, counts[r.flags()]
			}
		}
	}
	return commonest
}

func (s settings) flags() string { return shell.Line(slices.Concat(s.look, s.output)) }

// batchLines write what the archive holds: a batch for each set of photos that
// are graded alike, and a line for each photo that has a mask or is renamed. A
// batch under --match light is a chain, so it comes first and takes every frame;
// later lines replace the results of those that are graded in another way.
func (n names) batchLines(recipes []recipe) (lines []string) {
	chained := commonestChained(recipes)
	if chained.chain != nil {
		lines = append(lines, chainLine(chained, "-o", folder, chained.output))
	}
	var tails, alone, renamed []string
	together := map[string][]string{} // by what follows the sources in their command
	for i, name := range outputNames(recipes) {
		switch r := recipes[i]; {
		case r.chain != nil && r.flags() == chained.flags():
		case name != r.outputName():
			renamed = append(renamed, n.single(r, "-o", folder+name, r.output))
		case r.source.mask != nil || r.reference.mask != nil || r.options.Match == colorxfer.MatchLight:
			alone = append(alone, n.single(r, "-o", folder, r.output))
		default:
			tail := shell.Line(slices.Concat([]string{"--ref", asPath(r.reference.Name), "-o", folder}, r.look, r.output))
			if together[tail] == nil {
				tails = append(tails, tail)
			}
			together[tail] = append(together[tail], asPath(r.source.Name))
		}
	}
	for _, tail := range tails {
		lines = append(lines, "otcolor "+shell.Line(together[tail])+" "+tail)
	}
	if lines = append(lines, alone...); len(lines) == 0 { // only an output that is a folder gets made
		lines = []string{"mkdir " + folder}
	}
	return append(lines, renamed...)
}

// asPath keeps a file's name from being read as a flag, as standard input or,
// if it is a bare word, as the name of a command.
func asPath(name string) string {
	if strings.HasPrefix(name, "-") || !strings.ContainsAny(name, "./"+string(filepath.Separator)) {
		return "./" + name
	}
	return name
}
