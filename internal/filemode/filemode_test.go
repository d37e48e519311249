package filemode

import (
	"io/fs"
	"testing"
)

func TestIsFile(t *testing.T) {
	for _, c := range []struct {
		what string
		mode fs.FileMode
		want bool
	}{
		{"a plain file", 0o644, true},
		{"a OneDrive file", fs.ModeIrregular | 0o666, true},
		{"a folder", fs.ModeDir | 0o755, false},
		{"a OneDrive folder", fs.ModeDir | fs.ModeIrregular | 0o777, false},
		{"a link", fs.ModeSymlink | 0o777, false},
		{"a disk", fs.ModeDevice | 0o660, false},
		{"a terminal", fs.ModeDevice | fs.ModeCharDevice | 0o620, false},
		{"a pipe", fs.ModeNamedPipe | 0o600, false},
		{"a socket", fs.ModeSocket | 0o755, false},
	} {
		if got := IsFile(c.mode); got != c.want {
			t.Errorf("%s: got %v", c.what, got)
		}
	}
}
