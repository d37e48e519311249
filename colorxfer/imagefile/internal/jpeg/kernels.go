package jpeg

import "github.com/otcolor/otcolor/internal/simd"

// kernelPixels is the multiple in which the row kernels take pixels.
const kernelPixels = 32

// kernels are the inner loops. Each is described at its Go version, and the
// assembly gives the same bits.
type kernels struct {
	decodeSequential runDecoder
	inverseDCT       func(dst []byte, pitch int, blocks []block, steps *block)
	upsample         func(dst, near, far []byte, evenBias, oddBias int)
	toRGBA           func(dst, y, cb, cr []byte)

	toLuma       func(y []int16, rgba []byte)
	toChroma     func(cb, cr []int16, rgba []byte)
	toHalfChroma func(cb, cr []int16, upper, lower []byte)
	forwardDCT   func(blocks []block, nonzero []uint64, src []int16, pitch int, scales *[64]float32)
	writeRow     func(w *bitWriter, buf []byte, blocks []block, nonzero []uint64, slots []slot, cols int, predicted *[3]int16, books *[3][2]codeBook)
}

var goKernels = kernels{
	decodeSequential: decodeSequentialGo, inverseDCT: inverseDCTGo, upsample: upsampleGo, toRGBA: toRGBAGo,
	toLuma: toLumaGo, toChroma: toChromaGo, toHalfChroma: toHalfChromaGo, forwardDCT: forwardDCTGo, writeRow: writeRowGo,
}

func bestKernels() *kernels { return kernelsFor(simd.Best()) }

// rowToRGBA is toRGBA for any number of pixels.
func (k *kernels) rowToRGBA(dst, y, cb, cr []byte) {
	whole := len(dst) / 4 &^ (kernelPixels - 1)
	k.toRGBA(dst[:4*whole], y, cb, cr)
	toRGBAGo(dst[4*whole:], y[whole:], cb[whole:], cr[whole:])
}
