//go:build cuda

package cuda

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/otcolor/otcolor/ot/internal/band"
)

// ErrOutOfMemory is wrapped by the error for a state that does not fit on the
// device. The state is then unchanged.
var ErrOutOfMemory = errors.New("the GPU has too little free memory")

const (
	// pieceBytes is enough that starting a copy costs little beside making it.
	pieceBytes = 4 << 20
	// queuedIterations is how far the host runs ahead of the device, and so how
	// long a cancellation can take. Launches cannot be called back.
	queuedIterations = 16
)

// An Engine runs epochs on the first GPU. It keeps its device memory from one
// epoch to the next, and is not safe for concurrent use. Any number of engines
// can run side by side.
type Engine struct {
	gpu     *gpu
	buffers [2][arrayCount]buffer
	indexes [2]arcIndex
	level   *band.State // whose levelInputs are on the device
}

// Open returns an engine, or an error that says what is missing.
func Open() (*Engine, error) {
	g, err := openGPU(pieceBytes)
	if err != nil {
		return nil, err
	}
	return &Engine{gpu: g}, nil
}

// Name returns "cuda".
func (e *Engine) Name() string { return "cuda" }

// Close frees all that the engine holds. It must be called once, however Run ended.
func (e *Engine) Close() error {
	if err := e.gpu.close(slices.Concat(e.buffers[0][:], e.buffers[1][:])...); err != nil {
		return fmt.Errorf("releasing the GPU: %w", err)
	}
	return nil
}

// Run advances s by one epoch, to the same values as [band.CPU.Run]. Any error
// but [ErrOutOfMemory] leaves s unusable.
func (e *Engine) Run(ctx context.Context, s *band.State, epoch band.Epoch) error {
	err := e.gpu.use(func() {
		e.reserve(s)
		e.upload(ctx, s)
		e.iterate(ctx, s, epoch)
		e.download(ctx, s)
	})
	if _, ok := err.(*driverError); ok {
		return fmt.Errorf("the GPU failed: %w", err)
	}
	return err
}

// reserve indexes the bands and makes room for s.
func (e *Engine) reserve(s *band.State) {
	g := e.gpu
	for side := range s.Legs {
		leg, buffers := &s.Legs[side], &e.buffers[side]
		first := firstArcs(leg)
		if first[len(leg.Panels)] > math.MaxInt32 { // 128 GiB of flow, and as much again of anchor
			g.err = ErrOutOfMemory
			return
		}
		e.indexes[side].build(leg, first)
		host := hostArrays(leg, &e.indexes[side])
		for a, size := range arraySizes(leg, &host) {
			if size > buffers[a].size && slices.Contains(byArc, array(a)) {
				size += size / 8 // bands change a little at every restart
			}
			g.reserve(&buffers[a], size)
		}
	}
	if g.failedWith(resultOutOfMemory) {
		g.err = fmt.Errorf("%w for %d bins: %w", ErrOutOfMemory, s.Bins(), g.err)
	}
	if g.err != nil {
		e.level = nil
	}
}

// upload sends the start of an epoch, and anchors it on the device.
func (e *Engine) upload(ctx context.Context, s *band.State) {
	g, inputs := e.gpu, epochInputs
	if e.level != s {
		inputs = slices.Concat(levelInputs, epochInputs)
	}
	for side := range s.Legs {
		host, buffers := hostArrays(&s.Legs[side], &e.indexes[side]), &e.buffers[side]
		sizes := arraySizes(&s.Legs[side], &host)
		for _, a := range inputs {
			g.upload(ctx, buffers[a], host[a])
		}
		for _, anchor := range []array{flowAnchor, ownAnchor, midAnchor} {
			g.do(cuMemcpyDtoDAsync, buffers[anchor].address, buffers[sizedLike[anchor]].address, uintptr(sizes[anchor]), g.stream)
		}
	}
	if e.level = s; g.err != nil {
		e.level = nil
	}
}

// arguments returns the kernels' view of s.
func (e *Engine) arguments(s *band.State) *kernelArgs {
	args := &kernelArgs{minShare: band.MinShare, chunkPanels: band.ChunkPanels, uniform: s.UniformSigma != 0, gathered: true}
	for side := range s.Legs {
		leg, to := &s.Legs[side], &args.legs[side]
		for a, b := range e.buffers[side] {
			to.arrays[a] = b.address
		}
		to.lines, to.panels = int32(len(leg.LineMass)), int32(len(leg.Panels))
		to.nodes, to.mids = int32(len(leg.OwnAt)), int32(band.Padded(len(leg.MidAt)))
		if args.uniform {
			to.midLineGain, to.ownLineGain = s.LineGains(side)
		}
	}
	return args
}

// iterate queues the epoch. With scaled steps an iteration is two launches,
// because the middle pass gathers for itself; the linear solve of uniform
// steps needs the gathered flow first.
func (e *Engine) iterate(ctx context.Context, s *band.State, epoch band.Epoch) {
	g, args := e.gpu, e.arguments(s)
	launch := func(k kernel) { g.launch(k, args.shape(k), args) }
	for k := 0; k < epoch.Iterations && g.err == nil; k++ {
		args.weight, args.anchored = epoch.Blend(k)
		args.keep = 1 - args.weight
		if args.uniform {
			launch(sumLines)
			launch(solveLines)
		}
		launch(middlePass)
		launch(bandPass)
		if args.gathered = args.uniform || k == epoch.Iterations-1; args.gathered {
			launch(gather)
		}
		if (k+1)%queuedIterations == 0 {
			g.wait(ctx)
		}
	}
}

// download fetches the end of an epoch. The host still holds its start, which
// becomes the anchor without a copy.
func (e *Engine) download(ctx context.Context, s *band.State) {
	if e.gpu.err != nil {
		return
	}
	for side := range s.Legs {
		leg := &s.Legs[side]
		for q := range leg.Panels {
			p := &leg.Panels[q]
			p.Values, p.Anchor = p.Anchor, p.Values
			p.Flow = resize(p.Flow, len(p.Anchor.Flow))
		}
		host := hostArrays(leg, &e.indexes[side])
		for _, a := range epochOutputs {
			e.gpu.download(ctx, host[a], e.buffers[side][a])
		}
	}
}
