package grade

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

func isCubeName(name string) bool { return strings.EqualFold(filepath.Ext(name), ".cube") }

// readLook reads a look saved as text or as a picture, telling them apart by content.
func (r *request) readLook(ctx context.Context) (*colorxfer.Transform, error) {
	in, err := cli.OpenInput(r.lookFile)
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
		return nil, cli.Blame(r.lookFile, err)
	}
	transform, err := colorxfer.FromLUT(look, r.options)
	return transform, cli.Blame(r.lookFile, err)
}

func (r *request) readHald(ctx context.Context, data io.Reader) (*lut.LUT, error) {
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

// writeLook saves t if --lut asks for that. Other programs apply a look to a
// picture's values as they are, so it is made for the sources' space, provided
// that the file can record which that is.
func (r *request) writeLook(ctx context.Context, t *colorxfer.Transform, space *colorspace.Space) error {
	if r.lut == "" {
		return nil
	}
	switch name := lut.SpaceName(space); name {
	case "sRGB":
		space = nil
	case "":
		space = nil
		r.Warnf("%s: the look is for sRGB, but the source is not; in other programs, convert pictures to sRGB first", r.lut)
	default:
		r.Warnf("%s: the look is for %s, as the source is; in other programs, use it only on pictures in that space", r.lut, name)
	}
	if r.lut != cli.Stdio && !isCubeName(r.lut) {
		return r.writeHald(ctx, t, space)
	}
	look, err := t.LUT(cmp.Or(r.lutSize, defaultCubeSize), space)
	if err != nil {
		return err
	}
	if look.Size() > maxPortableCubeSize {
		r.Warnf("%s: programs that use OpenColorIO, such as Blender and Nuke, refuse a --lut-size above %d", r.lut, maxPortableCubeSize)
	}
	title := "otcolor"
	if r.lut != cli.Stdio {
		title = strings.TrimSuffix(filepath.Base(r.lut), filepath.Ext(r.lut))
	}
	return r.writeOutput(ctx, r.lut, func(w io.Writer) error { return look.WriteCube(w, title) })
}

func (r *request) writeHald(ctx context.Context, t *colorxfer.Transform, space *colorspace.Space) error {
	size := lut.HaldSize(cmp.Or(r.lutSize, defaultHaldSize))
	if r.lutSize != 0 && size != r.lutSize {
		r.Warnf("%s: a Hald image needs a square number for --lut-size, so it has %d", r.lut, size)
	}
	look, err := t.LUT(size, space)
	if err != nil {
		return err
	}
	_, err = imagefile.Write(ctx, r.lut, &imagefile.File{Image: look.Hald(size), Space: space}, imagefile.WriteOptions{})
	return err
}
