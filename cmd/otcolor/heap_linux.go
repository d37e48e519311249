package main

import (
	"runtime"
	"syscall"
)

// primeHeap has the first part of the heap backed by huge pages. A run is so
// short that faulting in small ones is a third of it. The memory is freed
// untouched, so it costs nothing until the allocator hands it out again.
func primeHeap() {
	const size = 64 << 20
	_ = syscall.Madvise(make([]byte, size), syscall.MADV_HUGEPAGE) // only a hint
	runtime.GC()
}
