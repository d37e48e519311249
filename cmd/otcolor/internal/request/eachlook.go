package request

import (
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/otcolor/otcolor/cmd/otcolor/internal/cli"
	"github.com/otcolor/otcolor/colorxfer/batch"
	"github.com/otcolor/otcolor/colorxfer/imagefile"
	"github.com/otcolor/otcolor/internal/samefile"
)

// EachLook reports whether --lut names a look for each picture and each shot.
func (r *Request) EachLook() bool { return strings.Contains(r.LUT, batch.NameField) }

// Look returns what --lut asks for. Standard output gets a .cube file.
func (r *Request) Look() batch.LookFile {
	if r.LUT == cli.Stdio {
		return batch.LookFile{Path: "otcolor.cube", Size: r.LUTSize}
	}
	return batch.LookFile{Path: r.LUT, Size: r.LUTSize}
}

// OneLook returns the file for a run's only look. It has no path if there is none, or
// if a batch or a clip is to save several.
func (r *Request) OneLook() batch.LookFile {
	switch {
	case !r.EachLook():
		return r.Look()
	case r.IsBatch() || r.OnlyClips():
		return batch.LookFile{}
	}
	return r.LookOf(r.Sources[0], 0)
}

// LookOf returns the file for the look of a picture or, given its number from 1, of a shot of a clip.
func (r *Request) LookOf(source string, shot int) batch.LookFile {
	name := filepath.Base(source)
	if _, isImage := imagefile.FormatOf(name); isImage || shot > 0 {
		name = strings.TrimSuffix(name, filepath.Ext(name))
	}
	if shot > 0 {
		name = fmt.Sprintf("%s-%03d", name, shot)
	}
	return r.Look().Named(name)
}

// checkLook finds what is wrong with --lut before any work.
func (r *Request) checkLook() error {
	switch {
	case r.LUT == "":
		return nil
	case r.EachLook() && slices.Contains(r.Sources, cli.Stdio):
		return cli.Usagef("standard input has no name for %s; give --lut a file name", batch.NameField)
	case r.EachLook() && r.Shared && r.IsBatch():
		return cli.Usagef("--shared fits one look to all the sources; drop it, or drop %s from --lut", batch.NameField)
	}
	file := r.OneLook()
	if file.Path == "" {
		file = r.Look() // its kind and size, until the names are known
	}
	if err := file.Check(); err != nil {
		return Refusal(err)
	}
	if raw := slices.IndexFunc(r.Sources, isRaw); raw >= 0 && isProfileName(r.LUT) {
		r.Warnf("Lightroom develops %s in its own way, so the profile will not give this result there; fit it on an export of the unedited photo", r.Sources[raw])
	}
	return nil
}

func isRaw(name string) bool {
	format, _ := imagefile.FormatOf(name)
	return format == imagefile.Raw
}

// CheckShotLooks refuses looks for the shots of clips that would lose a file or clash with
// the outputs and looks of the images. How many shots a clip has is not known before the
// work, so it tries the first, and each number that an input or output has in its name.
func (r *Request) CheckShotLooks(clips []batch.Job, images batch.Listing) error {
	if !r.EachLook() || len(clips) == 0 {
		return nil
	}
	var kept samefile.Inputs
	var claimed samefile.Outputs
	names := OnDisk(slices.Concat(r.Refs, r.Auxiliary()))
	for _, name := range names {
		kept.Add(name)
	}
	claim := func(path, owner string) {
		if path != "" && path != cli.Stdio {
			claimed.Claim(path, owner)
			names = append(names, path)
		}
	}
	claim(r.Preview, "--preview")
	for _, job := range images.Jobs {
		look, _ := images.Looks.Of(job.Source)
		kept.Add(job.Source)
		claim(job.Output, job.Source)
		claim(look.Path, "the look of "+job.Source)
	}
	shots := shotNumbers(names)
	for _, clip := range clips {
		for _, shot := range shots {
			look, owner := r.LookOf(clip.Source, shot), fmt.Sprintf("the look of shot %d of %s", shot, clip.Source)
			if input, ok := kept.Find(look.Path); ok {
				return cli.Usagef("%s %v %s; choose another name", owner, batch.ErrOverwrite, input)
			}
			if earlier, taken := claimed.Claim(look.Path, owner); taken {
				return cli.Usagef("%s and %s %v %s; rename one, or grade them separately", earlier, owner, batch.ErrCollision, look.Path)
			}
			if err := look.Check(); err != nil {
				return Refusal(err)
			}
		}
	}
	return nil
}

// shotNumbers returns 1, and each number in names that is written as a shot's is.
func shotNumbers(names []string) []int {
	numbers := []int{1}
	for _, match := range regexp.MustCompile(`-(\d{3,5})`).FindAllStringSubmatch(strings.Join(names, "\n"), -1) {
		number, _ := strconv.Atoi(match[1])
		numbers = append(numbers, max(number, 1))
	}
	slices.Sort(numbers)
	return slices.Compact(numbers)
}
