//go:build cuda

// Package cudatest gives tests a CUDA driver where there is no GPU.
//
// The stand-in is a libcuda.so.1 built from the folder "driver" and the
// kernels' own source, and the code under test finds it as it would the real
// one. With OTCOLOR_TEST_GPU set, tests use the installed driver instead, and
// those that need the stand-in are skipped.
//
// A process has one driver, so tests that load it must not run in parallel.
package cudatest

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/otcolor/otcolor/internal/testenv"
)

const libraryName = "libcuda.so.1"

// OnHardware reports whether tests are to use the installed driver.
func OnHardware() bool { return os.Getenv("OTCOLOR_TEST_GPU") != "" }

// Use gives the process a driver, real or not.
func Use(t testing.TB) {
	t.Helper()
	if !OnHardware() {
		Load(t)
	}
}

// Environ returns the variables that give a child process a driver, real or not.
func Environ(t testing.TB) []string {
	t.Helper()
	if OnHardware() {
		return nil
	}
	return []string{"LD_LIBRARY_PATH=" + filepath.Dir(build(t))}
}

// build compiles the stand-in into a folder that lasts as long as the test.
func build(t testing.TB) (library string) {
	t.Helper()
	if runtime.GOOS != "linux" {
		testenv.Missing(t, "Linux, for the stand-in CUDA driver")
	}
	compiler, err := exec.LookPath("clang++-16")
	if err != nil {
		compiler = testenv.Program(t, "g++")
	}
	// Copying the sources shows go test's cache that the result depends on them.
	dir := t.TempDir()
	for _, folder := range []string{"ot/internal/cuda/kernels", "internal/cudatest/driver"} {
		if err := os.CopyFS(filepath.Join(dir, filepath.Base(folder)), os.DirFS(filepath.Join(testenv.Root(t), folder))); err != nil {
			t.Fatal(err)
		}
	}
	library = filepath.Join(dir, libraryName)
	out, err := exec.CommandContext(t.Context(), compiler,
		"-std=c++17", "-O2", "-ffp-contract=off", "-Wall", "-Wno-unknown-pragmas",
		"-fsanitize=bounds", "-fsanitize-undefined-trap-on-error",
		"-U_FORTIFY_SOURCE", "-fcf-protection=none", // both forbid a jump to another stack
		"-shared", "-fPIC", "-fvisibility=hidden", "-Wl,-soname,"+libraryName,
		"-o", library, filepath.Join(dir, "driver/api.cpp")).CombinedOutput()
	if err != nil {
		t.Fatalf("building the stand-in driver: %v\n%s", err, out)
	}
	return library
}
