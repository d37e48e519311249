//go:build cuda

package cuda

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/otcolor/otcolor/internal/cudatest"
	"github.com/otcolor/otcolor/internal/testenv"
)

func TestCUDAPTXIsCurrent(t *testing.T) {
	if cudatest.OnHardware() {
		t.Skip("another build of clang may write other PTX")
	}
	source, err := os.ReadFile("launch.go")
	check(t, err)
	command := strings.Fields(string(regexp.MustCompile(`(?m)^//go:generate (.*)`).FindSubmatch(source)[1]))
	dir := t.TempDir()
	check(t, os.CopyFS(filepath.Join(dir, "kernels"), os.DirFS("kernels")))
	output := filepath.Join(dir, "kernels", "hot.ptx")
	check(t, os.Remove(output))

	cmd := exec.CommandContext(t.Context(), testenv.Program(t, command[0]), command[1:]...)
	cmd.Dir = dir
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	fresh, err := os.ReadFile(output)
	check(t, err)
	if string(fresh) != ptx {
		t.Error("kernels/hot.ptx is stale: run go generate -tags cuda ./ot/internal/cuda")
	}
}

// The stand-in runs the source, so it cannot see what the compiler made of it.
func TestCUDAPTXKeepsItsPromises(t *testing.T) {
	for pattern, harm := range map[string]string{
		`\b(fma|mad)\.\S*f64`:  "rounds unlike the CPU",
		`\b(add|sub|mul)\.f64`: "lets the driver fuse it, for want of a rounding mode",
		`\b(atom|red)\.`:       "adds in an order that changes from run to run",
		`\.local\b`:            "puts variables in slow memory",
		`\.extern\b|\bcall\b`:  "needs code from outside the kernel",
	} {
		if found := regexp.MustCompile(pattern).FindString(ptx); found != "" {
			t.Errorf("%s %s", found, harm)
		}
	}
}
