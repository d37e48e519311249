package main

import (
	"context"
	"fmt"
	"hash/crc32"
	"image"
	"image/color"
	"io/fs"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/otcolor/otcolor/colorxfer/imagefile"
	"github.com/otcolor/otcolor/internal/testenv"
)

func TestMain(m *testing.M) {
	testscript.Main(suite{m}, map[string]func(){"otcolor": main})
}

// A suite runs once testscript has put a copy of the test binary on PATH as otcolor.
type suite struct{ *testing.M }

func (s suite) Run() int {
	if testenv.Emulator() != "" {
		if err := emulateCommand(); err != nil {
			log.Print(err)
			return 1
		}
	}
	return s.M.Run()
}

// emulateCommand swaps that copy for a script that starts it in qemu.
func emulateCommand() error {
	path, err := exec.LookPath("otcolor")
	if err != nil {
		return err
	}
	if err := os.Rename(path, path+".bin"); err != nil {
		return err
	}
	return os.WriteFile(path, fmt.Appendf(nil, "#!/bin/sh\nexec '%s' -0 otcolor \"$0.bin\" \"$@\"\n", testenv.Emulator()), 0o777)
}

// TestScripts runs the real main function from the files in testdata/script.
// $PHOTOS is the folder of test photos. The condition [links] is [symlink],
// except that wine does not fool it.
func TestScripts(t *testing.T) {
	links := testenv.CanSymlink(t)
	testscript.Run(t, testscript.Params{
		Dir:                 filepath.Join("testdata", "script"),
		RequireExplicitExec: true,
		Setup: func(env *testscript.Env) error {
			env.Setenv("PHOTOS", filepath.Join(testenv.Root(t), "testdata"))
			env.Setenv("GORACE", os.Getenv("GORACE")+" atexit_sleep_ms=0")
			return nil
		},
		Condition: func(name string) (bool, error) {
			if name != "links" {
				return false, fmt.Errorf("unknown condition %q", name)
			}
			return links, nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"status": cmdStatus, "photo": cmdPhoto, "files": cmdFiles, "format": cmdFormat, "crop": cmdCrop,
		},
	})
}

// cmdStatus is "status CODE PROGRAM ARG...": exec, with the exit code checked.
func cmdStatus(ts *testscript.TestScript, neg bool, args []string) {
	if neg || len(args) < 2 {
		ts.Fatalf("usage: status CODE PROGRAM ARG...")
	}
	code := 0
	err := ts.Exec(args[1], args[2:]...)
	if exit, ok := err.(interface{ ExitCode() int }); ok {
		code = exit.ExitCode()
	} else {
		ts.Check(err)
	}
	if strconv.Itoa(code) != args[0] {
		ts.Check(fmt.Errorf("exit code %d, want %s", code, args[0]))
	}
}

// cmdPhoto is "photo FILE...": write a 24×16 gradient to each file, in colours
// that depend on its name.
func cmdPhoto(ts *testscript.TestScript, _ bool, args []string) {
	for _, name := range args {
		seed := crc32.ChecksumIEEE([]byte(name))
		img := image.NewRGBA(image.Rect(0, 0, 24, 16))
		for i := range 24 * 16 {
			x, y := uint8(i%24), uint8(i/24)
			img.SetRGBA(i%24, i/24, color.RGBA{uint8(seed)/2 + 4*x, uint8(seed>>8)/2 + 3*x + y, uint8(seed>>16)/2 + 5*y, 255})
		}
		path := ts.MkAbs(name)
		ts.Check(os.MkdirAll(filepath.Dir(path), 0o777))
		_, err := imagefile.Write(context.Background(), path, &imagefile.File{Image: img}, imagefile.WriteOptions{})
		ts.Check(err)
	}
}

// cmdFiles is "files DIR NAME...": DIR holds exactly these files, hidden ones included.
func cmdFiles(ts *testscript.TestScript, _ bool, args []string) {
	got, err := filesIn(ts.MkAbs(args[0]))
	ts.Check(err)
	if want := slices.Sorted(slices.Values(args[1:])); !slices.Equal(got, want) {
		ts.Fatalf("%s holds %q, want %q", args[0], got, want)
	}
}

func filesIn(dir string) (names []string, err error) {
	err = fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			names = append(names, name)
		}
		return err
	})
	slices.Sort(names)
	return names, err
}

// cmdFormat is "format NAME FILE...": each file is a sound image in that format.
func cmdFormat(ts *testscript.TestScript, _ bool, args []string) {
	for _, name := range args[1:] {
		file, err := imagefile.Read(context.Background(), ts.MkAbs(name), imagefile.ReadOptions{})
		ts.Check(err)
		if file.Format.String() != args[0] {
			ts.Fatalf("%s is %v, want %s", name, file.Format, args[0])
		}
	}
}
