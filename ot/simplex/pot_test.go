package simplex

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"os/exec"
	"strings"
	"testing"

	"github.com/otcolor/otcolor/ot"
	"github.com/otcolor/otcolor/ot/internal/ottest"
)

// points describes two Gaussian clouds under squared distance.
type points struct {
	sources, targets, dimension int
	weighted                    bool
	shift                       float64 // of the targets along each axis; they are stretched too
}

func (c points) String() string {
	return fmt.Sprintf("%dD,weighted=%v,shift=%v", c.dimension, c.weighted, c.shift)
}

func (c points) problem(random *rand.Rand) ot.MatrixProblem {
	x := fill(c.sources*c.dimension, func(int) float64 { return random.NormFloat64() })
	y := fill(c.targets*c.dimension, func(int) float64 { return random.NormFloat64()*(1+c.shift/4) + c.shift })
	source, target := ones(c.sources), ones(c.targets)
	if c.weighted {
		weight := func(int) float64 { return random.Float64() }
		source, target = fill(c.sources, weight), fill(c.targets, weight)
	}
	return withCosts(source, target, func(from, to int) (sum float64) {
		for k := range c.dimension {
			sum += square(x[from*c.dimension+k] - y[to*c.dimension+k])
		}
		return sum
	})
}

// A potRun is the cost that ot.emd2 finds, and the time inside that call.
type potRun struct{ Cost, Seconds float64 }

func runPOT(t testing.TB, python string, problems ...ot.MatrixProblem) []potRun {
	const script = `
import json, sys, time, numpy as np, ot
def read(n):
    return np.frombuffer(sys.stdin.buffer.read(8 * int(n)), "<f8").copy()
runs = []
for _ in range(int(sys.argv[1])):
    m, n = read(2)
    a, b = read(m), read(n)
    cost = read(m * n).reshape(len(a), len(b))
    start = time.perf_counter()
    value = ot.emd2(a / a.sum(), b / b.sum(), cost, numItermax=10**9)
    runs.append({"Cost": float(value), "Seconds": time.perf_counter() - start})
print(json.dumps(runs))`
	var input bytes.Buffer
	for _, p := range problems {
		for _, values := range [][]float64{{float64(len(p.Source)), float64(len(p.Target))}, p.Source, p.Target, p.Cost} {
			if err := binary.Write(&input, binary.LittleEndian, values); err != nil {
				t.Fatal(err)
			}
		}
	}
	var stderr strings.Builder
	command := exec.CommandContext(t.Context(), python, "-c", script, fmt.Sprint(len(problems)))
	command.Stdin, command.Stderr = &input, &stderr
	output, err := command.Output()
	var runs []potRun
	if err := errors.Join(err, json.Unmarshal(output, &runs)); err != nil {
		t.Fatal(err, stderr.String())
	}
	return runs
}

func TestCostsMatchPOT(t *testing.T) {
	t.Parallel()
	python, side := ottest.POT(t), 2000
	if testing.Short() {
		side = 300
	}
	random := rand.New(rand.NewPCG(13, 13))
	problems := []ot.MatrixProblem{
		points{side, side, 2, false, 0}.problem(random),
		points{side, side, 2, true, 4}.problem(random),
		points{side, side, 10, true, 0}.problem(random),
	}
	for i, want := range runPOT(t, python, problems...) {
		if got := solved(t, problems[i]).Cost; !near(got, want.Cost, 1e-9) {
			t.Errorf("problem %d: cost %v, POT has %v", i, got, want.Cost)
		}
	}
}

// BenchmarkAgainstPOT reports how many times faster than ot.emd2 Solve is on
// 2,000 points a side.
func BenchmarkAgainstPOT(b *testing.B) {
	python := ottest.POT(b)
	for _, dimension := range []int{2, 3, 10, 50} {
		for _, c := range []points{{weighted: false}, {weighted: true}, {weighted: false, shift: 4}, {weighted: true, shift: 4}} {
			c.sources, c.targets, c.dimension = 2000, 2000, dimension
			b.Run(c.String(), func(b *testing.B) {
				p := c.problem(rand.New(rand.NewPCG(14, 14)))
				peer := runPOT(b, python, p)[0]
				for b.Loop() {
					if r, err := Solve(b.Context(), p, Options{}); err != nil || !near(r.Cost, peer.Cost, 1e-9) {
						b.Fatalf("error %v, or a cost other than POT's %v", err, peer.Cost)
					}
				}
				b.ReportMetric(peer.Seconds/(b.Elapsed().Seconds()/float64(b.N)), "x-POT")
			})
		}
	}
}
