//go:build cuda && (amd64 || arm64)

package cuda

import (
	"fmt"
	"syscall"

	"golang.org/x/sys/windows"
)

func openLibrary() (lookUp func(symbol string) (uintptr, error), err error) {
	// Only System32 is searched: a folder of photos must not supply the driver.
	library, err := windows.LoadLibraryEx("nvcuda.dll", 0, windows.LOAD_LIBRARY_SEARCH_SYSTEM32)
	if err != nil {
		return nil, fmt.Errorf("nvcuda.dll: %w", err)
	}
	return func(symbol string) (uintptr, error) { return windows.GetProcAddress(library, symbol) }, nil
}

//go:uintptrescapes
func invoke(address uintptr, args ...uintptr) int32 {
	result, _, _ := syscall.SyscallN(address, args...)
	return int32(result)
}
