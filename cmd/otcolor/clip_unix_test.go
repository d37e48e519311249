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

// beforeFFmpeg returns a run of otcolor in which a line of shell comes before each
// ffmpeg whose arguments hold a word. It makes the folders out and tmp.
func (w workshop) beforeFFmpeg(word, line, args string) *exec.Cmd {
	for _, dir := range []string{"bin", "out", "tmp"} {
		os.Mkdir(w.path(dir), 0o777)
	}
	real, _ := exec.LookPath("ffmpeg")
	script := "#!/bin/sh\ncase \"$*\" in *" + word + "*) " + line + ";; esac\nexec \"$FFMPEG\" \"$@\"\n"
	if err := os.WriteFile(w.path("bin/ffmpeg"), []byte(script), 0o777); err != nil {
		w.Fatal(err)
	}
	cmd := w.command("otcolor", strings.Fields(args)...)
	cmd.Env = append(cmd.Env, "PATH="+w.path("bin")+string(filepath.ListSeparator)+os.Getenv("PATH"),
		"TMPDIR="+w.path("tmp"), "STUDIO="+w.dir, "FFMPEG="+real)
	return cmd
}

// failsAndKeeps fails the test unless cmd exits with 1, says want, and leaves an older output as it was.
func (w workshop) failsAndKeeps(cmd *exec.Cmd, output, want string) {
	w.Helper()
	w.putText(output, "older")
	said, _ := cmd.CombinedOutput()
	if cmd.ProcessState.ExitCode() != cli.ExitFailed || !strings.Contains(string(said), want) {
		w.Errorf("exit code %d and %q, want 1 and %q", cmd.ProcessState.ExitCode(), said, want)
	}
	if kept, _ := os.ReadFile(w.path(output)); string(kept) != "older" {
		w.Errorf("%s was replaced", output)
	}
}

// A limit on the size of files stands for the disk, since it needs no privileges.
func TestClipOnAFullDisk(t *testing.T) {
	const full = "trap '' XFSZ; ulimit -f 2"
	for _, c := range []struct{ name, word, line, output, want string }{
		{"mp4", "bitexact", full, "x.mp4", "cannot write out/x.mp4: file too large"},
		{"mov", "bitexact", full, "x.mov", "cannot write out/x.mov: file too large"},
		{"mkv", "bitexact", full, "x.mkv", "cannot write out/x.mkv: file too large"},
		{"webm", "bitexact", full, "x.webm", "cannot write out/x.webm: file too large"},
		{"unreported", "bitexact", "trap '' XFSZ; ulimit -f 6; \"$FFMPEG\" \"$@\" 2>/dev/null; exit 0", "x.mkv", "its disk may be full"},
		{"temporary", "framecrc", "trap '' XFSZ; ulimit -f 0", "x.mkv", "cannot write to the temporary folder"},
	} {
		t.Run(c.name, func(t *testing.T) {
			w := newStudio(t)
			w.ffmpeg("-f lavfi -i testsrc2=d=0.4:s=96x64 clip.mp4")
			w.failsAndKeeps(w.beforeFFmpeg(c.word, c.line, "clip.mp4 ref.png --grid 8 -o out/"+c.output), "out/"+c.output, c.want)
		})
	}
}

func TestClipThatChangesBetweenPassesFails(t *testing.T) {
	for word, args := range map[string]string{
		"bitexact": "deflicker clip.mp4 -o out/clip.mp4",
		"selected": "clip.mp4 ref.png -o out/clip.mp4",
	} {
		t.Run(args, func(t *testing.T) {
			w := newStudio(t)
			w.ffmpeg("%s,format=yuv420p clip.mp4 -frames:v 3 -s 160x120 -pix_fmt yuv420p other.mp4", small)
			cmd := w.beforeFFmpeg(word, `cp "$STUDIO/other.mp4" "$STUDIO/clip.mp4"`, args)
			w.failsAndKeeps(cmd, "out/clip.mp4", "clip.mp4: the file changed")
		})
	}
}

// The second clip is swapped once both have been pooled, while the first is written.
func TestClipThatChangesAfterASharedFitFails(t *testing.T) {
	w := newStudio(t)
	w.ffmpeg("-f lavfi -i testsrc2=d=0.08:s=64x48 a.mp4 b.mp4 -vf negate other.mp4")
	cmd := w.beforeFFmpeg("bitexact", `cp "$STUDIO/other.mp4" "$STUDIO/b.mp4"`, "a.mp4 b.mp4 --ref ref.png --shared --grid 8 -o out")
	w.failsAndKeeps(cmd, "out/b.mp4", "b.mp4: the file changed")
}

// Each stands for a later ffmpeg that does one thing more to the frames.
func TestClipReviewFindsWhatFFmpegChanged(t *testing.T) {
	for filter, want := range map[string]string{
		"trim=start_frame=1":       "it has 3 frames, but the result has 2",
		"scale=32:32":              "made its 64×48 frames 32×32",
		"setsar=2":                 "it is shown at 64×48, but the result at 128×48",
		"setparams=field_mode=tff": "it is progressive, but as ffv1 in matroska it is marked as interlaced",
	} {
		t.Run(filter, func(t *testing.T) {
			w := newStudio(t)
			if strings.Contains(filter, "field_mode") && strings.HasPrefix(w.run("ffmpeg", "-version"), "ffmpeg version 4.") {
				t.Skip("ffmpeg 4 does not pass a filter's field order on to Matroska, so this fault cannot be staged")
			}
			w.ffmpeg("-f lavfi -i testsrc2=d=0.12:s=64x48 -c:v ffv1 clip.mkv")
			line := `for a; do shift; set -- "$@" "$(printf %s "$a" | sed 's/setparams=range/` + filter + `,&/')"; done`
			if said, _ := w.beforeFFmpeg("bitexact", line, "deflicker clip.mkv -o out/x.mkv").CombinedOutput(); !strings.Contains(string(said), want) {
				t.Errorf("it said %q, want %q", said, want)
			}
		})
	}
}

func TestInterruptStopsFFmpeg(t *testing.T) {
	w := newStudio(t)
	w.ffmpeg("-f lavfi -i testsrc2=d=0.2:s=1280x720 -preset ultrafast short.mp4")
	w.ffmpeg("-stream_loop 500 -i short.mp4 -c copy long.mp4")
	cmd := w.beforeFFmpeg("haldclut", `echo $$ >"$STUDIO/pid"`, "apply look.cube long.mp4 -o out/x.mp4")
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
