package main

import (
	"os/exec"
	"runtime"
	"strings"
	"testing"

	"github.com/otcolor/otcolor/internal/testenv"
	"github.com/otcolor/otcolor/internal/testimage"
)

func TestOnlyATerminalIsToldWhichMatchWasMade(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("util-linux's script gives the terminal")
	}
	script, dir := testenv.Program(t, "script"), t.TempDir()
	testimage.Write(t, dir+"/a.png", testimage.Photo(t, "coffee.png", 96))
	testimage.Write(t, dir+"/b.png", testimage.Photo(t, "chelsea.png", 96))
	for rest, want := range map[string]string{"": "otcolor: palette match", "-q": "", "| cat": "", "2>log; cat log": ""} {
		cmd := exec.CommandContext(t.Context(), script, "-qec", "otcolor a.png b.png --match palette -o out.png "+rest, "/dev/null")
		cmd.Dir = dir
		if out, err := cmd.CombinedOutput(); err != nil || strings.TrimSpace(string(out)) != want {
			t.Errorf("with %q: printed %q and ended with %v, want %q", rest, out, err, want)
		}
	}
}
