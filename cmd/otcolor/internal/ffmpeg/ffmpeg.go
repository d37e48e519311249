// Package ffmpeg runs ffmpeg and ffprobe, and holds what they say of a file.
//
// ffmpeg.go starts them and reads their progress and errors, and version.go tells
// releases apart. probe.go describes a file's streams, with their colour tags
// (tags.go) and pixel formats (pixelformat.go).
package ffmpeg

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

// FindPrograms says what to install if ffmpeg or ffprobe is missing.
func FindPrograms() error {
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

// Input returns the arguments that open the file at an absolute path, and nothing else.
func Input(path string) []string {
	return []string{"-protocol_whitelist", "file", "-format_whitelist", demuxers, "-i", URL(path)}
}

// URL keeps an absolute path from being read as an option or a protocol.
func URL(path string) string { return "file:" + path }

// InTemp restates a failure to write a temporary file, whose name tells the user nothing.
func InTemp(err error) error {
	var refused DiskError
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

// A Process is one run of ffmpeg or ffprobe.
type Process struct {
	program string
	args    []string
	Dir     string
	Stdin   io.Reader
}

// Command returns a run of ffmpeg with the arguments of all the lists.
func Command(args ...[]string) Process {
	return Process{program: "ffmpeg", args: slices.Concat([]string{"-nostdin", "-y"}, slices.Concat(args...))}
}

// Run gives the standard output to read, which must take all of it or fail.
// The complaint is what the program said of errors that it got past.
func (p Process) Run(ctx context.Context, read func(io.Reader) error) (complaint string, err error) {
	running, stop := context.WithCancel(ctx)
	defer stop()
	cmd := exec.CommandContext(running, p.program, append([]string{"-hide_banner", "-v", "error"}, p.args...)...)
	var log errorLog
	cmd.Dir, cmd.Stdin, cmd.Stderr, cmd.WaitDelay = p.Dir, p.Stdin, &log, time.Second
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

// Output runs a process that prints little.
func (p Process) Output(ctx context.Context) (out []byte, err error) {
	_, err = p.Run(ctx, func(r io.Reader) (err error) {
		out, err = io.ReadAll(r)
		return err
	})
	return out, err
}

// A Position is how far ffmpeg has come.
type Position struct {
	Frames int
	// Repeated and Dropped count the frames that were added and left out on the way.
	Repeated, Dropped int
	Seconds           float64
}

// Follow runs ffmpeg to its end, and tells moved of each position on the way.
func (p Process) Follow(ctx context.Context, moved func(Position)) (complaint string, err error) {
	p.args = append([]string{"-progress", "pipe:1"}, p.args...)
	return p.Run(ctx, func(r io.Reader) error {
		var at Position
		lines := bufio.NewScanner(r)
		for lines.Scan() {
			switch key, value, _ := strings.Cut(lines.Text(), "="); key {
			case "frame":
				at.Frames = int(Number(value))
			case "dup_frames":
				at.Repeated = int(Number(value))
			case "drop_frames":
				at.Dropped = int(Number(value))
			case "out_time_us":
				at.Seconds = Number(value) / 1e6
			case "progress":
				moved(at)
			}
		}
		return lines.Err()
	})
}

// Number reads a decimal or a fraction such as 30000/1001. It returns 0 for
// anything else, as ffmpeg has several ways to say that it does not know.
func Number(text string) float64 {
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
	failedWrite DiskError
}

// A DiskError is the system's reason for refusing what ffmpeg wrote.
type DiskError string

func (e DiskError) Error() string { return string(e) }

var failedWrite = regexp.MustCompile(`(?i)(?:writ|clos|mux).*: (no space left on device|dis[ck] quota exceeded|file too large)`)

func (l *errorLog) Write(p []byte) (int, error) {
	const keep = 1024
	l.head = append(l.head, p[:min(len(p), keep-len(l.head))]...)
	l.tail = append(l.tail, p...)
	if found := failedWrite.FindSubmatch(l.tail); found != nil {
		l.failedWrite = DiskError(strings.ToLower(string(found[1])))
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
