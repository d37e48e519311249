// Package video samples and grades clips by running ffmpeg and ffprobe.
//
// [Open] describes a clip, [Clip.Scan] and [Clip.Sample] give frames to fit a
// grade to, and [Clip.Grade] has one run of ffmpeg decode, grade and encode it.
// The frames never leave that process, so their timing, their captions and the
// other streams stay as they are. What goes in is tables, each with the time
// from which it holds.
package video

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"
)

func findPrograms() error {
	for _, program := range []string{"ffmpeg", "ffprobe"} {
		if _, err := exec.LookPath(program); err != nil {
			how := "'sudo apt install ffmpeg' or your system's equivalent"
			switch runtime.GOOS {
			case "darwin":
				how = "'brew install ffmpeg'"
			case "windows":
				how = "'winget install ffmpeg'"
			}
			return fmt.Errorf("video needs ffmpeg and ffprobe on the PATH, and there is no %s; install both with %s", program, how)
		}
	}
	return nil
}

// demuxers are the formats that hold their own frames. A playlist, which could
// lead to other files or to the network, is not read even under a clip's name.
const demuxers = "mov,matroska,avi,mpegts,mpeg,mxf,asf,flv,ogg,dv,yuv4mpegpipe"

// input returns the arguments that open the file at an absolute path, and nothing else.
func input(path string) []string {
	return []string{"-protocol_whitelist", "file", "-format_whitelist", demuxers, "-i", url(path)}
}

// url keeps an absolute path from being read as an option or a protocol.
func url(path string) string { return "file:" + path }

// inTemp restates a failure to write a temporary file, whose name tells the user nothing.
func inTemp(err error) error {
	var refused diskError
	var failed *fs.PathError
	switch {
	case errors.As(err, &refused):
		err = refused
	case errors.As(err, &failed):
		err = failed.Err
	default:
		return err
	}
	variable := "TMPDIR"
	if runtime.GOOS == "windows" {
		variable = "TMP"
	}
	return fmt.Errorf("cannot write to the temporary folder %s: %w; make room there, or name another folder in %s", os.TempDir(), err, variable)
}

// A process is one run of ffmpeg or ffprobe.
type process struct {
	program string
	args    []string
	dir     string
	stdin   io.Reader
}

func ffmpeg(args ...[]string) process {
	return process{program: "ffmpeg", args: slices.Concat([]string{"-nostdin", "-y"}, slices.Concat(args...))}
}

// run gives the standard output to read, which must take all of it or fail.
// The complaint is what the program said of errors that it got past.
func (p process) run(ctx context.Context, read func(io.Reader) error) (complaint string, err error) {
	running, stop := context.WithCancel(ctx)
	defer stop()
	cmd := exec.CommandContext(running, p.program, append([]string{"-hide_banner", "-v", "error"}, p.args...)...)
	var log errorLog
	cmd.Dir, cmd.Stdin, cmd.Stderr, cmd.WaitDelay = p.dir, p.stdin, &log, time.Second
	cmd.Env = append(cmd.Environ(), "AV_LOG_FORCE_NOCOLOR=1", "SVT_LOG=1")
	stdout, err := cmd.StdoutPipe()
	if err != nil {
		return "", err
	}
	defer tieToParent(cmd)()
	if err := cmd.Start(); err != nil {
		return "", err
	}
	readErr := read(stdout)
	if readErr != nil {
		stop()
	}
	err = cmd.Wait()
	switch {
	case ctx.Err() != nil:
		return "", ctx.Err()
	case log.failedWrite != "": // after which ffmpeg may still exit with 0
		return "", log.failedWrite
	case err != nil && log.String() != "":
		return "", fmt.Errorf("%s: %s", p.program, log.String())
	case readErr != nil:
		return "", readErr
	case err != nil:
		return "", fmt.Errorf("%s: %w", p.program, err)
	}
	return log.String(), nil
}

// output runs a process that prints little.
func (p process) output(ctx context.Context) (out []byte, err error) {
	_, err = p.run(ctx, func(r io.Reader) (err error) {
		out, err = io.ReadAll(r)
		return err
	})
	return out, err
}

// A position is how far ffmpeg has come.
type position struct {
	frames  int
	seconds float64
}

// follow runs ffmpeg to its end, and tells moved of each position on the way.
func (p process) follow(ctx context.Context, moved func(position)) (complaint string, err error) {
	p.args = append([]string{"-progress", "pipe:1"}, p.args...)
	return p.run(ctx, func(r io.Reader) error {
		var at position
		lines := bufio.NewScanner(r)
		for lines.Scan() {
			switch key, value, _ := strings.Cut(lines.Text(), "="); key {
			case "frame":
				at.frames = int(number(value))
			case "out_time_us":
				at.seconds = number(value) / 1e6
			case "progress":
				moved(at)
			}
		}
		return lines.Err()
	})
}

// number reads a decimal or a fraction such as 30000/1001. It returns 0 for
// anything else, as ffmpeg has several ways to say that it does not know.
func number(text string) float64 {
	above, below, isFraction := strings.Cut(strings.TrimSpace(text), "/")
	value, _ := strconv.ParseFloat(above, 64)
	if isFraction {
		divisor, _ := strconv.ParseFloat(below, 64)
		value /= divisor
	}
	if !(value > -1e15 && value < 1e15) {
		return 0
	}
	return value
}

// An errorLog keeps the two ends of a program's standard error. The first
// line is usually the cause, and the last says why the program gave up.
type errorLog struct {
	head, tail []byte
	// failedWrite is kept wherever it was said, as a damaged source can fill both ends.
	failedWrite diskError
}

// A diskError is the system's reason for refusing what ffmpeg wrote.
type diskError string

func (e diskError) Error() string { return string(e) }

var failedWrite = regexp.MustCompile(`(?i)(?:writ|clos|mux).*: (no space left on device|dis[ck] quota exceeded|file too large)`)

func (l *errorLog) Write(p []byte) (int, error) {
	const keep = 1024
	l.head = append(l.head, p[:min(len(p), keep-len(l.head))]...)
	l.tail = append(l.tail, p...)
	if found := failedWrite.FindSubmatch(l.tail); found != nil {
		l.failedWrite = diskError(strings.ToLower(string(found[1])))
	}
	l.tail = l.tail[max(0, len(l.tail)-keep):]
	return len(p), nil
}

// clutter is the address of the part that speaks, and the name by which it knows a file.
var clutter = regexp.MustCompile(`(?m)^(\[[^\]]* @ \w+\] *)+|file:.*: |^ *Last message repeated.*`)

func (l *errorLog) String() string {
	tidy := func(text []byte) string { return strings.TrimSpace(string(clutter.ReplaceAll(text, nil))) }
	first, _, _ := strings.Cut(tidy(l.head), "\n")
	last := tidy(l.tail)
	last = last[strings.LastIndexByte(last, '\n')+1:]
	if first, last = strings.TrimRight(first, ". \r"), strings.TrimRight(last, ".- "); first != last {
		return first + " (" + last + ")"
	}
	return first
}
