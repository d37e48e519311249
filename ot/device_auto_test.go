//go:build cuda

package ot

import (
	"errors"
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/otcolor/otcolor/internal/cudatest"
	"github.com/otcolor/otcolor/ot/internal/band"
)

// noiseModel returns random masses on a square grid.
func noiseModel(side int) *model {
	r := rand.New(rand.NewPCG(1, 2))
	p := GridProblem{Grid: UnitGrid(side, side)}
	for range side * side {
		p.Source, p.Target = append(p.Source, r.ExpFloat64()), append(p.Target, r.ExpFloat64())
	}
	return &reduce(p).model
}

func TestCUDAAutoChoosesForEachLevel(t *testing.T) {
	standIn := cudatest.Load(t)
	e, err := openEngine(Auto, gpuBins)
	if err != nil {
		t.Fatal(err)
	}
	for _, side := range []int{256, 512} {
		m := noiseModel(side)
		state := &newIterate(m, m.separableGuess()).state
		state.UseScaledSteps(1)
		if err := e.Run(t.Context(), state, band.Epoch{Iterations: 1}); err != nil {
			t.Fatal(err)
		}
		if calls, want := standIn.Counts().Calls, side == 512; (calls > 0) != want || (e.Name() == "cuda") != want {
			t.Errorf("%d² ran on %s, with %d driver calls", side, e.Name(), calls)
		}
	}
	if err := e.Close(); err != nil {
		t.Error(err)
	}
}

func TestCUDAAutoFallsBackWithTheSameAnswer(t *testing.T) {
	standIn := cudatest.Load(t)
	const side = 32
	solve := func(settings cudatest.Settings, leastBins int) (best guess, kernel string, err error) {
		standIn.Reset(settings)
		e, _ := openEngine(Auto, gpuBins)
		e.(*autoEngine).leastBins = leastBins
		s := newSolver(UnitGrid(side, side), Options{})
		s.engine = e
		l, err := s.solve(t.Context(), noiseModel(side), 0)
		if err = errors.Join(err, e.Close()); err != nil {
			return guess{}, "", err
		}
		return l.best, e.Name(), nil
	}
	want, cpu, err := solve(cudatest.Settings{}, gpuBins)
	if err != nil {
		t.Fatal(err)
	}
	for name, c := range map[string]struct {
		settings cudatest.Settings
		kernel   string
		launches bool
	}{
		"a sound GPU":            {cudatest.Settings{}, "cuda", true},
		"no GPU":                 {cudatest.Settings{NoDevices: 1}, cpu, false},
		"an old GPU":             {cudatest.Settings{Major: 5}, cpu, false},
		"no memory":              {cudatest.Settings{MemoryLimit: 1}, cpu, false},
		"memory for a small one": {cudatest.Settings{MemoryLimit: 300 << 10}, cpu, true},
	} {
		got, kernel, err := solve(c.settings, 16*16)
		counts := standIn.Counts()
		if err != nil || kernel != c.kernel || (counts.Launches > 0) != c.launches || counts.Live != 0 || counts.Abandoned != 0 {
			t.Errorf("%s: ran on %q with error %v, and left %+v", name, kernel, err, counts)
		}
		if !reflect.DeepEqual(got, want) {
			t.Errorf("%s: the answer is not the CPU's", name)
		}
	}
	if _, _, err := solve(cudatest.Settings{FailCall: 200, FailResult: cudatest.Unknown}, 16*16); err == nil {
		t.Error("a failure in the middle of an epoch went unreported")
	}
}
