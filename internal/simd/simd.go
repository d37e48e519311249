// Package simd says which vector instructions the assembly kernels may use.
//
// Every kernel has a plain Go twin that gives the same bits. The purego build
// tag leaves all assembly out.
package simd

// Level is a set of instructions; each level includes those before it.
type Level int

const (
	Go     Level = iota // no assembly
	AVX2                // AVX, AVX2, BMI1, BMI2 and F16C
	AVX512              // AVX-512 F, DQ, BW and VL
)

func (l Level) String() string { return [...]string{"go", "avx2", "avx512"}[l] }

// Best returns the highest level that this processor and build support.
func Best() Level { return best }

// Levels returns every usable level, lowest first, for tests and benchmarks.
func Levels() []Level { return []Level{Go, AVX2, AVX512}[:best+1] }
