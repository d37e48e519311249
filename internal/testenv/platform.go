package testenv

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// Emulator is the qemu program that runs this test binary, or "" for none. The
// kernel cannot start such a binary by itself, so a test that runs it again
// must go through qemu too.
func Emulator() string { return os.Getenv("OTCOLOR_TEST_QEMU") }

// Self returns a command that runs this test binary again.
func Self(t testing.TB, args ...string) *exec.Cmd {
	t.Helper()
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	if qemu := Emulator(); qemu != "" {
		return exec.CommandContext(t.Context(), qemu, append([]string{self}, args...)...)
	}
	return exec.CommandContext(t.Context(), self, args...)
}

// CanSymlink reports whether links can be made. Windows asks for a privilege,
// and wine reports success without making one.
func CanSymlink(t testing.TB) bool {
	link := filepath.Join(t.TempDir(), "link")
	if os.Symlink("target", link) != nil {
		return false
	}
	_, err := os.Readlink(link)
	return err == nil
}

// Junction makes link a Windows junction to the folder target, or skips the test.
func Junction(t testing.TB, target, link string) {
	t.Helper()
	out, _ := exec.CommandContext(t.Context(), "cmd", "/c", "mklink", "/J", link, target).CombinedOutput()
	if _, err := os.Readlink(link); err != nil {
		t.Skipf("cannot make a junction: %v %s", err, out)
	}
}
