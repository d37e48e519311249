//go:build !purego

package band

import "github.com/otcolor/otcolor/internal/simd"

func kernelsFor(level simd.Level) kernels {
	switch level {
	case simd.AVX512:
		return kernels{midPassAVX512, bandPassAVX512, sumPassAVX512}
	case simd.AVX2:
		return kernels{midPassAVX2, bandPassAVX2, sumPassAVX2}
	}
	return goKernels
}

func midPassAVX2(a *midArgs)
func bandPassAVX2(a *bandArgs)
func sumPassAVX2(a *sumArgs)

func midPassAVX512(a *midArgs)
func bandPassAVX512(a *bandArgs)
func sumPassAVX512(a *sumArgs)
