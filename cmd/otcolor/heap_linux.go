package main

import "syscall"

// preferHugePages has the next part of the heap backed by huge pages, once it is
// collected. A run is so short that faulting in small ones is a third of it. The
// memory is left untouched, so it costs nothing until the allocator hands it out again.
func preferHugePages(size int) {
	_ = syscall.Madvise(make([]byte, size), syscall.MADV_HUGEPAGE) // only a hint
}
