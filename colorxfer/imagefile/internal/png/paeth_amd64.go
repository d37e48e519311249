//go:build !purego

package png

import "github.com/otcolor/otcolor/internal/simd"

func paeth(dst, row, above []byte, pixelBytes int) {
	done := 0
	if simd.Best() >= simd.AVX2 {
		done = len(dst) &^ 15
		paethAVX2(dst[:done], row, above, pixelBytes)
	}
	paethGo(dst[done:], row[done:], above[done:], pixelBytes)
}
