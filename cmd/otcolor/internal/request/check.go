package request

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
	"github.com/otcolor/otcolor/cmd/otcolor/internal/video"
	"github.com/otcolor/otcolor/colorxfer/batch"
	"github.com/otcolor/otcolor/colorxfer/imagefile"
	"github.com/otcolor/otcolor/colorxfer/lut"
	"github.com/otcolor/otcolor/internal/samefile"
)

// IsBatch is false for a request that names exactly one picture.
func (r *Request) IsBatch() bool {
	return len(r.Sources) != 1 || r.FilesFrom != "" || r.Shards > 0 || cli.IsFolder(r.Sources[0])
}

// Check finds wrong usage before any picture is read.
func (r *Request) Check() error {
	if err := cmp.Or(r.checkClips(), r.checkFlags(), r.checkStreams(), r.checkExtras()); err != nil {
		return err
	}
	if r.IsBatch() {
		if err := r.checkBatch(); err != nil {
			return err
		}
	}
	return r.checkLook()
}

func (r *Request) checkFlags() error {
	switch {
	case len(r.Sources) == 0 && r.FilesFrom == "":
		return cli.Usagef("there is no source; name images or folders, or use --files-from")
	case slices.Contains(r.Sources, "") || slices.Contains(r.Refs, ""):
		return cli.Usagef("an argument is empty; is a shell variable unset?")
	case !r.WritesPictures() && len(r.Extras()) == 0 && r.IsBatch():
		return cli.Usagef("there is no output; add -o and a file name, or a folder for several sources")
	case !r.WritesPictures() && len(r.Extras()) == 0 && IsClip(r.Sources[0]):
		return cli.Usagef("there is no output; add -o out.mp4")
	case !r.WritesPictures() && len(r.Extras()) == 0:
		return cli.Usagef("there is no output; add -o out.jpg")
	case r.InPlace && r.Output == "" && r.Write.Format != 0:
		return cli.Usagef("--in-place keeps each file's format; drop --format, or use -o")
	case r.InPlace && r.SkipExisting:
		return cli.Usagef("--skip-existing cannot tell which files --in-place has replaced; use -o and a new folder")
	case r.InPlace && r.Shared && r.Shards > 1:
		return cli.Usagef("with --in-place, one shard would change what --shared samples in the next; use -o and a new folder")
	case r.Options.Local != nil && *r.Options.Local > 0 && r.needsOneMap() != "":
		return cli.Usagef("%s needs a grade that is the same across the picture; drop --local", r.needsOneMap())
	case r.LUTSize != 0 && r.LUT == "":
		return cli.Usagef("--lut-size needs --lut; add --lut look.cube")
	}
	return nil
}

func (r *Request) checkStreams() error {
	uses := func(names []string) int { return len(names) - len(OnDisk(names)) }
	in, out := uses(slices.Concat(r.Sources, r.Refs, r.Auxiliary())), uses(append(r.Extras(), r.Output))
	if r.Output == os.Stdout.Name() {
		out++
	}
	switch {
	case in > 1:
		return cli.Usagef("standard input can be read only once; give - for one input and files for the rest")
	case out > 1:
		return cli.Usagef("only one output can go to standard output; give files for the rest")
	case out > 0 && r.JSON:
		return cli.Usagef("--json needs standard output for itself; write the picture or look to a file")
	case in > 0 && r.FilesFrom != cli.Stdio && console.IsTerminal(os.Stdin):
		return cli.Usagef("standard input is a terminal; pipe a file in, or give its name in place of -")
	case out > 0 && r.LUT != cli.Stdio && console.IsTerminal(os.Stdout):
		return cli.Usagef("refusing to write a picture to the terminal; redirect it, or give a file name in place of -")
	}
	return nil
}

func (r *Request) checkExtras() error {
	if format, _ := imagefile.FormatOf(r.Preview); r.Preview != "" && r.Preview != cli.Stdio && !format.Writable() {
		return cli.Usagef("cannot tell what format the preview %s should have; %s", r.Preview, extensionHint)
	}
	return nil
}

const extensionHint = "end the name in .jpg, .png, .tif or .webp"

func (r *Request) checkBatch() error {
	_, imageName := imagefile.FormatOf(r.Output)
	folder := samefile.Resolve(r.Output)
	switch {
	case slices.Contains(r.Sources, cli.Stdio):
		return cli.Usagef("standard input cannot be one of several sources; for a list of names, use --files-from -")
	case r.Output == cli.Stdio || r.Output != "" && !cli.IsFolder(folder) && (imageName || IsClip(r.Output) || cli.Exists(folder)):
		return cli.Usagef("several sources need a folder, but %s is a file name; give -o a folder, such as graded/", r.Output)
	case r.Preview != "":
		return cli.Usagef("--preview shows one picture; give it a single source")
	case r.LUT != "" && !r.Shared && !r.EachLook():
		return cli.Usagef("each source gets its own look; save each with --lut 'looks/{name}.cube', or add --shared to fit one to all")
	}
	return nil
}

// SingleJob finds where and in what format the one source is to be written.
// It leaves the format 0 when that should follow the source's content.
func (r *Request) SingleJob() (job batch.Job, format imagefile.Format, err error) {
	if IsClip(r.Sources[0]) {
		job, err = r.clipJob()
		return job, 0, err
	}
	job = batch.Job{Source: r.Sources[0], Output: r.Output}
	switch {
	case job.Source == cli.Stdio && (r.InPlace || cli.NamesFolder(r.Output)):
		return job, 0, cli.Usagef("standard input has no name for the output to take; give -o a file name")
	case r.InPlace && r.Output == "":
		job.Output = job.Source
	case cli.NamesFolder(r.Output):
		job.Output = cli.WithSeparator(r.Output) + batch.OutputName(job.Source, r.Write.Format)
	}
	format, named := imagefile.FormatOf(job.Output)
	switch {
	case named && !format.Writable() && r.Output == "":
		return job, 0, cli.Usagef("%s cannot be replaced, because otcolor does not write %v; use -o", job.Output, format)
	case named && !format.Writable():
		return job, 0, cli.Usagef("%s: otcolor does not write %v; %s", job.Output, format, extensionHint)
	case named && r.Write.Format != 0 && r.Write.Format != format:
		return job, 0, cli.Usagef("%s is named as %v, but --format asks for %v; change one", job.Output, format, r.Write.Format)
	case named || r.Write.Format != 0:
		return job, cmp.Or(format, r.Write.Format), nil
	case r.Output == "" || r.Output == cli.Stdio || cli.IsStream(r.Output):
		return job, 0, nil
	case IsLookName(r.Output) && r.LookFile == "":
		return job, 0, cli.Usagef("-o writes a picture; to save the look, use --lut %s", r.Output)
	}
	if _, err := os.Stat(job.Source); err != nil && job.Source != cli.Stdio {
		return job, 0, err // perhaps a folder's name, mistyped
	}
	return job, 0, cli.Usagef("cannot tell what format %s should have; %s, or in / for a folder", r.Output, extensionHint)
}

// CheckOverwrites refuses a single job whose outputs would lose a file.
func (r *Request) CheckOverwrites(job batch.Job) error {
	var source, others samefile.Inputs
	cli.AddInput(&source, job.Source)
	for _, name := range slices.Concat(r.Refs, r.Auxiliary()) {
		cli.AddInput(&others, name)
	}
	var outputs samefile.Outputs
	look := r.OneLook().Path
	if r.LUT == cli.Stdio {
		look = cli.Stdio
	}
	for i, name := range []string{job.Output, look, r.Preview} {
		if name == "" || name == cli.Stdio {
			continue
		}
		if input, ok := others.Find(name); ok {
			return cli.Usagef("%s %v %s; choose another name, as only a source can be replaced", name, batch.ErrOverwrite, input)
		}
		if input, ok := source.Find(name); ok && (i > 0 || IsClip(job.Source)) {
			return cli.Usagef("%s %v %s; choose another name", name, batch.ErrOverwrite, input)
		} else if ok && !r.InPlace {
			return cli.Usagef("%s %v %s; choose another name, or allow it with --in-place", name, batch.ErrOverwrite, input)
		}
		flag := [...]string{"-o", "--lut", "--preview"}[i]
		if earlier, taken := outputs.Claim(name, flag); taken {
			return cli.Usagef("%s and %s %v %s; choose another name for one", earlier, flag, batch.ErrCollision, name)
		}
	}
	if IsClip(job.Source) {
		return r.CheckShotLooks([]batch.Job{job}, batch.Listing{})
	}
	return nil
}

// Refusal turns the errors with which a listing is refused into wrong usage.
func Refusal(err error) error {
	switch {
	case errors.Is(err, batch.ErrCollision):
		return cli.Usagef("%v; rename one, grade them separately, or keep their folders apart with -r", err)
	case errors.Is(err, batch.ErrOverwrite):
		return cli.Usagef("%v; write somewhere else, or use --in-place to replace the sources", err)
	case errors.Is(err, batch.ErrSidecar) || errors.Is(err, lut.ErrInvalid):
		return cli.Usagef("%v", err)
	}
	return err
}

// CheckFolders fails now, rather than after the work, if an output has nowhere
// to go. The folder toMake, if any, will be there by then.
func CheckFolders(outputs []string, toMake string) error {
	for _, name := range OnDisk(outputs) {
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

// IsClip reports whether name is a file that is named as a video.
func IsClip(name string) bool { return video.IsClip(name) && !cli.IsFolder(name) }

// OnlyClips reports whether there are sources, and all are clips.
func (r *Request) OnlyClips() bool {
	return len(r.Sources) > 0 && r.FilesFrom == "" && !slices.ContainsFunc(r.Sources, func(name string) bool { return !IsClip(name) })
}

// checkClips refuses by name the flags that are for images, if there are none.
func (r *Request) checkClips() error {
	if !r.OnlyClips() {
		return nil
	}
	for _, flag := range []struct {
		given bool
		why   string
	}{
		{r.InPlace, "--in-place does not replace a clip; use -o and a new name"},
		{r.Write.Format != 0, "--format is for images; drop it, and for one clip " + video.ExtensionHint},
		{r.Options.Regrain != nil && *r.Options.Regrain > 0, "--regrain is for images, as a clip is graded by a table alone; drop it"},
		{r.Pair, "--pair is for images; drop it, and name the clip's reference with --ref"},
		{r.Shards > 0 && len(r.Sources) == 1, "--shard divides files, not one clip; drop it"},
		{r.Workers > 0, "--jobs counts images, and a clip uses every core; drop it"},
		{r.Recursive, "--recursive is for folders, not a clip; drop it"},
	} {
		if flag.given {
			return cli.Usagef("%s", flag.why)
		}
	}
	return nil
}

// clipJob finds where the one clip is to be written.
func (r *Request) clipJob() (batch.Job, error) {
	job := batch.Job{Source: r.Sources[0], Output: r.Output}
	switch {
	case r.Output == cli.Stdio || cli.IsStream(r.Output):
		return job, cli.Usagef("a clip cannot be written to a pipe; give -o a file name")
	case cli.NamesFolder(r.Output):
		job.Output = cli.WithSeparator(r.Output) + video.OutputName(job.Source)
	case IsLookName(r.Output) && r.LookFile == "" && !r.Deflicker:
		return job, cli.Usagef("-o writes a clip; to save the look, use --lut %s", r.Output)
	case r.Output != "" && !video.Writable(r.Output):
		return job, cli.Usagef("%s is a clip, and cannot be written as %s; %s", job.Source, r.Output, video.ExtensionHint)
	}
	return job, nil
}

// CheckSet is Check for balance and deflicker, which measure all sources before they change any.
func (r *Request) CheckSet() error {
	switch {
	case r.LUT != "" && !r.EachLook():
		return cli.Usagef("each picture gets its own look; save each with --lut 'looks/{name}.cube'")
	case len(r.Sources) > 0 && !r.WritesPictures() && r.LUT == "":
		return cli.Usagef("there is no output; add -o and a folder")
	case r.InPlace && r.Shards > 1:
		return cli.Usagef("with --in-place, one shard would change what the next measures; use -o and a new folder")
	}
	if err := cmp.Or(r.checkFlags(), r.checkStreams(), r.checkBatch()); err != nil {
		return err
	}
	return r.checkLook()
}
