//go:build !purego

package jpeg

import "github.com/otcolor/otcolor/internal/simd"

var avx2Kernels = kernels{
	decodeSequential: decodeSequentialAVX2, inverseDCT: inverseDCTAVX2, upsample: upsampleAVX2, toRGBA: toRGBAAVX2,
	toLuma: toLumaAVX2, toChroma: toChromaAVX2, toHalfChroma: toHalfChromaAVX2, forwardDCT: forwardDCTAVX2, writeRow: writeRowAVX2,
}

func kernelsFor(level simd.Level) *kernels {
	if level >= simd.AVX2 {
		return &avx2Kernels
	}
	return &goKernels
}

// The generator in internal/asmgen/jpeg reads these declarations.

//go:noescape
func decodeSequentialAVX2(s *scan, at *cursor, r run) bool

//go:noescape
func inverseDCTAVX2(dst []byte, pitch int, blocks []block, steps *block)

//go:noescape
func forwardDCTAVX2(blocks []block, nonzero []uint64, src []int16, pitch int, scales *[64]float32)

//go:noescape
func upsampleAVX2(dst []byte, near []byte, far []byte, evenBias int, oddBias int)

//go:noescape
func toRGBAAVX2(dst []byte, y []byte, cb []byte, cr []byte)

//go:noescape
func toLumaAVX2(y []int16, rgba []byte)

//go:noescape
func toChromaAVX2(cb []int16, cr []int16, rgba []byte)

//go:noescape
func toHalfChromaAVX2(cb []int16, cr []int16, upper []byte, lower []byte)

//go:noescape
func writeRowAVX2(w *bitWriter, buf []byte, blocks []block, nonzero []uint64, slots []slot, cols int, predicted *[3]int16, books *[3][2]codeBook)
