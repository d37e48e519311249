//go:build !purego

package pixel

import "github.com/otcolor/otcolor/internal/simd"

func sumQuads(dst []quad, pix []byte, stride, rows, width int) {
	pairs := 0
	if simd.Best() >= simd.AVX2 && width >= 8 {
		pairs = width / 8
		sumQuadsAVX2(&dst[0], pairs, &pix[0], stride, rows)
	}
	sumQuadsGo(dst[2*pairs:], pix[32*pairs:], stride, rows, width-8*pairs)
}

//go:noescape
func sumQuadsAVX2(dst *quad, pairs int, pix *byte, stride, rows int)
