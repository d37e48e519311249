// Package distance is the command that measures the transport distance between
// grey images, grids or points.
package distance

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/otcolor/otcolor/cmd/otcolor/internal/cli"
	"github.com/otcolor/otcolor/internal/atomicfile"
	"github.com/otcolor/otcolor/internal/samefile"
	"github.com/otcolor/otcolor/ot"
	flows "github.com/otcolor/otcolor/recover"
)

// A job is one run of "otcolor distance".
type job struct {
	*cli.App
	paths         [2]string
	size          gridShape // zero keeps the inputs' own
	points        bool
	solver        solverName // empty leaves the choice open
	tolerance     float64
	maxIterations int // 0 is the solver's default
	planPath      string
}

// A jsonReport is what --json prints.
type jsonReport struct {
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

// Command returns "otcolor distance".
func Command(a *cli.App) *cli.Command {
	j := &job{App: a, tolerance: 1e-3}
	return &cli.Command{
		Name:    "distance",
		Summary: "prints the cost of moving one distribution onto another",
		Forms:   []string{"A B", "--points A B"},
		About: `A and B are grey images or CSV grids of one shape, or - for standard input.
Each is scaled to a total mass of 1. The cost is the mean squared distance that
the mass travels, in bin widths: the square of the 2-Wasserstein distance.`,
		Groups: []cli.Group{cli.NewGroup("Distance",
			cli.Flag{Name: "size", Value: "N", Set: j.size.set, Text: "Sum both into N by N bins. WxH gives W by H."},
			cli.Switch(&j.points, "points", `Read CSV rows of coordinates. A column named "weight" holds the weights.`),
			cli.Flag{Name: "solver", Value: "NAME", Set: j.solver.set, Choices: usualSolvers,
				Text: "Use " + cli.Either(usualSolvers) + " (default: hot, or for most point lists exact)."},
			cli.Flag{Name: "tol", Value: "N", Set: j.setTolerance,
				Text: "Stop when the cost is proven to be within this fraction of the optimum (default 1e-3)."},
			cli.Whole(&j.maxIterations, "max-iterations", 1, math.MaxInt32, "Give up after N iterations: print the cost so far and exit with status 1."),
			cli.Path(&j.planPath, "plan", "Write the moves as CSV rows: source,target,mass."),
		)},
		Examples: []string{
			"otcolor distance before.png after.png --size 128",
			"otcolor distance a.csv b.csv --solver exact --plan plan.csv --json",
			"otcolor distance --points shops.csv homes.csv",
		},
		Notes: `To compare methods on small problems, --solver also takes primal-admm,
entropic-admm, penalty, admm-penalty, alm, interior and neural. They are much
slower, and neural needs a looser tolerance, such as --tol 0.1.`,
		Run: j.run,
	}
}

func (j *job) setTolerance(s string) (err error) {
	if j.tolerance, err = strconv.ParseFloat(s, 64); err != nil || !(j.tolerance > 0 && j.tolerance < 1) {
		return errors.New("use a number between 0 and 1 such as 1e-4, or --solver exact")
	}
	return nil
}

func (j *job) run(ctx context.Context, paths []string) error {
	if err := j.check(paths); err != nil {
		return err
	}
	var result *ot.Result
	measure := func() (err error) {
		if j.points {
			result, err = j.measurePoints(ctx)
		} else {
			result, err = j.measureGrids(ctx)
		}
		return err
	}
	var err error
	if j.planPath == "" {
		err = measure()
	} else {
		// Opening the plan first finds a bad path before a long solve.
		err = atomicfile.Write(ctx, j.planPath, func(w io.Writer) error {
			if err := measure(); err != nil {
				return err
			}
			return writePlan(w, result)
		})
	}
	if err != nil {
		return err
	}
	return j.report(result)
}

func (j *job) check(paths []string) error {
	switch {
	case len(paths) != 2:
		return cli.Usagef("give two files to compare, not %d", len(paths))
	case paths[0] == cli.Stdio && paths[1] == cli.Stdio:
		return cli.Usagef("only one file can be standard input")
	case j.points && j.size != gridShape{}:
		return cli.Usagef("--size is for grids; drop it or --points")
	case j.solver == solverExact && j.maxIterations > 0:
		return cli.Usagef("--solver exact always runs to the end; drop --max-iterations")
	case j.Device == ot.CUDA && j.solver != "" && j.solver != solverHOT && j.solver != solverADMM:
		return cli.Usagef("--solver %s runs only on the CPU; drop --device cuda", j.solver)
	case j.planPath == cli.Stdio:
		return cli.Usagef("standard output is for the cost; give --plan a file name")
	}
	j.paths = [2]string(paths)
	return j.checkPlanPath()
}

// checkPlanPath refuses a plan that would replace an input, under any name.
func (j *job) checkPlanPath() error {
	var inputs samefile.Inputs
	cli.AddInput(&inputs, j.paths[0])
	cli.AddInput(&inputs, j.paths[1])
	if _, taken := inputs.Find(j.planPath); taken {
		return cli.Usagef("--plan %s would replace an input; choose another name", j.planPath)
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
func (j *job) report(result *ot.Result) error {
	j.EndProgress()
	bounds := squaredBounds(result.Bounds)
	solver := cmp.Or(j.solver, solverHOT)
	if j.points && result.Status == ot.Optimal { // as points on a line always are
		solver = solverExact
	}
	j.Verbosef("%s: %v after %d iterations; the optimum is between %.12g and %.12g (gap %.2g)",
		strings.TrimSpace(string(solver)+" "+result.Kernel), result.Status, result.Iterations, bounds.LowerBound, bounds.Cost, bounds.Gap())
	var err error
	if j.JSON {
		err = j.PrintJSON(jsonReport{
			Cost: bounds.Cost, LowerBound: bounds.LowerBound, Gap: bounds.Gap(),
			Iterations: result.Iterations, Status: result.Status, Solver: solver,
			Rows: j.size.rows, Cols: j.size.cols, KKTResidual: result.KKTResidual, Kernel: result.Kernel,
		})
	} else {
		err = j.Print(fmt.Sprintf("%.12g\n", bounds.Cost))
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
