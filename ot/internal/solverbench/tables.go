package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"

	"github.com/otcolor/otcolor/ot"
)

// hotTable shows how the default solver scales, with the plan written out.
func (b *bench) hotTable(ctx context.Context, sizes []int) (string, error) {
	header := []string{"Grid", "Time", "Iterations", "Certified gap", "Peak memory"}
	if b.peer != "" {
		header = append(header, "LEMON, exact", "LEMON ÷ HOT")
	}
	rows := [][]string{header}
	for _, size := range sizes {
		s, err := b.runSolver(ctx, "hot", size, 0, "--plan", filepath.Join(b.scratch, "plan"))
		if err != nil {
			return "", err
		}
		row := []string{square(size), seconds(s.seconds), fmt.Sprintf("%.0f", s.iterations), fraction(s.gap), megabytes(s.peakBytes)}
		if b.hasPeer(size) {
			peer, err := b.runPeer(ctx, size)
			if err != nil {
				return "", err
			}
			row = append(row, seconds(peer.seconds), significant(peer.seconds/s.seconds))
		}
		rows = append(rows, row)
	}
	return markdown(rows), nil
}

// solversTable compares the solvers at the default tolerance.
func (b *bench) solversTable(ctx context.Context, sizes []int) (string, error) {
	rows := [][]string{{"Grid", "Solver", "Time", "Error", "Certified gap", "Peak memory"}}
	add := func(size int, name string, s summary) {
		rows = append(rows, []string{square(size), name, seconds(s.seconds), fraction(s.miss), fraction(s.gap), megabytes(s.peakBytes)})
	}
	for _, size := range sizes {
		for _, solver := range b.solvers {
			name := "`" + solver + "`"
			switch s, err := b.runSolver(ctx, solver, size, b.timeout); {
			case err == nil:
				add(size, name, s)
			case errors.Is(err, context.DeadlineExceeded):
				rows = append(rows, []string{square(size), name, "over " + seconds(b.timeout.Seconds())})
			case strings.Contains(err.Error(), ot.ErrTooLarge.Error()):
				rows = append(rows, []string{square(size), name, "refused"})
			case strings.Contains(err.Error(), "stopped at its limit"):
				rows = append(rows, []string{square(size), name, "iteration limit"})
			default:
				return "", err
			}
		}
		if b.hasPeer(size) {
			s, err := b.runPeer(ctx, size)
			if err != nil {
				return "", err
			}
			add(size, "LEMON", s)
		}
	}
	return markdown(rows), nil
}

// caption says what was measured, and on what.
func (b *bench) caption() string {
	var pairs []string
	for _, p := range b.chosen {
		pairs = append(pairs, p.source+" → "+p.target)
	}
	machine := []string{runtime.GOOS + "/" + runtime.GOARCH, fmt.Sprint(runtime.GOMAXPROCS(0), " cores"), runtime.Version()}
	cpuinfo, _ := os.ReadFile("/proc/cpuinfo")
	if model := regexp.MustCompile(`model name\s*: (.*)`).FindSubmatch(cpuinfo); model != nil {
		machine[0] = string(model[1]) + ", " + machine[0]
	}
	if b.kernel != "" {
		machine = append(machine, b.kernel+" kernel")
	}
	return fmt.Sprintf("DOTmark pairs %s.\nTimes are for the whole process. Times and iterations are means over the pairs; the rest are the worst.\nMeasured on %s.",
		strings.Join(pairs, ", "), strings.Join(machine, ", "))
}

// markdown lays out rows under the first, padding the short ones.
func markdown(rows [][]string) string {
	var text strings.Builder
	for i, row := range rows {
		row = append(row, make([]string, len(rows[0])-len(row))...)
		fmt.Fprintf(&text, "| %s |\n", strings.Join(row, " | "))
		if i == 0 {
			fmt.Fprintf(&text, "|%s\n", strings.Repeat("---|", len(row)))
		}
	}
	return text.String()
}

func square(size int) string { return fmt.Sprint(size, "²") }

func seconds(s float64) string { return significant(s) + " s" }

// significant prints at least two digits of x, without an exponent.
func significant(x float64) string {
	return fmt.Sprintf("%.*f", int(max(0, 1-math.Floor(math.Log10(x)))), x)
}

func fraction(x float64) string {
	switch {
	case math.IsNaN(x):
		return ""
	case x < rounding:
		return "0"
	}
	return strings.Replace(fmt.Sprintf("%.1e", x), "e-0", "e-", 1)
}

func megabytes(n int64) string {
	if n == 0 {
		return ""
	}
	return fmt.Sprintf("%.0f MB", float64(n)/1e6)
}
