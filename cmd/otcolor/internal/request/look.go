package request

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/otcolor/otcolor/cmd/otcolor/internal/cli"
	"github.com/otcolor/otcolor/colorxfer"
	"github.com/otcolor/otcolor/colorxfer/batch"
	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/imagefile"
	"github.com/otcolor/otcolor/colorxfer/lut"
)

// IsLookName reports whether name can only be that of a look. A Hald image's could be a photo's.
func IsLookName(name string) bool {
	return strings.EqualFold(filepath.Ext(name), ".cube") || isProfileName(name)
}

func isProfileName(name string) bool { return strings.EqualFold(filepath.Ext(name), ".xmp") }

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
	r.WarnAbout(r.LookFile, look.Warnings())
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

// WriteLook saves t if --lut asks for the look of one picture, or for one that is shared.
func (r *Request) WriteLook(ctx context.Context, t *colorxfer.Transform, space *colorspace.Space) error {
	file := r.OneLook()
	if file.Path == "" {
		return nil
	}
	warnings, err := r.SaveLook(ctx, file, t, space)
	for _, warning := range warnings {
		r.Warnf("%s", warning)
	}
	return err
}

// SaveLook writes a look to standard output or to its file. The folder of one that is named after its source is made.
func (r *Request) SaveLook(ctx context.Context, file batch.LookFile, t *colorxfer.Transform, space *colorspace.Space) (warnings []string, err error) {
	if r.LUT == cli.Stdio {
		err = r.writeOutput(ctx, cli.Stdio, func(w io.Writer) error {
			warnings, err = file.Encode(ctx, w, t, space)
			return err
		})
		return warnings, err
	}
	if dir, _ := filepath.Split(file.Path); dir != "" && r.EachLook() {
		if err := os.MkdirAll(dir, 0o777); err != nil {
			return nil, err
		}
	}
	return file.Save(ctx, t, space)
}
