//go:build cuda && (amd64 || arm64)

package cuda

import "github.com/ebitengine/purego"

func openLibrary() (lookUp func(symbol string) (uintptr, error), err error) {
	// Plain libcuda.so comes with the toolkit, and may be a stub.
	library, err := purego.Dlopen("libcuda.so.1", purego.RTLD_NOW|purego.RTLD_LOCAL)
	return func(symbol string) (uintptr, error) { return purego.Dlsym(library, symbol) }, err
}

//go:uintptrescapes
func invoke(address uintptr, args ...uintptr) int32 {
	result, _, _ := purego.SyscallN(address, args...)
	return int32(result)
}
