package external

import (
	"bytes"
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"sync"

	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/fault"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/heif"
)

// PNG has libheif convert the primary picture of a HEIC file, cropped and upright,
// and passes the result to read. It returns what the program complained of.
func PNG(ctx context.Context, file []byte, read func(png []byte) error) (said string, err error) {
	p := findLibheif()
	if p == "" {
		return "", fault.As(fault.ErrUnsupported,
			"reading HEIC needs libheif's heif-dec or heif-convert on PATH; install libheif-examples (Debian, Ubuntu) or libheif (Homebrew)")
	}
	still, err := heif.Still(file, true)
	if err != nil {
		return "", err
	}
	said, err = p.png(ctx, still, read)
	if err != nil && !errors.Is(err, errScratch) && !bytes.Equal(still, file) {
		// The fault may lie in what was changed for the copy.
		if said, err := p.png(ctx, file, read); err == nil {
			return said, nil
		}
	}
	switch {
	case err == nil || errors.Is(err, errScratch):
		return said, err
	case strings.Contains(said, "No decoding plugin"):
		return "", fault.Unsupported("%s; install libheif-plugin-libde265", said)
	case strings.Contains(said, "Unsupported"):
		return "", fault.Unsupported("%s", said)
	}
	return "", fault.Malformed("%s", said)
}

func (p program) png(ctx context.Context, file []byte, read func(png []byte) error) (said string, err error) {
	return p.convert(ctx, file, p.pngOptions(ctx), ".png", func(paths []string) error {
		// A depth map gets a longer name. So do several pictures, with no sign of which is the primary one.
		if len(paths) == 0 || filepath.Base(paths[0]) != outputName+".png" {
			return errors.New("it did not write one picture")
		}
		png, err := os.ReadFile(paths[0])
		if err != nil {
			return err
		}
		return read(png)
	})
}

// asked holds the result of pngOptions for each program.
var asked = struct {
	sync.Mutex
	options map[program][]string
}{options: map[program][]string{}}

// pngOptions turns off compression, which takes most of the time, if this version can.
func (p program) pngOptions(ctx context.Context) []string {
	const level = "--png-compression-level"
	asked.Lock()
	defer asked.Unlock()
	options, ok := asked.options[p]
	if ok {
		return options
	}
	if help, _ := p.command(ctx, "--help").CombinedOutput(); bytes.Contains(help, []byte(level)) {
		options = []string{level, "0"}
	}
	if ctx.Err() == nil {
		asked.options[p] = options
	}
	return options
}
