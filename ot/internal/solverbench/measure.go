package main

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/otcolor/otcolor/internal/dotmark"
	"github.com/otcolor/otcolor/ot/simplex"
)

// rounding is the relative precision of the known costs.
const rounding = 1e-10

type pair struct{ source, target string }

type problem struct {
	pair
	size int
}

// A bench runs programs on the chosen pairs.
type bench struct {
	config
	scratch, otcolor string
	chosen           []pair
	exact            map[problem]float64
	peerRuns         map[int]summary // by size, for both tables
	kernel           string
}

func newBench(c config, scratch string) (*bench, error) {
	b := &bench{
		config: c, scratch: scratch, otcolor: filepath.Join(scratch, "otcolor.exe"),
		exact: map[problem]float64{}, peerRuns: map[int]summary{},
	}
	if c.dotmark == "" {
		return b, nil
	}
	cases, err := dotmark.Cases(c.dotmark)
	if err != nil {
		return nil, err
	}
	for _, known := range cases {
		p := pair{known.Source, known.Target}
		b.exact[problem{p, known.Size}] = known.Cost
		if strings.HasPrefix(p.source, c.pairs) && !slices.Contains(b.chosen, p) {
			b.chosen = append(b.chosen, p)
		}
	}
	if b.chosen == nil {
		return nil, fmt.Errorf("no source in exact.csv starts with %q", c.pairs)
	}
	return b, nil
}

// A summary is one program's record over the pairs at one size.
type summary struct {
	seconds, iterations float64 // means
	gap, miss           float64 // the worst; miss is NaN if a cost is not known
	peakBytes           int64   // the worst
}

// An outcome is what one run printed and used.
type outcome struct {
	Cost       float64
	LowerBound float64 `json:"lower_bound"`
	Gap        float64
	Iterations int
	Kernel     string

	seconds   float64
	peakBytes int64
}

func (b *bench) summarise(name string, pairs []pair, size int, solve func(pair) (outcome, error)) (s summary, err error) {
	for _, p := range pairs {
		o, err := solve(p)
		if err != nil {
			return s, fmt.Errorf("%s on %s and %s at %d²: %w", name, p.source, p.target, size, err)
		}
		log.Printf("%s, %s and %s at %d²: %.3f s", name, p.source, p.target, size, o.seconds)
		miss := math.NaN()
		if exact, known := b.exact[problem{p, size}]; known {
			if o.LowerBound > exact*(1+rounding) || o.Cost < exact*(1-rounding) {
				return s, fmt.Errorf("%s on %s and %s at %d²: %v to %v misses the exact cost %v", name, p.source, p.target, size, o.LowerBound, o.Cost, exact)
			}
			miss = math.Abs(o.Cost-exact) / exact
		}
		s.seconds += o.seconds / float64(len(pairs))
		s.iterations += float64(o.Iterations) / float64(len(pairs))
		s.gap, s.miss, s.peakBytes = max(s.gap, o.Gap), max(s.miss, miss), max(s.peakBytes, o.peakBytes)
	}
	return s, nil
}

// runSolver measures "otcolor distance". A timeout of 0 is none.
func (b *bench) runSolver(ctx context.Context, solver string, size int, timeout time.Duration, flags ...string) (summary, error) {
	return b.summarise(solver, b.chosen, size, func(p pair) (outcome, error) {
		args := append([]string{"--solver", solver, "--size", strconv.Itoa(size)}, flags...)
		return b.distance(ctx, timeout, append(args, "--", filepath.Join(b.dotmark, p.source+".png"), filepath.Join(b.dotmark, p.target+".png"))...)
	})
}

// runFields measures the default solver on three pairs of random fields.
func (b *bench) runFields(ctx context.Context, draw func(size int, seed uint64) []float64, size int) (summary, error) {
	var seed uint64
	return b.summarise("hot", []pair{{"0", "1"}, {"2", "3"}, {"4", "5"}}, size, func(p pair) (outcome, error) {
		source, sourceErr := b.writeCSV(p.source, draw(size, seed), size)
		target, targetErr := b.writeCSV(p.target, draw(size, seed+1), size)
		if err := errors.Join(sourceErr, targetErr); err != nil {
			return outcome{}, err
		}
		seed += 2
		return b.distance(ctx, 0, "--plan", filepath.Join(b.scratch, "plan"), "--", source, target)
	})
}

func (b *bench) distance(ctx context.Context, timeout time.Duration, args ...string) (outcome, error) {
	o, stdout, err := b.execute(ctx, timeout, b.otcolor, append([]string{"distance", "--json", "--device=cpu"}, args...)...)
	if err == nil {
		err = json.Unmarshal(stdout, &o)
	}
	if o.Kernel != "" {
		b.kernel = o.Kernel
	}
	return o, err
}

// learnExact has the exact solver fill in the costs that are not on record at a size.
func (b *bench) learnExact(ctx context.Context, size int) error {
	for _, p := range b.chosen {
		if _, known := b.exact[problem{p, size}]; known {
			continue
		}
		grids, err := dotmark.Case{Source: p.source, Target: p.target, Size: size}.Problem(b.dotmark)
		if err != nil {
			return err
		}
		exact, err := simplex.SolveGrid(ctx, grids, simplex.Options{})
		if err != nil {
			return err
		}
		b.exact[problem{p, size}] = exact.Cost
	}
	return nil
}

func (b *bench) hasPeer(size int) bool { return b.peer != "" && size <= b.peerMax }

func (b *bench) runPeer(ctx context.Context, size int) (summary, error) {
	if s, done := b.peerRuns[size]; done {
		return s, nil
	}
	s, err := b.summarise("LEMON", b.chosen, size, func(p pair) (outcome, error) {
		source, sourceErr := b.writeGrid(p.source, size)
		target, targetErr := b.writeGrid(p.target, size)
		if err := errors.Join(sourceErr, targetErr); err != nil {
			return outcome{}, err
		}
		o, stdout, err := b.execute(ctx, 0, b.peer, source, target)
		if err == nil {
			_, err = fmt.Sscan(string(stdout), &o.Cost)
		}
		o.LowerBound = o.Cost
		return o, err
	})
	b.peerRuns[size] = s
	return s, err
}

func (b *bench) writeGrid(name string, size int) (path string, err error) {
	grid, err := dotmark.Grid(b.dotmark, name, size)
	if err != nil {
		return "", err
	}
	return b.writeCSV(name, grid, size)
}

func (b *bench) writeCSV(name string, grid []float64, size int) (path string, err error) {
	var text []byte
	for row := range slices.Chunk(grid, size) {
		for _, mass := range row {
			text = append(strconv.AppendInt(text, int64(mass), 10), ',')
		}
		text[len(text)-1] = '\n'
	}
	path = filepath.Join(b.scratch, name+".csv")
	return path, os.WriteFile(path, text, 0o666)
}

// execute returns the best wall time of a whole process, and its peak memory.
func (b *bench) execute(ctx context.Context, timeout time.Duration, program string, args ...string) (o outcome, stdout []byte, err error) {
	o, stdout, err = executeOnce(ctx, timeout, program, args)
	for n := 1; n < b.runs && err == nil && o.seconds < 2; n++ {
		var again outcome
		again, _, err = executeOnce(ctx, timeout, program, args)
		o.seconds, o.peakBytes = min(o.seconds, again.seconds), max(o.peakBytes, again.peakBytes)
	}
	return o, stdout, err
}

func executeOnce(ctx context.Context, timeout time.Duration, program string, args []string) (outcome, []byte, error) {
	if timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, timeout)
		defer cancel()
	}
	var stderr bytes.Buffer
	cmd, start := exec.CommandContext(ctx, program, args...), time.Now()
	cmd.Stderr = &stderr
	stdout, err := cmd.Output()
	if err != nil {
		return outcome{}, nil, cmp.Or(ctx.Err(), fmt.Errorf("%w: %s", err, bytes.TrimSpace(stderr.Bytes())))
	}
	return outcome{seconds: time.Since(start).Seconds(), peakBytes: peakBytes(cmd.ProcessState)}, stdout, nil
}
