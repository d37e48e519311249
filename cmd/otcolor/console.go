package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strconv"
	"strings"
	"sync"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// A console prints results on standard output, and messages and progress on
// standard error. Its methods may be called from any goroutine.
type console struct {
	flags          *commonFlags
	stdout, stderr io.Writer
	live           bool // stderr is a terminal that can redraw a line

	mu  sync.Mutex
	bar *progressbar.ProgressBar // nil when no progress is on show
}

func (c *console) init(flags *commonFlags, stdout, stderr *os.File) {
	c.flags, c.stdout, c.stderr = flags, stdout, stderr
	c.live = isTerminal(stderr) && os.Getenv("TERM") != "dumb"
}

func isTerminal(f *os.File) bool { return term.IsTerminal(int(f.Fd())) }

// print writes text to standard output as it is.
func (c *console) print(text string) error { return stdoutError(c.write(c.stdout, text)) }

// stdoutError gives standard output its usual name in err, which may be nil.
func stdoutError(err error) error {
	if path, ok := errors.AsType[*fs.PathError](err); ok {
		return fmt.Errorf("standard output: %w", path.Err)
	}
	return err
}

// printJSON writes v to standard output on one line.
func (c *console) printJSON(v any) error {
	var line bytes.Buffer
	encoder := json.NewEncoder(&line)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(v); err != nil {
		return err
	}
	// JSON lets through some characters on which terminals act.
	var safe strings.Builder
	for _, r := range line.String() {
		if r != '\n' && isControl(r) {
			fmt.Fprintf(&safe, `\u%04x`, r)
		} else {
			safe.WriteRune(r)
		}
	}
	return c.print(safe.String())
}

// errorf prints a message whatever the flags.
func (c *console) errorf(format string, args ...any) {
	// There is nowhere to report a failure of standard error.
	_ = c.write(c.stderr, "otcolor: "+printable(fmt.Sprintf(format, args...))+"\n")
}

// notef prints a message unless --quiet is set.
func (c *console) notef(format string, args ...any) {
	if !c.flags.quiet {
		c.errorf(format, args...)
	}
}

// warnf prints a warning unless --quiet is set.
func (c *console) warnf(format string, args ...any) { c.notef("warning: "+format, args...) }

// warnAbout prints the warnings about an input, under its name.
func (c *console) warnAbout(name string, warnings []string) {
	for _, warning := range warnings {
		c.warnf("%s: %s", inputName(name), warning)
	}
}

// verbosef prints a message if --verbose is set.
func (c *console) verbosef(format string, args ...any) {
	if c.flags.verbose {
		c.errorf(format, args...)
	}
}

// write keeps text clear of the progress line.
func (c *console) write(w io.Writer, text string) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.bar != nil {
		_ = c.bar.Clear()
		defer c.bar.RenderBlank()
	}
	_, err := io.WriteString(w, text)
	return err
}

// startProgress shows a bar with the time left for total steps.
func (c *console) startProgress(label string, total int) {
	c.endProgress()
	c.mu.Lock()
	defer c.mu.Unlock()
	if total > 0 {
		c.showBar(total, progressbar.OptionSetDescription(label), progressbar.OptionShowCount(),
			progressbar.OptionSetPredictTime(true), progressbar.OptionSetWidth(30))
	}
}

// stepProgress counts one step as done.
func (c *console) stepProgress() {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.bar != nil {
		_ = c.bar.Add(1)
	}
}

// setProgress counts n steps in all as done.
func (c *console) setProgress(n int) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.bar != nil {
		_ = c.bar.Set(n)
	}
}

// statusf shows a line that replaces the last one, for work of unknown length.
// It may be called as often as is convenient.
func (c *console) statusf(format string, args ...any) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.bar == nil {
		c.showBar(-1, progressbar.OptionSpinnerType(9), progressbar.OptionSetSpinnerChangeInterval(0))
	}
	if c.bar != nil {
		c.bar.Describe(printable(fmt.Sprintf(format, args...)))
	}
}

// showBar does nothing with --quiet or without a terminal.
func (c *console) showBar(total int, options ...progressbar.Option) {
	if !c.live || c.flags.quiet {
		return
	}
	c.bar = progressbar.NewOptions(total, append(options, progressbar.OptionSetWriter(c.stderr),
		progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionClearOnFinish(),
		progressbar.OptionSetRenderBlankState(true))...)
}

// endProgress removes the bar or status line, if there is one.
func (c *console) endProgress() {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.bar != nil {
		_ = c.bar.Clear()
		c.bar = nil
	}
}

// isControl reports whether a terminal might act on r rather than show it.
func isControl(r rune) bool {
	return unicode.In(r, unicode.Cc, unicode.Bidi_Control, unicode.Zl, unicode.Zp)
}

// printable spells out control characters and stray bytes as Go escapes, so
// that a file name can neither break a line nor command the terminal.
func printable(s string) string {
	var b strings.Builder
	for len(s) > 0 {
		r, size := utf8.DecodeRuneInString(s)
		if isControl(r) || r == utf8.RuneError && size == 1 {
			b.WriteString(strings.Trim(strconv.QuoteToASCII(s[:size]), `"`))
		} else {
			b.WriteString(s[:size])
		}
		s = s[size:]
	}
	return b.String()
}
