package simd_test

import (
	"fmt"
	"io/fs"
	"os"
	"regexp"
	"runtime"
	"strings"
	"testing"

	"github.com/otcolor/otcolor/internal/simd"
	"github.com/otcolor/otcolor/internal/testenv"
)

// A kernel is one function of generated assembly.
type kernel struct {
	name, body string
	level      simd.Level // the lowest at which it is called
	extensions []string   // those of its instructions, as avo lists them
}

func kernels(t *testing.T) (all []kernel) {
	function := regexp.MustCompile(`(?s)(?:// Requires: ([^\n]*)\n)?TEXT ·(\w+)(.*?)(?:\n// func |$)`)
	root := os.DirFS(testenv.Root(t))
	err := fs.WalkDir(root, ".", func(path string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(path, "_amd64.s") {
			return err
		}
		text, err := fs.ReadFile(root, path)
		found := function.FindAllStringSubmatch(string(text), -1)
		if len(found) != strings.Count(string(text), "\nTEXT ") || !strings.HasPrefix(string(text), "// Code generated") {
			t.Errorf("%s is not laid out as avo writes it", path)
		}
		for _, match := range found {
			k := kernel{name: match[2], body: match[3], level: simd.AVX2, extensions: strings.Fields(strings.ReplaceAll(match[1], ",", ""))}
			if strings.HasSuffix(k.name, "AVX512") {
				k.level = simd.AVX512
			}
			all = append(all, k)
		}
		return err
	})
	if err != nil || len(all) == 0 {
		t.Fatal("found", len(all), "kernels:", err)
	}
	return all
}

// A machine with AVX-512 runs such a kernel without complaint, and any other dies of it.
func TestOnlyAVX512KernelsUseItsRegisters(t *testing.T) {
	wide := regexp.MustCompile(`\b([XY](1[6-9]|[23][0-9])|Z[0-9]+|K[0-7])\b`)
	for _, k := range kernels(t) {
		if register := wide.FindString(k.body); register != "" && k.level != simd.AVX512 {
			t.Errorf("%s uses %s", k.name, register)
		}
	}
}

// Each extension is hidden in turn from a child process, which must then choose a level below every kernel that uses it.
func TestEveryExtensionInUseIsCheckedFor(t *testing.T) {
	const child = "OTCOLOR_TEST_PRINT_LEVEL"
	if os.Getenv(child) != "" {
		fmt.Println(int(simd.Best()))
		return
	}
	if simd.Best() == simd.Go {
		t.Skip("no assembly runs on this", runtime.GOARCH, "processor or build")
	}
	lowestUser := map[string]kernel{}
	for _, k := range kernels(t) {
		for _, extension := range k.extensions {
			if user, ok := lowestUser[extension]; !ok || k.level < user.level {
				lowestUser[extension] = k
			}
		}
	}
	if len(lowestUser) == 0 {
		t.Fatal("no kernel lists its extensions")
	}
	for extension, user := range lowestUser {
		switch extension {
		case "CMOV", "SSE", "SSE2": // part of amd64
			continue
		case "BMI":
			extension = "BMI1"
		}
		cmd := testenv.Self(t, "-test.run=^"+t.Name()+"$")
		cmd.Env = append(cmd.Environ(), child+"=1", "GODEBUG=cpu."+strings.ToLower(extension)+"=off")
		out, err := cmd.Output()
		var level simd.Level
		if _, unread := fmt.Sscan(string(out), &level); err != nil || unread != nil {
			t.Fatalf("without %s: %v: %s", extension, err, out)
		}
		if level >= user.level {
			t.Errorf("without %s the level is %v, at which %s uses it", extension, level, user.name)
		}
	}
}
