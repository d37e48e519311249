//go:build cuda

package cuda

import (
	"context"
	"unsafe"
)

// A buffer is an allocation of device memory.
type buffer struct {
	address uintptr
	size    int
}

// reserve makes b hold at least size bytes, with any contents. The stream
// must be idle.
func (g *gpu) reserve(b *buffer, size int) {
	if g.err != nil || size <= b.size {
		return
	}
	g.finish(cuMemFree, b.address)
	*b = buffer{}
	if address := g.create(cuMemAlloc, uintptr(size)); address != 0 {
		*b = buffer{address, size}
	}
}

// allocateStaging gets the page-locked memory that all copies pass through.
// While one half is on the bus, the host packs or unpacks the other.
func (g *gpu) allocateStaging(pieceBytes int) {
	var pinned unsafe.Pointer
	if g.do(cuMemAllocHost, uintptr(unsafe.Pointer(&pinned)), uintptr(2*pieceBytes)); g.err == nil {
		whole := unsafe.Slice((*byte)(pinned), 2*pieceBytes)
		g.pinned, g.staging = pinned, [2][]byte{whole[:pieceBytes], whole[pieceBytes:]}
	}
}

// nextPiece returns up to size bytes of the half that was not used last.
func (g *gpu) nextPiece(size int) []byte {
	g.staging[0], g.staging[1] = g.staging[1], g.staging[0]
	return g.staging[0][:min(size, len(g.staging[0]))]
}

// upload queues a copy of host memory, which is free again on return.
func (g *gpu) upload(ctx context.Context, to buffer, from scattered) {
	for done, size := 0, from.size(); done < size && g.err == nil; {
		piece := g.nextPiece(size - done)
		for rest := piece; len(rest) > 0; {
			rest = rest[copy(rest, from.take(len(rest))):]
		}
		g.wait(ctx) // for the other half, which is packed next
		g.do(cuMemcpyHtoDAsync, to.address+uintptr(done), uintptr(unsafe.Pointer(&piece[0])), uintptr(len(piece)), g.stream)
		done += len(piece)
	}
}

// download fills host memory once the queued work is done.
func (g *gpu) download(ctx context.Context, to scattered, from buffer) {
	var arrived []byte
	unpack := func() {
		for len(arrived) > 0 && g.err == nil {
			arrived = arrived[copy(to.take(len(arrived)), arrived):]
		}
	}
	for done, size := 0, to.size(); done < size && g.err == nil; done += len(arrived) {
		piece := g.nextPiece(size - done)
		g.do(cuMemcpyDtoHAsync, uintptr(unsafe.Pointer(&piece[0])), from.address+uintptr(done), uintptr(len(piece)), g.stream)
		unpack()
		g.wait(ctx)
		arrived = piece
	}
	unpack()
}

// scattered lists the parts of host memory that lie end to end on the device.
type scattered [][]byte

func (s scattered) size() (bytes int) {
	for _, part := range s {
		bytes += len(part)
	}
	return bytes
}

// take removes and returns up to n bytes from the front.
func (s *scattered) take(n int) []byte {
	first := (*s)[0]
	if n >= len(first) {
		*s = (*s)[1:]
		return first
	}
	(*s)[0] = first[n:]
	return first[:n]
}

// bytesOf returns the memory of values, which must hold no pointers.
func bytesOf[T any](values []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), uintptr(len(values))*unsafe.Sizeof(values[0]))
}
