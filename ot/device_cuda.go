//go:build cuda

package ot

import (
	"context"
	"errors"
	"fmt"

	"github.com/otcolor/otcolor/ot/internal/band"
	"github.com/otcolor/otcolor/ot/internal/cuda"
)

// gpuBins is the size from which Auto gives a level to the GPU. It is an
// estimate: a CPU solves smaller grids in about the time that a driver takes
// to start.
const gpuBins = 512 * 512

func openGPU() (engine, error) {
	gpu, err := cuda.Open()
	if err != nil {
		return nil, fmt.Errorf("%w: %v", ErrNoDevice, err)
	}
	return gpu, nil
}

// withGPU returns an engine that runs large levels on a GPU if it can, and all
// others on cpu.
func withGPU(cpu engine, bins int) engine {
	if bins < gpuBins {
		return cpu
	}
	return &autoEngine{cpu: cpu, last: cpu, leastBins: gpuBins}
}

type autoEngine struct {
	cpu, gpu  engine // gpu is nil until a level needs it, and once it is given up
	last      engine
	leastBins int
	tried     bool
}

func (a *autoEngine) Run(ctx context.Context, s *band.State, epoch band.Epoch) error {
	large := s.Bins() >= a.leastBins
	if large && !a.tried {
		a.tried = true
		a.gpu, _ = openGPU() // whatever is missing, the CPU serves
	}
	if large && a.gpu != nil {
		// A GPU that fails while it works is reported, not hidden.
		if err := a.gpu.Run(ctx, s, epoch); !errors.Is(err, cuda.ErrOutOfMemory) {
			a.last = a.gpu
			return err
		}
		if err := a.closeGPU(); err != nil {
			return err
		}
	}
	a.last = a.cpu
	return a.cpu.Run(ctx, s, epoch)
}

func (a *autoEngine) Name() string { return a.last.Name() }

func (a *autoEngine) Close() error { return errors.Join(a.closeGPU(), a.cpu.Close()) }

func (a *autoEngine) closeGPU() error {
	gpu := a.gpu
	if a.gpu = nil; gpu == nil {
		return nil
	}
	return gpu.Close()
}
