//go:build !purego

package cnn

import "github.com/otcolor/otcolor/internal/simd"

func mix(level simd.Level, a *mixArgs) {
	switch level {
	case simd.AVX512:
		mixAVX512(a)
	case simd.AVX2:
		mixAVX2(a)
	default:
		mixGo(a)
	}
}

func filter(level simd.Level, a *filterArgs) {
	switch level {
	case simd.AVX512:
		filterAVX512(a)
	case simd.AVX2:
		filterAVX2(a)
	default:
		filterGo(a)
	}
}

func pick(level simd.Level, a *halveArgs) {
	if level >= simd.AVX2 {
		pickAVX2(a)
	} else {
		pickGo(a)
	}
}

func pool(level simd.Level, a *halveArgs) {
	if level >= simd.AVX2 {
		poolAVX2(a)
	} else {
		poolGo(a)
	}
}

func widen(level simd.Level, dst []float32, src halves) {
	if whole := src.len() &^ 7; level >= simd.AVX2 && whole > 0 {
		widenAVX2(&widenArgs{dst[:whole], src[:2*whole]}) // F16C came before AVX2
		dst, src = dst[whole:], src[2*whole:]
	}
	widenGo(&widenArgs{dst, src})
}

//go:noescape
func mixAVX2(a *mixArgs)

//go:noescape
func mixAVX512(a *mixArgs)

//go:noescape
func filterAVX2(a *filterArgs)

//go:noescape
func filterAVX512(a *filterArgs)

//go:noescape
func pickAVX2(a *halveArgs)

//go:noescape
func poolAVX2(a *halveArgs)

//go:noescape
func widenAVX2(a *widenArgs)
