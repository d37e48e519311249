package request

import (
	"bufio"
	"context"
	"image"
	"io"
	"os"

	"github.com/otcolor/otcolor/cmd/otcolor/internal/cli"
	"github.com/otcolor/otcolor/cmd/otcolor/internal/console"
	"github.com/otcolor/otcolor/colorxfer/imagefile"
	"github.com/otcolor/otcolor/internal/atomicfile"
)

// ReadImage reads a file or standard input, and leaves the warnings in it.
func ReadImage(ctx context.Context, name string, o imagefile.ReadOptions) (*imagefile.File, error) {
	if name != cli.Stdio {
		return imagefile.Read(ctx, name, o)
	}
	file, err := imagefile.Decode(ctx, os.Stdin, o)
	return file, cli.Blame(name, err)
}

// ReadMask returns nil for an empty name.
func (r *Request) ReadMask(ctx context.Context, name string) (image.Image, error) {
	if name == "" {
		return nil, nil
	}
	file, err := ReadImage(ctx, name, r.readOptions())
	if err != nil {
		return nil, err
	}
	r.WarnAbout(name, file.Warnings)
	return file.Image, nil
}

// WriteImage writes to a file, whole or not at all, or to standard output.
func (r *Request) WriteImage(ctx context.Context, name string, file *imagefile.File, o imagefile.WriteOptions) (warnings []string, err error) {
	if name != cli.Stdio {
		return imagefile.Write(ctx, name, file, o)
	}
	err = r.writeOutput(ctx, name, func(w io.Writer) error {
		warnings, err = imagefile.Encode(ctx, w, file, o)
		return err
	})
	return warnings, err
}

// writeOutput is WriteImage for any content.
func (r *Request) writeOutput(ctx context.Context, name string, fill func(io.Writer) error) error {
	if name != cli.Stdio {
		return atomicfile.Write(ctx, name, fill)
	}
	w := bufio.NewWriterSize(r.Stdout, 1<<16)
	if err := fill(w); err != nil {
		return console.StdoutError(err)
	}
	return console.StdoutError(w.Flush())
}
