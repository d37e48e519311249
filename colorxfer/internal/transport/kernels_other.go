//go:build !amd64 || purego

package transport

import "github.com/otcolor/otcolor/internal/simd"

func kernelsFor(simd.Level) *kernels { return &goKernels }
