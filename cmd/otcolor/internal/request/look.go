package request

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/otcolor/otcolor/cmd/otcolor/internal/cli"
	"github.com/otcolor/otcolor/colorxfer"
	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/imagefile"
	"github.com/otcolor/otcolor/colorxfer/lut"
)

const (
	defaultCubeSize = 33
	defaultHaldSize = 64
	// maxPortableCubeSize is the largest table that OpenColorIO reads.
	maxPortableCubeSize = 129
)

func IsCubeName(name string) bool { return strings.EqualFold(filepath.Ext(name), ".cube") }

// ReadLook reads a look saved as text or as a picture, telling them apart by content.
func (r *Request) ReadLook(ctx context.Context) (*colorxfer.Transform, error) {
	in, err := cli.OpenInput(r.LookFile)
	if err != nil {
		return nil, err
	}
	defer in.Close()
	data := bufio.NewReader(in)
	head, err := data.Peek(512)
	if err != nil && err != io.EOF {
		return nil, err
	}
	var look *lut.LUT
	if _, err = imagefile.Decode(ctx, bytes.NewReader(head), r.readOptions()); errors.Is(err, imagefile.ErrNotImage) {
		look, err = lut.Read(data)
	} else {
		look, err = r.readHald(ctx, data)
	}
	if err != nil {
		return nil, cli.Blame(r.LookFile, err)
	}
	r.LookNamesSpace = look.Space() != nil
	transform, err := colorxfer.FromLUT(look, r.Options)
	return transform, cli.Blame(r.LookFile, err)
}

func (r *Request) readHald(ctx context.Context, data io.Reader) (*lut.LUT, error) {
	file, err := imagefile.Decode(ctx, data, r.readOptions())
	if err != nil {
		return nil, err
	}
	look, err := lut.FromHald(file.Image)
	if err != nil {
		return nil, fmt.Errorf("%w; to take a photo's colours, drop 'apply' and name the photo last", err)
	}
	// Any other profile is more likely a stray gamma tag or a monitor's than
	// the space in which the look was made.
	if lut.SpaceName(file.Space) != "" {
		look = look.WithSpace(file.Space)
	}
	return look, nil
}

// WriteLook saves t if --lut asks for that. Other programs apply a look to a
// picture's values as they are, so it is made for the sources' space, provided
// that the file can record which that is.
func (r *Request) WriteLook(ctx context.Context, t *colorxfer.Transform, space *colorspace.Space) error {
	if r.LUT == "" {
		return nil
	}
	switch name := lut.SpaceName(space); name {
	case "sRGB":
		space = nil
	case "":
		space = colorspace.SRGB() // said outright, or it would meet a log clip's values unconverted
		r.Warnf("%s: the look is for sRGB, but the source is not; in other programs, convert pictures to sRGB first", r.LUT)
	default:
		r.Warnf("%s: the look is for %s, as the source is; in other programs, use it only on pictures in that space", r.LUT, name)
	}
	if r.LUT != cli.Stdio && !IsCubeName(r.LUT) {
		return r.writeHald(ctx, t, space)
	}
	look, err := t.LUT(cmp.Or(r.LUTSize, defaultCubeSize), space)
	if err != nil {
		return err
	}
	if look.Size() > maxPortableCubeSize {
		r.Warnf("%s: programs that use OpenColorIO, such as Blender and Nuke, refuse a --lut-size above %d", r.LUT, maxPortableCubeSize)
	}
	title := "otcolor"
	if r.LUT != cli.Stdio {
		title = strings.TrimSuffix(filepath.Base(r.LUT), filepath.Ext(r.LUT))
	}
	return r.writeOutput(ctx, r.LUT, func(w io.Writer) error { return look.WriteCube(w, title) })
}

func (r *Request) writeHald(ctx context.Context, t *colorxfer.Transform, space *colorspace.Space) error {
	size := lut.HaldSize(cmp.Or(r.LUTSize, defaultHaldSize))
	if r.LUTSize != 0 && size != r.LUTSize {
		r.Warnf("%s: a Hald image needs a square number for --lut-size, so it has %d", r.LUT, size)
	}
	look, err := t.LUT(size, space)
	if err != nil {
		return err
	}
	_, err = imagefile.Write(ctx, r.LUT, &imagefile.File{Image: look.Hald(size), Space: space}, imagefile.WriteOptions{})
	return err
}
