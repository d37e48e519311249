package pixbuf

import "syscall"

// preferHugePages relies on large allocations starting on a page. It is only a
// hint, so a refusal does no harm.
func preferHugePages(pix []byte) { _ = syscall.Madvise(pix, syscall.MADV_HUGEPAGE) }
