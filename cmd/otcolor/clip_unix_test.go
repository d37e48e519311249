//go:build unix

package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/otcolor/otcolor/cmd/otcolor/internal/cli"
)

func TestClipNamesStayNames(t *testing.T) {
	w := newStudio(t)
	w.ffmpeg("%s,format=yuv420p plain.mp4", pan)
	w.otcolor("apply look.cube plain.mp4 -o want.mp4")
	const odd = `-y concat:a|b 'c' "d" %03d [e];f,g\h=é`
	if os.Rename(w.path("plain.mp4"), w.path(odd+".mp4")) != nil || os.Mkdir(w.path(odd), 0o777) != nil {
		t.Fatal("cannot make the names")
	}
	cmd := w.command("otcolor", "apply", "--output=pipe:"+odd+".mp4", "--", "look.cube", odd+".mp4")
	cmd.Env = append(cmd.Env, "TMPDIR="+w.path(odd))
	w.finish(cmd)
	got, _ := os.ReadFile(w.path("pipe:" + odd + ".mp4"))
	if want, err := os.ReadFile(w.path("want.mp4")); err != nil || !slices.Equal(got, want) {
		t.Errorf("the clip under an odd name gave other bytes: %v", err)
	}
}

func TestInterruptStopsFFmpeg(t *testing.T) {
	w := newStudio(t)
	w.ffmpeg("-f lavfi -i testsrc2=d=0.2:s=1280x720 -preset ultrafast short.mp4")
	w.ffmpeg("-stream_loop 500 -i short.mp4 -c copy long.mp4")
	for _, dir := range []string{"bin", "out", "tmp"} {
		os.Mkdir(w.path(dir), 0o777)
	}
	// This stands before ffmpeg, to tell the process that grades.
	real, _ := exec.LookPath("ffmpeg")
	script := "#!/bin/sh\ncase \"$*\" in *haldclut*) echo $$ > \"$PID_FILE\";; esac\nexec \"$FFMPEG\" \"$@\"\n"
	if err := os.WriteFile(w.path("bin/ffmpeg"), []byte(script), 0o777); err != nil {
		t.Fatal(err)
	}
	cmd := w.command("otcolor", "apply", "look.cube", "long.mp4", "-o", "out/x.mp4")
	cmd.Env = append(cmd.Env, "PATH="+w.path("bin")+string(filepath.ListSeparator)+os.Getenv("PATH"),
		"TMPDIR="+w.path("tmp"), "PID_FILE="+w.path("pid"), "FFMPEG="+real)
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	pid := 0
	for limit := time.Now().Add(2 * time.Minute); pid == 0; time.Sleep(20 * time.Millisecond) {
		text, _ := os.ReadFile(w.path("pid"))
		if pid, _ = strconv.Atoi(strings.TrimSpace(string(text))); time.Now().After(limit) {
			t.Fatal("ffmpeg never began to grade")
		}
	}
	cmd.Process.Signal(syscall.SIGTERM)
	if cmd.Wait(); cmd.ProcessState.ExitCode() != cli.ExitInterrupted {
		t.Errorf("the exit code is %d", cmd.ProcessState.ExitCode())
	}
	if syscall.Kill(pid, 0) == nil {
		t.Error("ffmpeg is still running")
	}
	for _, dir := range []string{"out", "tmp"} {
		if left, _ := os.ReadDir(w.path(dir)); len(left) > 0 {
			t.Errorf("%v was left in %s", left, dir)
		}
	}
}
