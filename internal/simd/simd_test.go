package simd_test

import (
	"io/fs"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/otcolor/otcolor/internal/testenv"
)

// A machine with AVX-512 runs such a kernel without complaint, and any other dies of it.
func TestOnlyAVX512KernelsUseItsRegisters(t *testing.T) {
	wide := regexp.MustCompile(`\b([XY](1[6-9]|[23][0-9])|Z[0-9]+|K[0-7])\b`)
	root, kernels := os.DirFS(testenv.Root(t)), 0
	err := fs.WalkDir(root, ".", func(path string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(path, "_amd64.s") {
			return err
		}
		text, err := fs.ReadFile(root, path)
		for _, kernel := range strings.Split(string(text), "\nTEXT ·")[1:] {
			kernels++
			name, _, _ := strings.Cut(kernel, "(")
			if register := wide.FindString(kernel); register != "" && !strings.HasSuffix(name, "AVX512") {
				t.Errorf("%s: %s uses %s", path, name, register)
			}
		}
		return err
	})
	if err != nil || kernels == 0 {
		t.Fatal("found", kernels, "kernels:", err)
	}
}
