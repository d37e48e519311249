package ot

import (
	"context"

	"github.com/otcolor/otcolor/internal/simd"
	"github.com/otcolor/otcolor/ot/internal/band"
)

// An engine runs the iterations between two restarts. Everything else in the
// solver is the same for every device.
type engine interface {
	Run(context.Context, *band.State, band.Epoch) error
	// Name says what ran the last epoch, or else what would have.
	Name() string
	Close() error
}

// openEngine returns the engine for a problem with the given number of bins.
func openEngine(device Device, bins int) (engine, error) {
	cpu := band.NewCPU(simd.Best())
	switch device {
	case Auto:
		return withGPU(cpu, bins), nil
	case CUDA:
		return openGPU()
	}
	return cpu, nil
}
