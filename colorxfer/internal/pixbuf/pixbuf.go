// Package pixbuf allocates the pixels of large pictures.
package pixbuf

// New returns n zero bytes, all of which the caller means to write.
//
// The first write to each page of fresh memory traps into the kernel, which for
// a photograph takes as long as decoding it. Where it can, New asks for huge
// pages, of which there are 512 times fewer.
func New(n int) []byte {
	const worthAsking = 4 << 20
	pix := make([]byte, n)
	if n >= worthAsking {
		preferHugePages(pix)
	}
	return pix
}
