package main

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/otcolor/otcolor/colorxfer/batch"
	"github.com/otcolor/otcolor/colorxfer/imagefile"
	"github.com/otcolor/otcolor/internal/samefile"
)

// isBatch is false for a request that names exactly one picture.
func (r *request) isBatch() bool {
	return len(r.sources) != 1 || r.filesFrom != "" || r.shards > 0 || isFolder(r.sources[0])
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
		return usagef("there is no source; name images or folders, or use --files-from")
	case slices.Contains(r.sources, "") || slices.Contains(r.refs, ""):
		return usagef("an argument is empty; is a shell variable unset?")
	case !r.writesPictures() && len(r.extras()) == 0 && r.isBatch():
		return usagef("there is no output; add -o and a file name, or a folder for several sources")
	case !r.writesPictures() && len(r.extras()) == 0 && isClip(r.sources[0]):
		return usagef("there is no output; add -o out.mp4")
	case !r.writesPictures() && len(r.extras()) == 0:
		return usagef("there is no output; add -o out.jpg")
	case r.inPlace && r.output == "" && r.write.Format != 0:
		return usagef("--in-place keeps each file's format; drop --format, or use -o")
	case r.inPlace && r.skipExisting:
		return usagef("--skip-existing cannot tell which files --in-place has replaced; use -o and a new folder")
	case r.inPlace && r.shared && r.shards > 1:
		return usagef("with --in-place, one shard would change what --shared samples in the next; use -o and a new folder")
	case r.lutSize != 0 && r.lut == "":
		return usagef("--lut-size needs --lut; add --lut look.cube")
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
		return usagef("standard input can be read only once; give - for one input and files for the rest")
	case out > 1:
		return usagef("only one output can go to standard output; give files for the rest")
	case out > 0 && r.json:
		return usagef("--json needs standard output for itself; write the picture or look to a file")
	case in > 0 && r.filesFrom != stdio && isTerminal(os.Stdin):
		return usagef("standard input is a terminal; pipe a file in, or give its name in place of -")
	case out > 0 && r.lut != stdio && isTerminal(os.Stdout):
		return usagef("refusing to write a picture to the terminal; redirect it, or give a file name in place of -")
	}
	return nil
}

func (r *request) checkExtras() error {
	if format, _ := imagefile.FormatOf(r.lut); r.lut != "" && r.lut != stdio && !isCubeName(r.lut) && format != imagefile.PNG {
		return usagef("cannot tell what kind of look %s should be; end the name in .cube, or .png for a Hald image", r.lut)
	}
	if format, _ := imagefile.FormatOf(r.preview); r.preview != "" && r.preview != stdio && !format.Writable() {
		return usagef("cannot tell what format the preview %s should have; %s", r.preview, extensionHint)
	}
	return nil
}

const extensionHint = "end the name in .jpg, .png, .tif or .webp"

func (r *request) checkBatch() error {
	_, imageName := imagefile.FormatOf(r.output)
	folder := samefile.Resolve(r.output)
	switch {
	case slices.Contains(r.sources, stdio):
		return usagef("standard input cannot be one of several sources; for a list of names, use --files-from -")
	case r.output == stdio || r.output != "" && !isFolder(folder) && (imageName || exists(folder)):
		return usagef("several sources need a folder, but %s is a file name; give -o a folder, such as graded/", r.output)
	case r.preview != "":
		return usagef("--preview shows one picture; give it a single source")
	case r.lut != "" && !r.shared:
		return usagef("each source gets its own look, so --lut has none to save; add --shared to fit one to all")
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
	case job.Source == stdio && (r.inPlace || namesFolder(r.output)):
		return job, 0, usagef("standard input has no name for the output to take; give -o a file name")
	case r.inPlace && r.output == "":
		job.Output = job.Source
	case namesFolder(r.output):
		job.Output = withSeparator(r.output) + batch.OutputName(job.Source, r.write.Format)
	}
	format, named := imagefile.FormatOf(job.Output)
	switch {
	case named && !format.Writable() && r.output == "":
		return job, 0, usagef("%s cannot be replaced, because otcolor does not write %v; use -o", job.Output, format)
	case named && !format.Writable():
		return job, 0, usagef("%s: otcolor does not write %v; %s", job.Output, format, extensionHint)
	case named && r.write.Format != 0 && r.write.Format != format:
		return job, 0, usagef("%s is named as %v, but --format asks for %v; change one", job.Output, format, r.write.Format)
	case named || r.write.Format != 0:
		return job, cmp.Or(format, r.write.Format), nil
	case r.output == "" || r.output == stdio || isStream(r.output):
		return job, 0, nil
	case isCubeName(r.output):
		return job, 0, usagef("-o writes a picture; to save the look, use --lut %s", r.output)
	}
	if _, err := os.Stat(job.Source); err != nil && job.Source != stdio {
		return job, 0, err // perhaps a folder's name, mistyped
	}
	return job, 0, usagef("cannot tell what format %s should have; %s, or in / for a folder", r.output, extensionHint)
}

// checkOverwrites refuses a single job whose outputs would lose a file.
func (r *request) checkOverwrites(job batch.Job) error {
	var source, others samefile.Inputs
	addInput(&source, job.Source)
	for _, name := range slices.Concat(r.refs, r.auxiliary()) {
		addInput(&others, name)
	}
	var outputs samefile.Outputs
	for i, name := range []string{job.Output, r.lut, r.preview} {
		if name == "" || name == stdio {
			continue
		}
		if input, ok := others.Find(name); ok {
			return usagef("%s %v %s; choose another name, as only a source can be replaced", name, batch.ErrOverwrite, input)
		}
		if input, ok := source.Find(name); ok && (i > 0 || isClip(job.Source)) {
			return usagef("%s %v %s; choose another name", name, batch.ErrOverwrite, input)
		} else if ok && !r.inPlace {
			return usagef("%s %v %s; choose another name, or allow it with --in-place", name, batch.ErrOverwrite, input)
		}
		flag := [...]string{"-o", "--lut", "--preview"}[i]
		if earlier, taken := outputs.Claim(name, flag); taken {
			return usagef("%s and %s %v %s; choose another name for one", earlier, flag, batch.ErrCollision, name)
		}
	}
	return nil
}

// addInput also covers a file that the shell has put on standard input.
func addInput(set *samefile.Inputs, name string) {
	if name == stdio {
		name = os.Stdin.Name()
	}
	set.Add(name)
}

// refusal turns the errors with which a listing is refused into wrong usage.
func refusal(err error) error {
	switch {
	case errors.Is(err, batch.ErrCollision):
		return usagef("%v; rename one, grade them separately, or keep their folders apart with -r", err)
	case errors.Is(err, batch.ErrOverwrite):
		return usagef("%v; write somewhere else, or use --in-place to replace the sources", err)
	}
	return err
}

// checkFolders fails now, rather than after the work, if an output has nowhere
// to go. The folder toMake, if any, will be there by then.
func checkFolders(outputs []string, toMake string) error {
	for _, name := range onDisk(outputs) {
		dir, _ := filepath.Split(name)
		if isFolder(name) {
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
