package grade

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/otcolor/otcolor/cmd/otcolor/internal/cli"
	"github.com/otcolor/otcolor/cmd/otcolor/internal/console"
	"github.com/otcolor/otcolor/colorxfer/batch"
	"github.com/otcolor/otcolor/colorxfer/imagefile"
	"github.com/otcolor/otcolor/internal/samefile"
)

// isBatch is false for a request that names exactly one picture.
func (r *request) isBatch() bool {
	return len(r.sources) != 1 || r.filesFrom != "" || r.shards > 0 || cli.IsFolder(r.sources[0])
}

// check finds wrong usage before any picture is read.
func (r *request) check() error {
	if err := cmp.Or(r.checkClips(), r.checkFlags(), r.checkStreams(), r.checkExtras()); err != nil {
		return err
	}
	if r.isBatch() {
		return r.checkBatch()
	}
	return nil
}

func (r *request) checkFlags() error {
	switch {
	case len(r.sources) == 0 && r.filesFrom == "":
		return cli.Usagef("there is no source; name images or folders, or use --files-from")
	case slices.Contains(r.sources, "") || slices.Contains(r.refs, ""):
		return cli.Usagef("an argument is empty; is a shell variable unset?")
	case !r.writesPictures() && len(r.extras()) == 0 && r.isBatch():
		return cli.Usagef("there is no output; add -o and a file name, or a folder for several sources")
	case !r.writesPictures() && len(r.extras()) == 0 && isClip(r.sources[0]):
		return cli.Usagef("there is no output; add -o out.mp4")
	case !r.writesPictures() && len(r.extras()) == 0:
		return cli.Usagef("there is no output; add -o out.jpg")
	case r.inPlace && r.output == "" && r.write.Format != 0:
		return cli.Usagef("--in-place keeps each file's format; drop --format, or use -o")
	case r.inPlace && r.skipExisting:
		return cli.Usagef("--skip-existing cannot tell which files --in-place has replaced; use -o and a new folder")
	case r.inPlace && r.shared && r.shards > 1:
		return cli.Usagef("with --in-place, one shard would change what --shared samples in the next; use -o and a new folder")
	case r.options.Local != nil && *r.options.Local > 0 && r.needsOneMap() != "":
		return cli.Usagef("%s needs a grade that is the same across the picture; drop --local", r.needsOneMap())
	case r.lutSize != 0 && r.lut == "":
		return cli.Usagef("--lut-size needs --lut; add --lut look.cube")
	}
	return nil
}

func (r *request) checkStreams() error {
	uses := func(names []string) int { return len(names) - len(onDisk(names)) }
	in, out := uses(slices.Concat(r.sources, r.refs, r.auxiliary())), uses(append(r.extras(), r.output))
	if r.output == os.Stdout.Name() {
		out++
	}
	switch {
	case in > 1:
		return cli.Usagef("standard input can be read only once; give - for one input and files for the rest")
	case out > 1:
		return cli.Usagef("only one output can go to standard output; give files for the rest")
	case out > 0 && r.JSON:
		return cli.Usagef("--json needs standard output for itself; write the picture or look to a file")
	case in > 0 && r.filesFrom != cli.Stdio && console.IsTerminal(os.Stdin):
		return cli.Usagef("standard input is a terminal; pipe a file in, or give its name in place of -")
	case out > 0 && r.lut != cli.Stdio && console.IsTerminal(os.Stdout):
		return cli.Usagef("refusing to write a picture to the terminal; redirect it, or give a file name in place of -")
	}
	return nil
}

func (r *request) checkExtras() error {
	if format, _ := imagefile.FormatOf(r.lut); r.lut != "" && r.lut != cli.Stdio && !isCubeName(r.lut) && format != imagefile.PNG {
		return cli.Usagef("cannot tell what kind of look %s should be; end the name in .cube, or .png for a Hald image", r.lut)
	}
	if format, _ := imagefile.FormatOf(r.preview); r.preview != "" && r.preview != cli.Stdio && !format.Writable() {
		return cli.Usagef("cannot tell what format the preview %s should have; %s", r.preview, extensionHint)
	}
	return nil
}

const extensionHint = "end the name in .jpg, .png, .tif or .webp"

func (r *request) checkBatch() error {
	_, imageName := imagefile.FormatOf(r.output)
	folder := samefile.Resolve(r.output)
	switch {
	case slices.Contains(r.sources, cli.Stdio):
		return cli.Usagef("standard input cannot be one of several sources; for a list of names, use --files-from -")
	case r.output == cli.Stdio || r.output != "" && !cli.IsFolder(folder) && (imageName || isClip(r.output) || cli.Exists(folder)):
		return cli.Usagef("several sources need a folder, but %s is a file name; give -o a folder, such as graded/", r.output)
	case r.preview != "":
		return cli.Usagef("--preview shows one picture; give it a single source")
	case r.lut != "" && !r.shared:
		return cli.Usagef("each source gets its own look, so --lut has none to save; add --shared to fit one to all")
	}
	return nil
}

// singleJob finds where and in what format the one source is to be written.
// It leaves the format 0 when that should follow the source's content.
func (r *request) singleJob() (job batch.Job, format imagefile.Format, err error) {
	if isClip(r.sources[0]) {
		job, err = r.clipJob()
		return job, 0, err
	}
	job = batch.Job{Source: r.sources[0], Output: r.output}
	switch {
	case job.Source == cli.Stdio && (r.inPlace || cli.NamesFolder(r.output)):
		return job, 0, cli.Usagef("standard input has no name for the output to take; give -o a file name")
	case r.inPlace && r.output == "":
		job.Output = job.Source
	case cli.NamesFolder(r.output):
		job.Output = cli.WithSeparator(r.output) + batch.OutputName(job.Source, r.write.Format)
	}
	format, named := imagefile.FormatOf(job.Output)
	switch {
	case named && !format.Writable() && r.output == "":
		return job, 0, cli.Usagef("%s cannot be replaced, because otcolor does not write %v; use -o", job.Output, format)
	case named && !format.Writable():
		return job, 0, cli.Usagef("%s: otcolor does not write %v; %s", job.Output, format, extensionHint)
	case named && r.write.Format != 0 && r.write.Format != format:
		return job, 0, cli.Usagef("%s is named as %v, but --format asks for %v; change one", job.Output, format, r.write.Format)
	case named || r.write.Format != 0:
		return job, cmp.Or(format, r.write.Format), nil
	case r.output == "" || r.output == cli.Stdio || cli.IsStream(r.output):
		return job, 0, nil
	case isCubeName(r.output) && r.lookFile == "":
		return job, 0, cli.Usagef("-o writes a picture; to save the look, use --lut %s", r.output)
	}
	if _, err := os.Stat(job.Source); err != nil && job.Source != cli.Stdio {
		return job, 0, err // perhaps a folder's name, mistyped
	}
	return job, 0, cli.Usagef("cannot tell what format %s should have; %s, or in / for a folder", r.output, extensionHint)
}

// checkOverwrites refuses a single job whose outputs would lose a file.
func (r *request) checkOverwrites(job batch.Job) error {
	var source, others samefile.Inputs
	cli.AddInput(&source, job.Source)
	for _, name := range slices.Concat(r.refs, r.auxiliary()) {
		cli.AddInput(&others, name)
	}
	var outputs samefile.Outputs
	for i, name := range []string{job.Output, r.lut, r.preview} {
		if name == "" || name == cli.Stdio {
			continue
		}
		if input, ok := others.Find(name); ok {
			return cli.Usagef("%s %v %s; choose another name, as only a source can be replaced", name, batch.ErrOverwrite, input)
		}
		if input, ok := source.Find(name); ok && (i > 0 || isClip(job.Source)) {
			return cli.Usagef("%s %v %s; choose another name", name, batch.ErrOverwrite, input)
		} else if ok && !r.inPlace {
			return cli.Usagef("%s %v %s; choose another name, or allow it with --in-place", name, batch.ErrOverwrite, input)
		}
		flag := [...]string{"-o", "--lut", "--preview"}[i]
		if earlier, taken := outputs.Claim(name, flag); taken {
			return cli.Usagef("%s and %s %v %s; choose another name for one", earlier, flag, batch.ErrCollision, name)
		}
	}
	return nil
}

// refusal turns the errors with which a listing is refused into wrong usage.
func refusal(err error) error {
	switch {
	case errors.Is(err, batch.ErrCollision):
		return cli.Usagef("%v; rename one, grade them separately, or keep their folders apart with -r", err)
	case errors.Is(err, batch.ErrOverwrite):
		return cli.Usagef("%v; write somewhere else, or use --in-place to replace the sources", err)
	}
	return err
}

// checkFolders fails now, rather than after the work, if an output has nowhere
// to go. The folder toMake, if any, will be there by then.
func checkFolders(outputs []string, toMake string) error {
	for _, name := range onDisk(outputs) {
		dir, _ := filepath.Split(name)
		if cli.IsFolder(name) {
			return fmt.Errorf("%s is a folder; give a file name", name)
		}
		if dir == "" || toMake != "" && samefile.Resolve(dir) == samefile.Resolve(toMake) {
			continue
		}
		if _, err := os.Stat(dir); errors.Is(err, fs.ErrNotExist) {
			return fmt.Errorf("%s: there is no folder %s; make it first", name, dir)
		} else if err != nil {
			return err
		}
	}
	return nil
}
