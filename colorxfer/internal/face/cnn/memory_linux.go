package cnn

import (
	"runtime"
	"syscall"
	"unsafe"
)

// allocate returns memory that lasts only while its holder is reachable.
//
// The first write to each fresh page traps into the kernel, and in a virtual
// machine those traps take three times as long as a net does. So it asks for huge
// pages, which must be aligned and not yet written: the heap promises neither.
func allocate(n int) *memory {
	const hugePage = 2 << 20
	size := roundUp(4*n, hugePage)
	mapped, err := syscall.Mmap(-1, 0, size+hugePage, syscall.PROT_READ|syscall.PROT_WRITE, syscall.MAP_PRIVATE|syscall.MAP_ANON)
	if err != nil {
		return &memory{make([]float32, n)}
	}
	aligned := mapped[-uintptr(unsafe.Pointer(&mapped[0]))%hugePage:][:size]
	_ = syscall.Madvise(aligned, syscall.MADV_HUGEPAGE) // only a hint
	m := &memory{unsafe.Slice((*float32)(unsafe.Pointer(&aligned[0])), size/4)}
	runtime.AddCleanup(m, func(mapped []byte) { _ = syscall.Munmap(mapped) }, mapped)
	return m
}
