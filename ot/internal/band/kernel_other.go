//go:build !amd64 || purego

package band

import "github.com/otcolor/otcolor/internal/simd"

func kernelsFor(simd.Level) kernels { return goKernels }
