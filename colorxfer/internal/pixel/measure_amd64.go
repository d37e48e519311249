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

func gatherRow(dst [][4]uint16, sums []columnSums, across [][]tap) {
	if simd.Best() >= simd.AVX2 {
		gatherRowAVX2(&dst[0], &sums[0], &across[0], len(across))
	} else {
		gatherRowGo(dst, sums, across)
	}
}

//go:noescape
func gatherRowAVX2(dst *[4]uint16, sums *columnSums, across *[]tap, n int)

//go:noescape
func sumQuadsAVX2(dst *quad, pairs int, pix *byte, stride, rows int)
