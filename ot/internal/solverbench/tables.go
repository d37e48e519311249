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
	"slices"
	"strings"

	"github.com/otcolor/otcolor/internal/dotmark"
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
	return markdown(rows) + b.pairNames(), nil
}

// roughTable is like hotTable, for random fields in the manner of DOTmark's two rough classes.
func (b *bench) roughTable(ctx context.Context, sizes []int) (string, error) {
	rows := [][]string{{"Grid", "Field", "Time", "Iterations", "Certified gap", "Peak memory"}}
	for _, size := range sizes {
		for _, field := range []struct {
			name string
			draw func(size int, seed uint64) []float64
		}{{"Rough", dotmark.RoughField}, {"White noise", dotmark.WhiteNoise}} {
			s, err := b.runFields(ctx, field.draw, size)
			if err != nil {
				return "", err
			}
			rows = append(rows, []string{square(size), field.name, seconds(s.seconds), fmt.Sprintf("%.0f", s.iterations), fraction(s.gap), megabytes(s.peakBytes)})
		}
	}
	return markdown(rows) + "\nThree pairs of each field, from seeds 0 to 5, read as CSV.\n", nil
}

// solversTable compares the solvers at the default tolerance.
func (b *bench) solversTable(ctx context.Context, sizes []int) (string, error) {
	rows := [][]string{{"Grid", "Solver", "Time", "Error", "Certified gap", "Peak memory"}}
	add := func(size int, name string, s summary) {
		rows = append(rows, []string{square(size), name, seconds(s.seconds), fraction(s.miss), fraction(s.gap), megabytes(s.peakBytes)})
	}
	for n, size := range sizes {
		solvers := b.solvers
		if n == 0 {
			solvers = slices.Concat(solvers, b.baselines)
			if err := b.learnExact(ctx, size); err != nil {
				return "", err
			}
		}
		for _, solver := range solvers {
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
	return markdown(rows) + b.pairNames(), nil
}

func (b *bench) pairNames() string {
	var pairs []string
	for _, p := range b.chosen {
		pairs = append(pairs, p.source+" → "+p.target)
	}
	return "\nDOTmark pairs " + strings.Join(pairs, ", ") + ".\n"
}

// method says how a table was measured, and on what.
func (b *bench) method() string {
	machine := []string{runtime.GOOS + "/" + runtime.GOARCH, fmt.Sprint(runtime.GOMAXPROCS(0), " cores"), runtime.Version()}
	cpuinfo, _ := os.ReadFile("/proc/cpuinfo")
	if model := regexp.MustCompile(`model name\s*: (.*)`).FindSubmatch(cpuinfo); model != nil {
		machine[0] = string(model[1]) + ", " + machine[0]
	}
	if b.kernel != "" {
		machine = append(machine, b.kernel+" kernel")
	}
	return "Times are for the whole process. Times and iterations are means over the pairs; the rest are the worst.\nMeasured on " +
		strings.Join(machine, ", ") + "."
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
