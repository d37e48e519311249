//go:build cuda

package cuda

import (
	"fmt"
	"unsafe"
)

// A function is an entry point of the CUDA driver API. All return a CUresult,
// and take only integers and pointers.
type function int

const (
	cuGetErrorName            function = iota // (CUresult, const char **name)
	cuInit                                    // (unsigned flags)
	cuDeviceGetCount                          // (int *)
	cuDeviceGet                               // (CUdevice *, int ordinal)
	cuDeviceGetAttribute                      // (int *, CUdevice_attribute, CUdevice)
	cuDevicePrimaryCtxRetain                  // (CUcontext *, CUdevice)
	cuDevicePrimaryCtxRelease                 // (CUdevice)
	cuCtxPushCurrent                          // (CUcontext)
	cuCtxPopCurrent                           // (CUcontext *)
	cuModuleLoadData                          // (CUmodule *, const void *image)
	cuModuleGetFunction                       // (CUfunction *, CUmodule, const char *name)
	cuModuleUnload                            // (CUmodule)
	cuStreamCreate                            // (CUstream *, unsigned flags)
	cuStreamSynchronize                       // (CUstream)
	cuStreamDestroy                           // (CUstream)
	cuMemAlloc                                // (CUdeviceptr *, size_t)
	cuMemFree                                 // (CUdeviceptr)
	cuMemAllocHost                            // (void **, size_t)
	cuMemFreeHost                             // (void *)
	cuMemcpyHtoDAsync                         // (CUdeviceptr to, const void *from, size_t, CUstream)
	cuMemcpyDtoHAsync                         // (void *to, CUdeviceptr from, size_t, CUstream)
	cuMemcpyDtoDAsync                         // (CUdeviceptr to, CUdeviceptr from, size_t, CUstream)
	cuLaunchKernel                            // (CUfunction, unsigned grid x y z, block x y z, shared bytes, CUstream, void **params, void **extra)
	functionCount
)

// symbols are the names that cuda.h gives the functions. Where there is a _v2,
// the plain name is an older function, in some cases with 32-bit addresses.
var symbols = [functionCount]string{
	cuGetErrorName:            "cuGetErrorName",
	cuInit:                    "cuInit",
	cuDeviceGetCount:          "cuDeviceGetCount",
	cuDeviceGet:               "cuDeviceGet",
	cuDeviceGetAttribute:      "cuDeviceGetAttribute",
	cuDevicePrimaryCtxRetain:  "cuDevicePrimaryCtxRetain",
	cuDevicePrimaryCtxRelease: "cuDevicePrimaryCtxRelease_v2",
	cuCtxPushCurrent:          "cuCtxPushCurrent_v2",
	cuCtxPopCurrent:           "cuCtxPopCurrent_v2",
	cuModuleLoadData:          "cuModuleLoadData",
	cuModuleGetFunction:       "cuModuleGetFunction",
	cuModuleUnload:            "cuModuleUnload",
	cuStreamCreate:            "cuStreamCreate",
	cuStreamSynchronize:       "cuStreamSynchronize",
	cuStreamDestroy:           "cuStreamDestroy_v2",
	cuMemAlloc:                "cuMemAlloc_v2",
	cuMemFree:                 "cuMemFree_v2",
	cuMemAllocHost:            "cuMemAllocHost_v2",
	cuMemFreeHost:             "cuMemFreeHost",
	cuMemcpyHtoDAsync:         "cuMemcpyHtoDAsync_v2",
	cuMemcpyDtoHAsync:         "cuMemcpyDtoHAsync_v2",
	cuMemcpyDtoDAsync:         "cuMemcpyDtoDAsync_v2",
	cuLaunchKernel:            "cuLaunchKernel",
}

// Values from cuda.h.
const (
	resultOutOfMemory = 2
	resultStubLibrary = 34
	resultNoDevice    = 100

	attributeMajor, attributeMinor = 75, 76 // of the compute capability

	streamNonBlocking = 1

	paramEnd, paramBuffer, paramBufferSize = 0, 1, 2
)

// A driver holds the address of each function.
type driver [functionCount]uintptr

// loadDriver finds the driver's library. It is never unloaded, because it
// starts threads of its own.
func loadDriver() (*driver, error) {
	lookUp, err := openLibrary()
	if err != nil {
		return nil, fmt.Errorf("no NVIDIA driver was found (%w)", err)
	}
	var d driver
	for f, symbol := range symbols {
		if d[f], err = lookUp(symbol); err != nil {
			return nil, fmt.Errorf("the NVIDIA driver is older than CUDA 11: it has no %s", symbol)
		}
	}
	return &d, nil
}

// call calls f. A pointer must become a uintptr in the argument list itself,
// which keeps its target alive and in place.
//
//go:uintptrescapes
func (d *driver) call(f function, args ...uintptr) error {
	result := invoke(d[f], args...)
	if result == 0 {
		return nil
	}
	err := &driverError{function: f, result: result, name: "an unknown error"}
	var name *byte
	if invoke(d[cuGetErrorName], uintptr(result), uintptr(unsafe.Pointer(&name))) == 0 {
		err.name = goString(name)
	}
	return err
}

func goString(text *byte) string {
	n := 0
	for *(*byte)(unsafe.Add(unsafe.Pointer(text), n)) != 0 {
		n++
	}
	return string(unsafe.Slice(text, n))
}

// A driverError is a CUresult other than success.
type driverError struct {
	function function
	result   int32
	name     string
}

func (e *driverError) Error() string {
	return fmt.Sprintf("%s returned %s, code %d", symbols[e.function], e.name, e.result)
}
