package ui

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/otcolor/otcolor/cmd/otcolor/internal/ui/album"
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
	look := func(extension string) string {
		r := r
		r.settings = r.forLook(extension)
		return n.single(r, lookName(r, extension))
	}
	return commands{Result: n.single(r, n.result(r)), Look: look(cube), Profile: look(xmp), Output: n.result(r)}
}

// inFolder is the output that puts each file in the folder, under its source's name.
func (s settings) inFolder() string {
	if s.lookType != "" {
		return folder + "{name}" + s.lookType
	}
	return folder
}

// to returns the flag that sends the picture or the look to an output.
func (s settings) to(output string) []string {
	if s.lookType != "" {
		return []string{"--lut", asPath(output)}
	}
	return []string{"-o", asPath(output)}
}

// single returns the command that makes one file from one source. With a chain
// that takes a batch, which writes into the folder and not to output.
func (n names) single(r recipe, output string) string {
	if c := r.chain; c != nil {
		return fmt.Sprintf("%s --shard %d/%d", batchLine(r, c.frames), slices.Index(c.frames, r.source.Version), len(c.frames))
	}
	args := append([]string{"otcolor", asPath(r.source.Name), asPath(r.reference.Name)}, r.to(output)...)
	switch {
	case r.source.sampleOnly:
		args = append(args, "--sample-mask", asPath(n.mask(r)))
	case r.source.mask != nil:
		args = append(args, "--mask", asPath(n.mask(r)))
	}
	if r.reference.mask != nil {
		args = append(args, "--ref-mask", asPath(n.referenceMask(r)))
	}
	return shell.Line(append(args, r.flags()...))
}

// batchLine returns the command that grades these sources as the recipe says, into the folder.
func batchLine(r recipe, sources []album.Version) string {
	args := []string{"otcolor"}
	for _, source := range sources {
		args = append(args, asPath(source.Name))
	}
	return shell.Line(slices.Concat(args, []string{"--ref", asPath(r.reference.Name)}, r.to(r.inFolder()), r.flags()))
}

// alike is equal for recipes that one batch can serve.
func (r recipe) alike() string { return batchLine(r, nil) }

// commonestChained returns a recipe that has a chain and is like most that do, if there is one.
func commonestChained(recipes []recipe) (commonest recipe) {
	counts, most := map[string]int{}, 0
	for _, r := range recipes {
		if r.chain != nil {
			if counts[r.alike()]++; counts[r.alike()] > most {
				commonest, most = r, counts[r.alike()]
			}
		}
	}
	return commonest
}

// batchLines write what the archive holds: a batch for each set of photos that
// are graded alike, and a line for each photo that has a mask or is renamed. A
// batch under --match light is a chain, so it comes first and takes every frame;
// later lines replace the results of those that are graded in another way.
func (n names) batchLines(recipes []recipe) (lines []string) {
	chained := commonestChained(recipes)
	if chained.chain != nil {
		lines = append(lines, batchLine(chained, chained.chain.frames))
	}
	var firsts []recipe
	var alone, renamed []string
	together := map[string][]album.Version{}
	for i, name := range outputNames(recipes) {
		switch r := recipes[i]; {
		case r.chain != nil && r.alike() == chained.alike():
		case name != r.outputName():
			renamed = append(renamed, n.single(r, folder+name))
		case r.source.mask != nil || r.reference.mask != nil || r.options.Match == colorxfer.MatchLight:
			alone = append(alone, n.single(r, r.inFolder()))
		default:
			if together[r.alike()] == nil {
				firsts = append(firsts, r)
			}
			together[r.alike()] = append(together[r.alike()], r.source.Version)
		}
	}
	for _, r := range firsts {
		lines = append(lines, batchLine(r, together[r.alike()]))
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
