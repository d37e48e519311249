//go:build cuda

package cuda

import (
	_ "embed"
	"runtime"
	"structs"
	"unsafe"

	"github.com/otcolor/otcolor/ot/internal/band"
)

//go:generate clang-16 -x cuda --cuda-device-only -nocudainc -nocudalib --cuda-gpu-arch=sm_60 -O2 -ffp-contract=off -Wall -Werror -S kernels/hot.cu -o kernels/hot.ptx

//go:embed kernels/hot.ptx
var ptx string

// A kernel is one of the entry points of kernels/hot.cu.
type kernel int

const (
	gather kernel = iota
	middlePass
	bandPass
	sumLines
	solveLines
	kernelCount
)

var kernelNames = [kernelCount]string{"gather", "middlePass", "bandPass", "sumLines", "solveLines"}

// The block sizes that the kernels are written for.
const (
	tileThreads  = 2 * band.Lanes * band.Lanes
	blockThreads = 256
	lineThreads  = 32
)

// kernelArgs is the kernels' struct Args, the one parameter of each.
type kernelArgs struct {
	_                           structs.HostLayout
	legs                        [2]legArgs
	weight, keep, minShare      float64
	chunkPanels                 int32
	anchored, uniform, gathered bool
}

// legArgs is the kernels' struct Leg.
type legArgs struct {
	_                          structs.HostLayout
	arrays                     [arrayCount]uintptr
	midLineGain, ownLineGain   float64
	lines, panels, nodes, mids int32
}

// A shape is the size of a launch.
type shape struct{ blocksX, blocksY, threads int32 }

// shape returns the launch that covers the problem. A grid's y may not exceed
// 65,535, and here is at most a leg's panels, an eighth of its lines.
func (a *kernelArgs) shape(k kernel) shape {
	first, second := &a.legs[0], &a.legs[1]
	switch k {
	case gather, middlePass:
		return shape{second.panels, first.panels, tileThreads}
	case bandPass:
		const blockNodes = blockThreads / band.Lanes
		nodes := max(first.panels*first.nodes, second.panels*second.nodes)
		return shape{(nodes + blockNodes - 1) / blockNodes, 2, blockThreads}
	case sumLines:
		return shape{(max(first.lines, second.lines) + lineThreads - 1) / lineThreads, 4, lineThreads}
	}
	return shape{2, 1, blockThreads}
}

func (g *gpu) loadKernels() {
	g.module = g.create(cuModuleLoadData, uintptr(unsafe.Pointer(cString(ptx))))
	for k, name := range kernelNames {
		g.kernels[k] = g.create(cuModuleGetFunction, g.module, uintptr(unsafe.Pointer(cString(name))))
	}
}

func cString(s string) *byte { return &append([]byte(s), 0)[0] }

// launch queues a kernel. The driver copies args before it returns. They go as
// one buffer with its size, so that it can refuse a layout that does not fit.
func (g *gpu) launch(k kernel, s shape, args *kernelArgs) {
	var pinner runtime.Pinner
	defer pinner.Unpin()
	size := new(unsafe.Sizeof(*args))
	pinner.Pin(args)
	pinner.Pin(size)
	extra := [...]uintptr{paramBuffer, uintptr(unsafe.Pointer(args)), paramBufferSize, uintptr(unsafe.Pointer(size)), paramEnd}
	g.do(cuLaunchKernel, g.kernels[k], uintptr(s.blocksX), uintptr(s.blocksY), 1, uintptr(s.threads), 1, 1,
		0, g.stream, 0, uintptr(unsafe.Pointer(&extra)))
}
