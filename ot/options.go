package ot

import (
	"errors"
	"fmt"
	"math"
)

// Options tune [Solve]. The zero value asks for the defaults.
type Options struct {
	// Tolerance is the certified relative gap, [Bounds.Gap], at which to
	// stop. It lies in (0, 1); the default is 1e-3.
	Tolerance float64
	// AbsTolerance also stops the run when Cost − LowerBound is this small,
	// which matters when the optimum is at or near zero. With h the grid's
	// least spacing, the default is to stop at a gap of Tolerance × (h/10)², or
	// once the cost itself is under Tolerance × h², as it is for histograms
	// that are nearly the same.
	AbsTolerance float64
	// KKTTolerance, if set, also stops the run when the paper's relative KKT
	// residual is this small. That proves nothing about the gap, and keeps the
	// full grid to steps on single arcs, which can be far slower.
	KKTTolerance float64
	// SkipResidual leaves [Result.KKTResidual] at 0, which saves a pass that only a loose solve
	// on a small grid would notice.
	SkipResidual bool
	// MaxIterations limits the iterations over all grid levels together. The
	// default is 1,000,000.
	MaxIterations int
	// Method is the iteration to run. The default is HOT.
	Method Method
	// Device is where to run it. The default is Auto.
	Device Device
	// Progress, if set, is called on the caller's goroutine each time the
	// bounds are computed.
	Progress func(Progress)
}

func (o Options) validate() error {
	finite := func(x float64) bool { return x >= 0 && !math.IsInf(x, 1) }
	switch {
	case !(o.Tolerance >= 0 && o.Tolerance < 1):
		return fmt.Errorf("%w: tolerance %v is not between 0 and 1", ErrInvalid, o.Tolerance)
	case !finite(o.AbsTolerance):
		return fmt.Errorf("%w: absolute tolerance %v is negative or not finite", ErrInvalid, o.AbsTolerance)
	case !finite(o.KKTTolerance):
		return fmt.Errorf("%w: KKT tolerance %v is negative or not finite", ErrInvalid, o.KKTTolerance)
	case o.MaxIterations < 0:
		return fmt.Errorf("%w: iteration limit %d is negative", ErrInvalid, o.MaxIterations)
	case o.Method < HOT || o.Method > ADMM:
		return fmt.Errorf("%w: unknown method %d", ErrInvalid, o.Method)
	case o.Device < Auto || o.Device > CUDA:
		return fmt.Errorf("%w: unknown device %d", ErrInvalid, o.Device)
	}
	return nil
}

// Method chooses the iteration that [Solve] runs.
type Method int

const (
	// HOT is the Halpern iteration with restarts. It takes the paper's step on
	// the coarsest grid, and on finer ones scales each arc's step to its mass,
	// which needs several times fewer iterations. From 64×64 bins, unless the
	// mass is scattered, it steps whole lines and solves for the potentials by
	// multigrid, which needs tens of iterations at any size. That runs on the
	// CPU, whatever the Device.
	HOT Method = iota
	// UniformHOT keeps to the paper's step, one σ for all arcs, on every grid.
	UniformHOT
	// ADMM is the paper's baseline: generalised ADMM with ρ = 1.7, and one σ.
	ADMM
)

// Device chooses the processor on which [Solve] iterates.
type Device int

const (
	// Auto uses a GPU when the build has the cuda tag, one is present and the
	// problem is large enough to gain; otherwise it uses the CPU.
	Auto Device = iota
	// CPU never uses a GPU.
	CPU
	// CUDA uses an NVIDIA GPU, or fails with [ErrNoDevice].
	CUDA
)

// ErrNoDevice is wrapped by the error for a [Device] that cannot be used. The
// message says whether the build tag, the driver or the device is missing.
var ErrNoDevice = errors.New("CUDA is not available")

var deviceNames = [...]string{Auto: "auto", CPU: "cpu", CUDA: "cuda"}

// String returns "auto", "cpu" or "cuda".
func (d Device) String() string {
	if d < Auto || d > CUDA {
		return fmt.Sprintf("Device(%d)", int(d))
	}
	return deviceNames[d]
}

// MarshalText returns the device's String.
func (d Device) MarshalText() ([]byte, error) { return []byte(d.String()), nil }

// UnmarshalText sets d from "auto", "cpu" or "cuda".
func (d *Device) UnmarshalText(text []byte) error {
	for device, name := range deviceNames {
		if name == string(text) {
			*d = Device(device)
			return nil
		}
	}
	return fmt.Errorf("unknown device %q: use auto, cpu or cuda", text)
}
