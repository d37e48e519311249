package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/otcolor/otcolor/internal/atomicfile"
	"github.com/otcolor/otcolor/internal/samefile"
	"github.com/otcolor/otcolor/ot"
	flows "github.com/otcolor/otcolor/recover"
)

const distanceUsage = `otcolor distance prints the cost of moving one distribution onto another.

Usage:
    otcolor distance A B
    otcolor distance --points A B

A and B are grey images or CSV grids of one shape, or - for standard input.
Each is scaled to a total mass of 1. The cost is the mean squared distance that
the mass travels, in bin widths: the square of the 2-Wasserstein distance.

Distance:
    --size N            Sum both into N by N bins. WxH gives W by H.
    --points            Read CSV rows of coordinates. A column named "weight"
                        holds the weights.
    --solver NAME       Use hot, exact, admm, sinkhorn or greenkhorn (default:
                        hot, or for most point lists exact).
    --tol N             Stop when the cost is proven to be within this fraction
                        of the optimum (default 1e-3).
    --max-iterations N  Give up after N iterations: print the cost so far and
                        exit with status 1.
    --plan FILE         Write the moves as CSV rows: source,target,mass.

` + commonUsage + `
Examples:
    $ otcolor distance before.png after.png --size 128
    $ otcolor distance a.csv b.csv --solver exact --plan plan.csv --json
    $ otcolor distance --points shops.csv homes.csv

To compare methods on small problems, --solver also takes primal-admm,
entropic-admm, penalty, admm-penalty, alm and interior. They are much slower.
`

// A distanceJob is one run of "otcolor distance".
type distanceJob struct {
	*app
	paths         [2]string
	size          gridShape // zero keeps the inputs' own
	points        bool
	solver        solverName // empty leaves the choice open
	tolerance     float64
	maxIterations int // 0 is the solver's default
	planPath      string
}

// A distanceReport is what --json prints.
type distanceReport struct {
	Cost        float64    `json:"cost"`
	LowerBound  float64    `json:"lower_bound"`
	Gap         float64    `json:"gap"`
	Iterations  int        `json:"iterations"`
	Status      ot.Status  `json:"status"`
	Solver      solverName `json:"solver"`
	Rows        int        `json:"rows,omitzero"`
	Cols        int        `json:"cols,omitzero"`
	KKTResidual float64    `json:"kkt_residual,omitzero"`
	Kernel      string     `json:"kernel,omitzero"`
}

func runDistance(ctx context.Context, a *app, args []string) error {
	job := &distanceJob{app: a, tolerance: 1e-3}
	if err := job.parseArgs(args); err != nil {
		return err
	}
	var result *ot.Result
	measure := func() (err error) {
		if job.points {
			result, err = job.measurePoints(ctx)
		} else {
			result, err = job.measureGrids(ctx)
		}
		return err
	}
	var err error
	if job.planPath == "" {
		err = measure()
	} else {
		// Opening the plan first finds a bad path before a long solve.
		err = atomicfile.Write(ctx, job.planPath, func(w io.Writer) error {
			if err := measure(); err != nil {
				return err
			}
			return writePlan(w, result)
		})
	}
	if err != nil {
		return err
	}
	return job.report(result)
}

func (j *distanceJob) parseArgs(args []string) error {
	flags := j.flagSet()
	flags.Func("size", "", j.size.set)
	flags.BoolVar(&j.points, "points", false, "")
	flags.Func("solver", "", j.solver.set)
	flags.Func("tol", "", func(s string) (err error) {
		if j.tolerance, err = strconv.ParseFloat(s, 64); err != nil || !(j.tolerance > 0 && j.tolerance < 1) {
			return errors.New("use a number between 0 and 1 such as 1e-4, or --solver exact")
		}
		return nil
	})
	intFlag(flags, &j.maxIterations, "max-iterations", "", 1, math.MaxInt32)
	pathFlag(flags, &j.planPath, "plan", "")
	paths, err := j.parse(flags, args, distanceUsage)
	switch {
	case err != nil:
		return err
	case len(paths) != 2:
		return usagef("give two files to compare, not %d", len(paths))
	case paths[0] == stdio && paths[1] == stdio:
		return usagef("only one file can be standard input")
	case j.points && flags.Changed("size"):
		return usagef("--size is for grids; drop it or --points")
	case j.solver == solverExact && j.maxIterations > 0:
		return usagef("--solver exact always runs to the end; drop --max-iterations")
	case j.device == ot.CUDA && j.solver != "" && j.solver != solverHOT && j.solver != solverADMM:
		return usagef("--solver %s runs only on the CPU; drop --device cuda", j.solver)
	case j.planPath == stdio:
		return usagef("standard output is for the cost; give --plan a file name")
	}
	j.paths = [2]string(paths)
	return j.checkPlanPath()
}

// checkPlanPath refuses a plan that would replace an input, under any name.
func (j *distanceJob) checkPlanPath() error {
	var inputs samefile.Inputs
	addInput(&inputs, j.paths[0])
	addInput(&inputs, j.paths[1])
	if _, taken := inputs.Find(j.planPath); taken {
		return usagef("--plan %s would replace an input; choose another name", j.planPath)
	}
	return nil
}

func writePlan(w io.Writer, result *ot.Result) (err error) {
	plan := result.Plan
	if plan == nil {
		if plan, err = flows.Plan(result.Flow); err != nil {
			return err
		}
	}
	_, err = io.WriteString(w, "source,target,mass\n")
	var row []byte
	for i := 0; i < len(plan) && err == nil; i++ {
		row = append(strconv.AppendInt(row[:0], int64(plan[i].From), 10), ',')
		row = append(strconv.AppendInt(row, int64(plan[i].To), 10), ',')
		row = append(strconv.AppendFloat(row, plan[i].Mass, 'g', -1, 64), '\n')
		_, err = w.Write(row)
	}
	return err
}

// report prints the result. One that missed the tolerance is still valid, but
// must not pass for success in a script.
func (j *distanceJob) report(result *ot.Result) error {
	j.endProgress()
	bounds := squaredBounds(result.Bounds)
	solver := cmp.Or(j.solver, solverHOT)
	if j.points && result.Status == ot.Optimal { // as points on a line always are
		solver = solverExact
	}
	j.verbosef("%s: %v after %d iterations; the optimum is between %.12g and %.12g (gap %.2g)",
		strings.TrimSpace(string(solver)+" "+result.Kernel), result.Status, result.Iterations, bounds.LowerBound, bounds.Cost, bounds.Gap())
	var err error
	if j.json {
		err = j.printJSON(distanceReport{
			Cost: bounds.Cost, LowerBound: bounds.LowerBound, Gap: bounds.Gap(),
			Iterations: result.Iterations, Status: result.Status, Solver: solver,
			Rows: j.size.rows, Cols: j.size.cols, KKTResidual: result.KKTResidual, Kernel: result.Kernel,
		})
	} else {
		err = j.print(fmt.Sprintf("%.12g\n", bounds.Cost))
	}
	if err == nil && result.Status == ot.IterationLimit {
		err = fmt.Errorf("%s stopped at its limit of %d iterations with a gap of %.2g, not %g; raise --max-iterations or --tol",
			solver, result.Iterations, bounds.Gap(), j.tolerance)
	}
	return err
}

// squaredBounds tightens bounds on a sum of squares, which keeps the gap finite.
func squaredBounds(b ot.Bounds) ot.Bounds {
	return ot.Bounds{Cost: b.Cost, LowerBound: min(max(b.LowerBound, 0), b.Cost)}
}
