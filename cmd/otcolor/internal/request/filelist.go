package request

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/unicode/norm"

	"github.com/otcolor/otcolor/cmd/otcolor/internal/cli"
	"github.com/otcolor/otcolor/internal/textfile"
)

// maxListBytes allows some millions of names.
const maxListBytes = 256 << 20

// ReadFileList reads the names for --files-from.
func ReadFileList(name string) ([]string, error) {
	in, err := cli.OpenInput(name)
	if err != nil {
		return nil, err
	}
	defer in.Close()
	data, err := io.ReadAll(io.LimitReader(in, maxListBytes+1))
	if err != nil {
		return nil, err
	}
	if len(data) > maxListBytes {
		return nil, cli.Blame(name, fmt.Errorf("the list is longer than %d bytes; name its folders instead", maxListBytes))
	}
	paths, err := parseFileList(data)
	return paths, cli.Blame(name, err)
}

// parseFileList takes one name a line or, as from 'find -print0', one before
// each NUL. Those are exact, while lines may have been typed or pasted.
func parseFileList(data []byte) (paths []string, err error) {
	lines := textfile.NewScanner(bytes.NewReader(data), maxListBytes)
	for lines.Scan() {
		line := lines.Text()
		if strings.Contains(line, "\x00") {
			if !bytes.HasSuffix(data, []byte{0}) || bytes.Contains(data, []byte{0, 0}) {
				return nil, errors.New("this is not a list of file names; give images as arguments")
			}
			return Given(strings.Split(string(data), "\x00")...), nil
		}
		if path := intendedPath(line); path != "" {
			paths = append(paths, path)
		}
	}
	return paths, lines.Err()
}

// intendedPath returns the file that a line names, or "" for a blank line or a
// comment. A file with exactly that name always wins, so tidying cannot
// redirect a good line.
func intendedPath(line string) string {
	if cli.Exists(line) {
		return line
	}
	tidy := strings.TrimSpace(line)
	if tidy == "#" || strings.HasPrefix(tidy, "# ") {
		return ""
	}
	// Windows copies a path with quotation marks, and macOS with apostrophes.
	if n := len(tidy); n > 2 && tidy[0] == tidy[n-1] && (tidy[0] == '"' || tidy[0] == '\'') {
		tidy = tidy[1 : n-1]
	}
	local := filepath.FromSlash(strings.ReplaceAll(tidy, `\`, "/"))
	if !utf8.ValidString(local) { // as older Windows programs save a list
		local, _ = charmap.Windows1252.NewDecoder().String(local)
	}
	for _, guess := range []string{tidy, local, norm.NFC.String(local), norm.NFD.String(local)} {
		if cli.Exists(guess) {
			return guess
		}
	}
	return tidy
}
