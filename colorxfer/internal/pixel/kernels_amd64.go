//go:build !purego

package pixel

import "github.com/otcolor/otcolor/internal/simd"

func kernelsFor(level simd.Level) *kernels {
	if level >= simd.AVX2 {
		return &avx2Kernels
	}
	return &goKernels
}

// The assembly takes eight pixels at a time. It may run on in a block, but not
// in an image, so there Go finishes the last few.
var avx2Kernels = kernels{
	load8: func(dst *block, span []byte) bool {
		const alphas = 0x88888888
		n := len(span) / 4 &^ 7
		opaque := n == 0 || load8AVX2(dst, &span[0], n)&alphas == alphas
		return load8From(dst, span, n) && opaque
	},
	load16: func(dst *block, span []byte) bool {
		const alphas = 0xcccccccc
		n := len(span) / 8 &^ 7
		opaque := n == 0 || load16AVX2(dst, &span[0], n)&alphas == alphas
		return load16From(dst, span, n) && opaque
	},
	store8: func(span []byte, src *block) {
		n := len(span) / 4 &^ 7
		if n > 0 {
			store8AVX2(&span[0], src, n)
		}
		store8From(span, src, n)
	},
	store16: func(span []byte, src *block) {
		n := len(span) / 8 &^ 7
		if n > 0 {
			store16AVX2(&span[0], src, n)
		}
		store16From(span, src, n)
	},
	widen: func(dst *block, lines []line, cell, n int) {
		if cell != 8 {
			widen(dst, lines, cell, n) // only small pictures have smaller cells
			return
		}
		widen8AVX2(dst, &lines[0], n)
	},
	lookup: func(dst, src *block, t *Table, scratch *[2]block, n int) {
		locateAVX2(&scratch[0], &scratch[1], src, &t.geometry, n)
		interpolateAVX2(dst, &scratch[0], &scratch[1], &t.nodes[0], n)
	},
	lookupAgain: func(dst, _ *block, t *Table, scratch *[2]block, n int) {
		interpolateAVX2(dst, &scratch[0], &scratch[1], &t.nodes[0], n)
	},
	relight:    relightAVX2,
	mix:        mixAVX2,
	accumulate: accumulateAVX2,
	attract:    attractAVX2,
	despeckle:  despeckleAVX2,
	soften:     softenAVX2,
	finish:     finishAVX2,
	blend:      blendAVX2,
}

//go:noescape
func load8AVX2(dst *block, pix *byte, n int) (full uint32)

//go:noescape
func load16AVX2(dst *block, pix *byte, n int) (full uint32)

//go:noescape
func store8AVX2(pix *byte, src *block, n int)

//go:noescape
func store16AVX2(pix *byte, src *block, n int)

//go:noescape
func accumulateAVX2(sums *columnSums, src *block, share float32, n int)

//go:noescape
func widen8AVX2(dst *block, lines *line, n int)

//go:noescape
func attractAVX2(pulls, src, neighbours *block, n int)

//go:noescape
func despeckleAVX2(base, src, left, right, up, down *block, amount float32, n int)

//go:noescape
func softenAVX2(base, above, below *block, share float32, n int)

//go:noescape
func locateAVX2(corners, weights, src *block, cube *geometry, n int)

//go:noescape
func interpolateAVX2(dst, corners, weights *block, nodes *[4]float32, n int)

//go:noescape
func relightAVX2(dst, src, above, below *block, share, offset, toe float32, n int)

//go:noescape
func mixAVX2(out, other, above, below *block, share float32, n int)

//go:noescape
func finishAVX2(out, src, base *block, noise *plane, f *finishing, n int)

//go:noescape
func blendAVX2(out, src *block, weights *plane, n int)
