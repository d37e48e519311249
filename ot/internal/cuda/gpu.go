//go:build cuda

package cuda

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"unsafe"
)

// leastMajor is the compute capability that the PTX is written for.
const leastMajor = 6

// A gpu is one user's hold on the first device: a share of its primary context,
// with the kernels, a stream and staging memory of its own.
type gpu struct {
	*driver
	device                  int32
	context, module, stream uintptr
	kernels                 [kernelCount]uintptr
	pinned                  unsafe.Pointer
	staging                 [2][]byte // the halves of pinned

	// err is the first failure within [gpu.use]. Later steps do nothing, so a
	// run of them needs only one check.
	err error
}

// openGPU returns a gpu that moves data in pieces of the given size.
func openGPU(pieceBytes int) (*gpu, error) {
	d, err := loadDriver()
	if err != nil {
		return nil, err
	}
	g := &gpu{driver: d}
	if err := g.findDevice(); err != nil {
		return nil, err
	}
	if err := g.call(cuDevicePrimaryCtxRetain, uintptr(unsafe.Pointer(&g.context)), uintptr(g.device)); err != nil {
		return nil, fmt.Errorf("the GPU cannot be used: %w", err)
	}
	err = g.use(func() {
		g.loadKernels()
		g.stream = g.create(cuStreamCreate, streamNonBlocking)
		g.allocateStaging(pieceBytes)
	})
	if err != nil {
		_ = g.close() // the first failure says more
		return nil, fmt.Errorf("the GPU cannot be used: %w", err)
	}
	return g, nil
}

func (g *gpu) findDevice() error {
	var count, major, minor int32
	g.do(cuInit, 0)
	g.do(cuDeviceGetCount, uintptr(unsafe.Pointer(&count)))
	switch {
	case g.failedWith(resultStubLibrary):
		return errors.New("no NVIDIA driver was found, only the CUDA toolkit's stub of it")
	case g.failedWith(resultNoDevice), g.err == nil && count == 0:
		return errors.New("the NVIDIA driver found no GPU")
	}
	g.do(cuDeviceGet, uintptr(unsafe.Pointer(&g.device)), 0)
	g.do(cuDeviceGetAttribute, uintptr(unsafe.Pointer(&major)), attributeMajor, uintptr(g.device))
	g.do(cuDeviceGetAttribute, uintptr(unsafe.Pointer(&minor)), attributeMinor, uintptr(g.device))
	switch {
	case g.err != nil:
		return fmt.Errorf("the NVIDIA driver did not start: %w", g.err)
	case major < leastMajor:
		return fmt.Errorf("the GPU has compute capability %d.%d, and %d.0 is needed", major, minor, leastMajor)
	}
	return nil
}

// use runs steps with the context current, and returns their first failure.
// The driver keeps a stack of contexts for each thread, so the goroutine stays
// on one thread and leaves its stack as it was.
func (g *gpu) use(steps func()) (err error) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	if err := g.call(cuCtxPushCurrent, g.context); err != nil {
		return err
	}
	defer func() {
		var popped uintptr
		err = cmp.Or(err, g.call(cuCtxPopCurrent, uintptr(unsafe.Pointer(&popped))))
	}()
	g.err = nil
	steps()
	return g.err
}

// do is [driver.call] as a step.
//
//go:uintptrescapes
func (g *gpu) do(f function, args ...uintptr) {
	if g.err == nil {
		g.err = g.call(f, args...)
	}
}

// create calls a function whose first argument receives a handle or a device
// address. It returns that, or 0 on failure.
//
//go:uintptrescapes
func (g *gpu) create(f function, args ...uintptr) uintptr {
	var pinner runtime.Pinner
	defer pinner.Unpin()
	handle := new(uintptr)
	pinner.Pin(handle)
	if g.do(f, append([]uintptr{uintptr(unsafe.Pointer(handle))}, args...)...); g.err != nil {
		return 0
	}
	return *handle
}

// finish calls f with a handle that was created, even after a failure.
func (g *gpu) finish(f function, handle uintptr) {
	if handle != 0 {
		g.err = cmp.Or(g.err, g.call(f, handle))
	}
}

func (g *gpu) failedWith(result int32) bool {
	err, ok := errors.AsType[*driverError](g.err)
	return ok && err.result == result
}

// wait lets the stream run dry, and then fails if ctx has ended.
func (g *gpu) wait(ctx context.Context) {
	g.do(cuStreamSynchronize, g.stream)
	g.err = cmp.Or(g.err, ctx.Err())
}

// close frees the buffers and all that g holds, whatever fails on the way.
// After a device fault nothing can be freed singly, but the driver resets the
// context when its last user lets go.
func (g *gpu) close(buffers ...buffer) error {
	err := g.use(func() {
		g.finish(cuStreamSynchronize, g.stream)
		for _, b := range buffers {
			g.finish(cuMemFree, b.address)
		}
		g.finish(cuMemFreeHost, uintptr(g.pinned))
		g.finish(cuStreamDestroy, g.stream)
		g.finish(cuModuleUnload, g.module)
	})
	return cmp.Or(err, g.call(cuDevicePrimaryCtxRelease, uintptr(g.device)))
}
