package batch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/otcolor/otcolor/colorxfer"
	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/imagefile"
	"github.com/otcolor/otcolor/colorxfer/lut"
	"github.com/otcolor/otcolor/internal/atomicfile"
	"github.com/otcolor/otcolor/internal/filemode"
)

const (
	defaultCubeSize = 33
	defaultHaldSize = 64
	// maxPortableCubeSize is the largest table that OpenColorIO reads.
	maxPortableCubeSize = 129
)

// NameField stands for the name of a source in [Layout.Looks].
const NameField = "{name}"

// ErrSidecar is wrapped by the error for a look that would replace a photo's edits.
var ErrSidecar = errors.New("exists and is not a profile, so it may be a sidecar that holds a photo's edits")

// A LookFile is where and how finely a transform is saved as a look.
type LookFile struct {
	// Path ends in .cube, in .xmp for a Lightroom profile, or in .png for a Hald image.
	Path string
	// Size is the number of points a side. The defaults for those kinds are 33, 32 and 64.
	Size int
}

func (f LookFile) is(extension string) bool {
	return strings.EqualFold(filepath.Ext(f.Path), extension)
}

func (f LookFile) isHald() bool {
	format, _ := imagefile.FormatOf(f.Path)
	return format == imagefile.PNG
}

// Check returns the error that can be foreseen for [LookFile.Save]. It wraps
// [lut.ErrInvalid] for a wrong name or size, or else [ErrSidecar].
func (f LookFile) Check() error {
	if err := f.checkKind(); err != nil || !f.is(".xmp") {
		return err
	}
	if info, err := os.Stat(f.Path); err != nil || !filemode.IsFile(info.Mode()) {
		return nil // there is nothing to lose, and writing reports any fault
	}
	old, err := os.Open(f.Path)
	if err != nil {
		return err
	}
	defer old.Close()
	if isProfile, err := lut.IsProfile(old); err != nil || isProfile {
		return err
	}
	return fmt.Errorf("%s %w; choose another name or folder", f.Path, ErrSidecar)
}

func (f LookFile) checkKind() error {
	switch {
	case !f.is(".cube") && !f.is(".xmp") && !f.isHald():
		return invalidLook(fmt.Sprintf("cannot tell what kind of look %s should be; end the name in .cube, .xmp for Lightroom, or .png for a Hald image", f.Path))
	case f.is(".xmp") && f.Size > lut.MaxProfileSize:
		return invalidLook(fmt.Sprintf("%s: Lightroom accepts at most %d points a side in a profile, not %d", f.Path, lut.MaxProfileSize, f.Size))
	}
	return nil
}

// An invalidLook is a [lut.ErrInvalid] that reads as its text alone.
type invalidLook string

func (e invalidLook) Error() string { return string(e) }
func (invalidLook) Unwrap() error   { return lut.ErrInvalid }

// Save writes the look of t to the file, whole or not at all. It never replaces an
// .xmp file that is not a profile. Errors name the file, and so do the warnings.
//
// Other programs apply a look to a picture's values as they are, so it is made for the
// space of the source, provided that the file can record which that is. A nil t changes nothing.
func (f LookFile) Save(ctx context.Context, t *colorxfer.Transform, space *colorspace.Space) (warnings []string, err error) {
	if err := f.Check(); err != nil {
		return nil, err
	}
	err = atomicfile.Write(ctx, f.Path, func(w io.Writer) (err error) {
		warnings, err = f.Encode(ctx, w, t, space)
		return err
	})
	return warnings, err
}

// Encode is like [LookFile.Save] for a stream. The path gives only the look's kind and title.
func (f LookFile) Encode(ctx context.Context, w io.Writer, t *colorxfer.Transform, space *colorspace.Space) (warnings []string, err error) {
	if err := f.checkKind(); err != nil {
		return nil, err
	}
	warn := func(format string, args ...any) {
		warnings = append(warnings, f.Path+": "+fmt.Sprintf(format, args...))
	}
	name := lut.SpaceName(space)
	switch {
	case f.is(".xmp"): // Lightroom converts each picture to the profile's space
	case name == "":
		warn("the look is for sRGB, but the source is not; in other programs, convert pictures to sRGB first")
	case name != "sRGB":
		warn("the look is for %s, as the source is; in other programs, use it only on pictures in that space", name)
	}
	switch name {
	case "sRGB":
		space = nil
	case "":
		space = colorspace.SRGB() // said outright, or the look would meet a log clip's values unconverted
	}
	size := cmp.Or(f.Size, defaultCubeSize)
	switch {
	case f.is(".xmp"):
		size = cmp.Or(f.Size, lut.MaxProfileSize)
	case f.isHald():
		if size = lut.HaldSize(cmp.Or(f.Size, defaultHaldSize)); f.Size != 0 && size != f.Size {
			warn("a Hald image needs a square number for its size, so it has %d", size)
		}
	case size > maxPortableCubeSize:
		warn("programs that use OpenColorIO, such as Blender and Nuke, refuse a size above %d", maxPortableCubeSize)
	}
	look, err := tableOf(t, size, space)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", f.Path, err)
	}
	switch title := strings.TrimSuffix(filepath.Base(f.Path), filepath.Ext(f.Path)); {
	case f.is(".xmp"):
		err = look.WriteProfile(w, title)
	case f.isHald():
		_, err = imagefile.Encode(ctx, w, &imagefile.File{Image: look.Hald(size), Space: space, Format: imagefile.PNG}, imagefile.WriteOptions{})
	default:
		err = look.WriteCube(w, title)
	}
	return warnings, err
}

func tableOf(t *colorxfer.Transform, size int, space *colorspace.Space) (*lut.LUT, error) {
	if t != nil {
		return t.LUT(size, space)
	}
	identity, err := lut.New(size, func(rgb [3]float64) [3]float64 { return rgb })
	if err != nil {
		return nil, err
	}
	return identity.WithSpace(space), nil
}

// Named returns f with name in place of each [NameField] in its path.
func (f LookFile) Named(name string) LookFile {
	f.Path = strings.ReplaceAll(f.Path, NameField, name)
	return f
}

// Looks are the files in which the sources of a [Listing] have their own looks saved.
type Looks struct{ bySource map[string]LookFile }

// Of returns the file for a source's look, and whether it has one. l may be nil.
func (l *Looks) Of(source string) (f LookFile, ok bool) {
	if l != nil {
		f, ok = l.bySource[source]
	}
	return f, ok
}

// save writes the look of a job, if it is to have one, making its folder as needed.
func (l *Looks) save(ctx context.Context, r *Result) error {
	f, ok := l.Of(r.Source)
	if !ok {
		return nil
	}
	defer measure(&r.Times.Write)()
	if err := makeFolderFor(f.Path); err != nil {
		return err
	}
	warnings, err := f.Save(ctx, r.Transform, r.Space)
	if r.Warnings = append(r.Warnings, warnings...); err == nil {
		r.Looks = []string{f.Path}
	}
	return err
}

// Skips reports whether [Options.SkipExisting] passes over a job, because its output
// and its look, so far as it is to have them, are there.
func (o Options) Skips(job Job) bool {
	look, saved := o.Looks.Of(job.Source)
	if !saved {
		return o.SkipExisting && job.Done()
	}
	return o.SkipExisting && isFile(look.Path) && (job.Output == "" || job.Done())
}
