package external

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/fault"
)

// developArgs ask for an upright 16-bit TIFF in ProPhoto RGB.
var developArgs = []string{
	"-w",       // the camera's white balance
	"-W",       // no brightening, which would differ from frame to frame
	"-6", "-T", // a 16-bit TIFF
	"-o", "4", "-g", "1.8", "0", // ProPhoto's primaries and curve
	"-Z", outputName + ".tiff", inputName,
}

// Develop has LibRaw develop a camera's raw file, and passes the path of the TIFF to
// read. It returns what the program complained of.
func Develop(ctx context.Context, file []byte, read func(path string) error) (said string, err error) {
	p := find("dcraw_emu")
	if p == "" {
		return "", fault.As(fault.ErrUnsupported,
			"reading a camera raw file needs LibRaw's dcraw_emu on PATH; install libraw-bin (Debian, Ubuntu) or libraw (Homebrew)")
	}
	var readErr error
	said, err = p.run(ctx, file, developArgs, ".tiff", func(paths []string) error {
		if len(paths) != 1 { // LibRaw 0.20 exits with 0 whatever happens
			return errors.New("it wrote no picture")
		}
		readErr = read(paths[0])
		return readErr
	})
	said = strings.NewReplacer(inputName+": ", "", " "+inputName, " it").Replace(said)
	switch {
	case errors.Is(readErr, fault.ErrMalformed):
		return "", fmt.Errorf("%v wrote a picture that cannot be read, perhaps because the temporary folder is full: %w", p, readErr)
	case readErr != nil || errors.Is(err, errScratch) || ctx.Err() != nil:
		return "", cmp.Or(ctx.Err(), err)
	case strings.Contains(said, "Unexpected end of file"): // after which some decoders go on
		return "", fault.ErrTruncated
	case err == nil:
		return said, nil
	case strings.Contains(said, "Unsupported"):
		return "", fault.Unsupported("%s; the camera raw file is damaged, or needs a newer LibRaw", said)
	}
	return "", fault.Malformed("%s", said)
}
