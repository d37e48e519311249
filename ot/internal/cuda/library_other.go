//go:build cuda && !((linux || windows) && (amd64 || arm64))

package cuda

import (
	"fmt"
	"runtime"
)

func openLibrary() (lookUp func(symbol string) (uintptr, error), err error) {
	return nil, fmt.Errorf("CUDA needs Linux or Windows on amd64 or arm64, and this is %s on %s", runtime.GOOS, runtime.GOARCH)
}

func invoke(uintptr, ...uintptr) int32 { panic("cuda: a call without a driver") }
