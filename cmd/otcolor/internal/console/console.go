// Package console prints results on standard output, and messages and progress
// on standard error.
package console

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// A Console's methods may be called from any goroutine.
type Console struct {
	Stdout, Stderr io.Writer
	Quiet, Verbose bool
	Live           bool // Stderr is a terminal that can redraw a line
	Interactive    bool // Stdout and Stderr are both terminals, so no program reads them

	mu  sync.Mutex
	bar *progressbar.ProgressBar // nil when no progress is on show
}

// New returns the console of the process.
func New() *Console {
	return &Console{
		Stdout: os.Stdout, Stderr: os.Stderr,
		Live: IsTerminal(os.Stderr) && os.Getenv("TERM") != "dumb", Interactive: IsTerminal(os.Stdout) && IsTerminal(os.Stderr),
	}
}

// IsTerminal reports whether f is one.
func IsTerminal(f *os.File) bool { return term.IsTerminal(int(f.Fd())) }

// Print writes text to standard output as it is.
func (c *Console) Print(text string) error { return StdoutError(c.write(c.Stdout, text)) }

// StdoutError gives standard output its usual name in err, which may be nil.
func StdoutError(err error) error {
	if path, ok := errors.AsType[*fs.PathError](err); ok {
		return fmt.Errorf("standard output: %w", path.Err)
	}
	return err
}

// PrintJSON writes v to standard output on one line.
func (c *Console) PrintJSON(v any) error {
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
	return c.Print(safe.String())
}

// Errorf prints a message whatever the flags.
func (c *Console) Errorf(format string, args ...any) {
	// There is nowhere to report a failure of standard error.
	_ = c.write(c.Stderr, "otcolor: "+Printable(fmt.Sprintf(format, args...))+"\n")
}

// Notef prints a message unless --quiet is set.
func (c *Console) Notef(format string, args ...any) {
	if !c.Quiet {
		c.Errorf(format, args...)
	}
}

// Warnf prints a warning unless --quiet is set.
func (c *Console) Warnf(format string, args ...any) { c.Notef("warning: "+format, args...) }

// Verbosef prints a message if --verbose is set.
func (c *Console) Verbosef(format string, args ...any) {
	if c.Verbose {
		c.Errorf(format, args...)
	}
}

// write keeps text clear of the progress line.
func (c *Console) write(w io.Writer, text string) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.bar != nil {
		_ = c.bar.Clear()
		defer c.bar.RenderBlank()
	}
	_, err := io.WriteString(w, text)
	return err
}

// StartProgress shows a bar with the time left for total steps.
func (c *Console) StartProgress(label string, total int) {
	c.EndProgress()
	c.mu.Lock()
	defer c.mu.Unlock()
	if total > 0 {
		c.showBar(total, progressbar.OptionSetDescription(label), progressbar.OptionShowCount(),
			progressbar.OptionSetPredictTime(true), progressbar.OptionSetWidth(30))
	}
}

// StepProgress counts one step as done.
func (c *Console) StepProgress() {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.bar != nil {
		_ = c.bar.Add(1)
	}
}

// SetProgress counts n steps in all as done.
func (c *Console) SetProgress(n int) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.bar != nil {
		_ = c.bar.Set(n)
	}
}

// Statusf shows a line that replaces the last one, for work of unknown length.
// It may be called as often as is convenient.
func (c *Console) Statusf(format string, args ...any) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.bar == nil {
		c.showBar(-1, progressbar.OptionSpinnerType(9), progressbar.OptionSetSpinnerChangeInterval(0))
	}
	if c.bar != nil {
		c.bar.Describe(Printable(fmt.Sprintf(format, args...)))
	}
}

// showBar does nothing with --quiet or without a terminal.
func (c *Console) showBar(total int, options ...progressbar.Option) {
	if !c.Live || c.Quiet {
		return
	}
	c.bar = progressbar.NewOptions(total, append(options, progressbar.OptionSetWriter(c.Stderr),
		progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionClearOnFinish(),
		progressbar.OptionSetRenderBlankState(true))...)
}

// EndProgress removes the bar or status line, if there is one.
func (c *Console) EndProgress() {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.bar != nil {
		_ = c.bar.Clear()
		c.bar = nil
	}
}
