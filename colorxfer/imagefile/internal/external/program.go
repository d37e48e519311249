// Package external decodes HEIC, AVIF and camera raw files with the programs of
// libheif, libavif and LibRaw.
//
// A program works on a copy in a folder of its own, under fixed names, so no
// name of the user's reaches its command line.
package external

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"
	"unicode"
)

// A program is the path of an installed decoder, or empty.
type program string

func find(names ...string) program {
	for _, name := range names {
		if path, err := exec.LookPath(name); err == nil {
			return program(path)
		}
	}
	return ""
}

func findLibheif() program { return find("heif-dec", "heif-convert") }

func (p program) String() string { return filepath.Base(string(p)) }

func (p program) command(ctx context.Context, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, string(p), args...)
	cmd.WaitDelay = time.Second
	return cmd
}

const (
	// inputName is that of the copy. avifdec and LibRaw go by its content.
	inputName = "in.heif"
	// outputName starts the name of every file that a program writes.
	outputName = "out"
)

// errScratch marks a failure that is no fault of the picture or the program.
var errScratch = errors.New("the decoder needs a temporary folder")

// convert is run for a program whose last arguments are its input and its output.
func (p program) convert(ctx context.Context, file []byte, args []string, extension string, read func(paths []string) error) (said string, err error) {
	return p.run(ctx, file, slices.Concat(args, []string{inputName, outputName + extension}), extension, read)
}

// run runs the program on file, and gives read the paths of the pictures that
// it wrote, in order. It returns the program's complaints, on one line that names
// it; after a failure, of the program or of read, that line is never empty.
func (p program) run(ctx context.Context, file []byte, args []string, extension string, read func(paths []string) error) (said string, err error) {
	dir, err := os.MkdirTemp("", "otcolor-decode-")
	if err == nil {
		defer os.RemoveAll(dir)
		err = os.WriteFile(filepath.Join(dir, inputName), file, 0o600)
	}
	if err != nil {
		return err.Error(), fmt.Errorf("%w: %w", errScratch, err)
	}
	var status, complaints bytes.Buffer
	cmd := p.command(ctx, args...)
	cmd.Dir, cmd.Stdout, cmd.Stderr = dir, &status, &complaints
	if err = cmd.Run(); err == nil {
		err = read(outputs(dir, extension))
	} else if complaints.Len() == 0 {
		complaints = status
	}
	if said = oneLine(complaints.String()); said == "" && err != nil {
		said = err.Error()
	}
	if said != "" {
		said = fmt.Sprintf("%v: %s", p, said)
	}
	return said, err
}

// outputs lists the files in dir that have the extension, by the numbers in their names.
func outputs(dir, extension string) (paths []string) {
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		if filepath.Ext(entry.Name()) == extension {
			paths = append(paths, filepath.Join(dir, entry.Name()))
		}
	}
	slices.SortStableFunc(paths, func(a, b string) int { return cmp.Compare(len(a), len(b)) })
	return paths
}

// oneLine joins the last few different lines of text.
func oneLine(text string) string {
	const maxLines = 4
	var lines []string
	for line := range strings.FieldsFuncSeq(text, unicode.IsControl) {
		if line = strings.TrimSpace(line); line != "" && !slices.Contains(lines, line) {
			lines = append(lines[max(0, len(lines)-maxLines+1):], line)
		}
	}
	return strings.Join(lines, "; ")
}
