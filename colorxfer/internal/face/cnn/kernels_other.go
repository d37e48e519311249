//go:build !amd64 || purego

package cnn

import "github.com/otcolor/otcolor/internal/simd"

func mix(_ simd.Level, a *mixArgs)                  { mixGo(a) }
func filter(_ simd.Level, a *filterArgs)            { filterGo(a) }
func pick(_ simd.Level, a *halveArgs)               { pickGo(a) }
func pool(_ simd.Level, a *halveArgs)               { poolGo(a) }
func widen(_ simd.Level, dst []float32, src halves) { widenGo(&widenArgs{dst, src}) }
