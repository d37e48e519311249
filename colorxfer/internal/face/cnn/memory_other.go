//go:build !linux

package cnn

func allocate(n int) *memory { return &memory{make([]float32, n)} }
