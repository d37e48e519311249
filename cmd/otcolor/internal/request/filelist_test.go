package request

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
)

func TestParseFileList(t *testing.T) {
	t.Chdir(t.TempDir())
	want := []string{"a b.jpg", "# 1.jpg", filepath.Join("sub", "été.jpg")}
	for _, name := range want {
		if os.MkdirAll("sub", 0o777) != nil || os.WriteFile(name, nil, 0o666) != nil {
			t.Fatal("cannot make", name)
		}
	}
	plain := strings.Join(want, "\n") + "\n"
	utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(plain)
	for name, text := range map[string]string{
		"plain":   plain,
		"Notepad": "\uFEFF" + strings.ReplaceAll(plain, "\n", "\r\n"),
		"cp1252":  strings.ReplaceAll(plain, "é", "\xe9"),
		"UTF-16":  utf16,
		"NUL":     strings.ReplaceAll(plain, "\n", "\x00"),
		"pasted":  "# my picks\n\n  'a b.jpg'\t\n# 1.jpg\n\"sub\\été.jpg\"",
	} {
		if got, err := parseFileList([]byte(text)); err != nil || !slices.Equal(got, want) {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}
	if got, _ := parseFileList([]byte("two\nlines.jpg\x00")); !slices.Equal(got, []string{"two\nlines.jpg"}) {
		t.Errorf("got %q for a name with a newline", got)
	}
	if _, err := parseFileList([]byte("\xff\xd8\xff\xe0\x00\x10JFIF\x00\x01")); err == nil {
		t.Error("a JPEG passed for a list")
	}
}
