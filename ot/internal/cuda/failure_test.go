//go:build cuda

package cuda

import (
	"errors"
	"strings"
	"testing"
	"unsafe"

	"github.com/otcolor/otcolor/internal/cudatest"
	"github.com/otcolor/otcolor/ot/internal/band"
)

// wholeLife opens an engine, runs a level of each kind and closes it.
func wholeLife(t *testing.T) (useErr, closeErr error) {
	e, err := Open()
	if err != nil {
		return err, nil
	}
	if err = e.Run(t.Context(), randomState(grid(2, 3), 1, true), band.Epoch{Iterations: 2}); err == nil {
		err = e.Run(t.Context(), randomState(grid(9, 3), 1, false), band.Epoch{Iterations: queuedIterations})
	}
	return err, e.Close()
}

func TestCUDAFailureOfEveryCall(t *testing.T) {
	standIn := cudatest.Load(t)
	check(t, errors.Join(wholeLife(t)))
	calls := standIn.Counts().Calls
	t.Logf("%d calls", calls)

	struck := map[string]bool{symbols[cuGetErrorName]: true} // called only on failure, and fails for Unknown
	for _, result := range []int64{cudatest.Unknown, cudatest.OutOfMemory, cudatest.LaunchFailed} {
		for n := int64(1); n <= calls; n++ {
			standIn.Reset(cudatest.Settings{FailCall: n, FailResult: result})
			useErr, closeErr := wholeLife(t)
			name, counts := standIn.FailedCall(), standIn.Counts()
			struck[name] = true
			if err := errors.Join(useErr, closeErr); err == nil || !strings.Contains(err.Error(), name+" returned") {
				t.Fatalf("call %d, %s, returned %d, and the error is %v", n, name, result, err)
			}
			// Without a working context, only its release can free what it holds.
			cannotFree := result == cudatest.LaunchFailed || closeErr != nil && name == symbols[cuCtxPushCurrent]
			if counts.Live != 0 || counts.Abandoned != 0 && !cannotFree || standIn.Mistakes() != "" {
				t.Fatalf("call %d, %s, returned %d, which left %+v\n%s", n, name, result, counts, standIn.Mistakes())
			}
		}
	}
	for _, symbol := range symbols {
		if !struck[symbol] {
			t.Errorf("%s was never made to fail", symbol)
		}
	}
}

func TestCUDAOpenSaysWhatIsMissing(t *testing.T) {
	standIn := cudatest.Load(t)
	for _, c := range []struct {
		settings cudatest.Settings
		want     string
	}{
		{cudatest.Settings{FailCall: 1, FailResult: cudatest.NoDevice}, "the NVIDIA driver found no GPU"},
		{cudatest.Settings{NoDevices: 1}, "the NVIDIA driver found no GPU"},
		{cudatest.Settings{FailCall: 1, FailResult: cudatest.StubLibrary}, "no NVIDIA driver was found, only the CUDA toolkit's stub of it"},
		{cudatest.Settings{FailCall: 1, FailResult: cudatest.OutOfMemory}, "the NVIDIA driver did not start: cuInit returned CUDA_ERROR_OUT_OF_MEMORY, code 2"},
		{cudatest.Settings{Major: 5}, "the GPU has compute capability 5.0, and 6.0 is needed"},
	} {
		standIn.Reset(c.settings)
		if _, err := Open(); err == nil || err.Error() != c.want {
			t.Errorf("with %+v: got %v, want %s", c.settings, err, c.want)
		}
	}
}

func TestCUDAOutOfMemoryLeavesTheState(t *testing.T) {
	standIn := cudatest.Load(t)
	standIn.Reset(cudatest.Settings{MemoryLimit: 200 << 10})
	s := randomState(grid(32, 32), 1, false)
	if err := openForTest(t).Run(t.Context(), s, band.Epoch{Iterations: 2}); !errors.Is(err, ErrOutOfMemory) {
		t.Errorf("got %v, want ErrOutOfMemory", err)
	}
	compare(t, s, randomState(grid(32, 32), 1, false))
}

// The other tests are worth only as much as the stand-in notices.
func TestCUDAStandInNoticesMistakes(t *testing.T) {
	standIn := cudatest.Load(t)
	launch := func(k kernel, change func(*shape, *kernelArgs)) func(*Engine, *kernelArgs) {
		return func(e *Engine, args *kernelArgs) {
			s := args.shape(k)
			change(&s, args)
			e.gpu.launch(k, s, args)
		}
	}
	for want, mistake := range map[string]func(*Engine, *kernelArgs){
		"out of bounds":       launch(gather, func(s *shape, _ *kernelArgs) { s.blocksX++ }),
		"a grid is empty":     launch(gather, func(s *shape, _ *kernelArgs) { s.blocksY = 1 << 16 }),
		"a block is empty":    launch(gather, func(s *shape, _ *kernelArgs) { s.threads = 1025 }),
		"launch bounds":       launch(gather, func(s *shape, _ *kernelArgs) { s.threads++ }),
		"the read-only cache": launch(bandPass, func(_ *shape, a *kernelArgs) { a.legs[0].arrays[mass] = a.legs[0].arrays[unmet] }),
		"no entry of that name": func(e *Engine, _ *kernelArgs) {
			e.gpu.create(cuModuleGetFunction, e.gpu.module, uintptr(unsafe.Pointer(cString("band"))))
		},
		"differ in size": func(e *Engine, _ *kernelArgs) {
			e.gpu.do(cuLaunchKernel, e.gpu.kernels[gather], 1, 1, 1, 1, 1, 1, 0, e.gpu.stream, 0, 0)
		},
		"differs from the source's": func(e *Engine, _ *kernelArgs) {
			e.gpu.create(cuModuleLoadData, uintptr(unsafe.Pointer(cString(strings.Replace(ptx, "_param_0[", "_param_0[1", 1)))))
		},
		"a copy is outside": func(e *Engine, _ *kernelArgs) {
			b := e.buffers[0][own]
			e.gpu.upload(t.Context(), b, scattered{make([]byte, b.size+1)})
		},
		"no context is current": func(e *Engine, _ *kernelArgs) {
			otherThread := make(chan error)
			go func() { otherThread <- e.gpu.call(cuStreamSynchronize, e.gpu.stream) }()
			e.gpu.err = <-otherThread
		},
	} {
		e, err := Open()
		check(t, err)
		s := randomState(grid(8, 8), 1, false)
		check(t, e.Run(t.Context(), s, band.Epoch{Iterations: 1}))
		err = e.gpu.use(func() {
			mistake(e, e.arguments(s))
			e.gpu.wait(t.Context())
		})
		if err == nil || !strings.Contains(standIn.Mistakes(), want) {
			t.Errorf("want %q, got %v and %q", want, err, standIn.Mistakes())
		}
		_ = e.Close() // fails after a fault
		standIn.Reset(cudatest.Settings{})
	}

	g, err := openGPU(1)
	check(t, err)
	check(t, g.use(func() { g.reserve(new(buffer), 1) }))
	check(t, g.close())
	if counts := standIn.Counts(); counts.Abandoned != 1 {
		t.Errorf("a leak left %+v", counts)
	}
	standIn.Reset(cudatest.Settings{})
}
