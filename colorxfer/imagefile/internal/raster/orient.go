package raster

import (
	"context"
	"encoding/binary"

	"github.com/otcolor/otcolor/internal/parallel"
)

// An Orientation is the way from stored pixels to an upright picture: first
// mirror, then swap the axes. The zero value changes nothing.
type Orientation struct{ MirrorX, MirrorY, Transpose bool }

// FromEXIF returns the orientation with the given EXIF number. Numbers outside
// 1 to 8 change nothing.
func FromEXIF(n uint64) Orientation {
	return Orientation{
		MirrorX:   n == 2 || n == 3 || n == 7 || n == 8,
		MirrorY:   n == 3 || n == 4 || n == 6 || n == 7,
		Transpose: n >= 5 && n <= 8,
	}
}

// Then returns the orientation that does o and then next.
func (o Orientation) Then(next Orientation) Orientation {
	if o.Transpose {
		next.MirrorX, next.MirrorY = next.MirrorY, next.MirrorX
	}
	return Orientation{o.MirrorX != next.MirrorX, o.MirrorY != next.MirrorY, o.Transpose != next.Transpose}
}

// Orient returns r upright. Unless it has to transpose, it works in place.
func (r Raster) Orient(ctx context.Context, o Orientation) (Raster, error) {
	if o == (Orientation{}) {
		return r, nil
	}
	if !o.Transpose {
		return r, r.mirror(ctx, o)
	}
	out := New(r.Height, r.Width, r.Layout)
	size := r.PixelBytes()
	origin, stepX, stepY := 0, size, r.Stride
	if o.MirrorX {
		origin, stepX = origin+(r.Width-1)*stepX, -stepX
	}
	if o.MirrorY {
		origin, stepY = origin+(r.Height-1)*stepY, -stepY
	}
	// A tile's source lines and pages stay cached while its rows are written.
	const tile = 64
	return out, parallel.For(ctx, (out.Height+tile-1)/tile, func(_, band int) error {
		for x := 0; x < out.Width; x += tile {
			end, y, bottom := min(x+tile, out.Width), band*tile, min((band+1)*tile, out.Height)
			for ; size == 1 && end == x+tile && y+8 <= bottom; y += 8 {
				for x := x; x < end; x += 8 {
					gatherSquare(out.Pix[y*out.Stride+x:], out.Stride, r.Pix, origin+y*stepX+x*stepY, stepX, stepY)
				}
			}
			for ; y < bottom; y++ {
				gather(out.Row(y)[x*size:end*size], r.Pix, origin+y*stepX+x*stepY, stepY, size)
			}
		}
		return nil
	})
}

func (r Raster) mirror(ctx context.Context, o Orientation) error {
	size := r.PixelBytes()
	move := func(dst, src []byte) {
		if o.MirrorX {
			gather(dst, src, len(src)-size, -size, size)
		} else {
			copy(dst, src)
		}
	}
	pairs := (r.Height + 1) / 2
	scratch := make([][]byte, parallel.Workers(pairs))
	return parallel.For(ctx, pairs, func(worker, y int) error {
		top, bottom := r.Row(y), r.Row(r.Height-1-y)
		scratch[worker] = append(append(scratch[worker][:0], top...), bottom...)
		oldTop, oldBottom := scratch[worker][:len(top)], scratch[worker][len(top):]
		if o.MirrorY {
			oldTop, oldBottom = oldBottom, oldTop
		}
		move(top, oldTop)
		move(bottom, oldBottom)
		return nil
	})
}

// gather fills dst with the pixels of the given size at src[at], src[at+step] and so on.
func gather(dst, src []byte, at, step, size int) {
	switch size {
	case 1:
		for i := range dst {
			dst[i] = src[at+i*step]
		}
	case 2:
		for ; len(dst) >= 2; dst, at = dst[2:], at+step {
			*(*[2]byte)(dst) = [2]byte(src[at : at+2])
		}
	case 4:
		for ; len(dst) >= 4; dst, at = dst[4:], at+step {
			*(*[4]byte)(dst) = [4]byte(src[at : at+4])
		}
	case 8:
		for ; len(dst) >= 8; dst, at = dst[8:], at+step {
			*(*[8]byte)(dst) = [8]byte(src[at : at+8])
		}
	}
}

// gatherSquare is gather for eight rows of eight bytes, each from one place
// further on in src than the last. That place, down, is 1 or -1.
func gatherSquare(dst []byte, stride int, src []byte, at, down, step int) {
	first := 0
	if down < 0 {
		at, first, stride = at-7, 7*stride, -stride
	}
	load := func(i int) uint64 { return binary.LittleEndian.Uint64(src[at+i*step:]) }
	// Transposing is exchanging two corners of every square of two, of four and of eight.
	swap := func(a, b uint64, shift uint, mask uint64) (uint64, uint64) {
		moved := (a>>shift ^ b) & mask
		return a ^ moved<<shift, b ^ moved
	}
	const ones, twos, fours = 0x00ff00ff_00ff00ff, 0x0000ffff_0000ffff, 0x00000000_ffffffff
	a, b := swap(load(0), load(1), 8, ones)
	c, d := swap(load(2), load(3), 8, ones)
	e, f := swap(load(4), load(5), 8, ones)
	g, h := swap(load(6), load(7), 8, ones)
	a, c = swap(a, c, 16, twos)
	b, d = swap(b, d, 16, twos)
	e, g = swap(e, g, 16, twos)
	f, h = swap(f, h, 16, twos)
	for i, pair := range [...][2]uint64{{a, e}, {b, f}, {c, g}, {d, h}} {
		upper, lower := swap(pair[0], pair[1], 32, fours)
		binary.LittleEndian.PutUint64(dst[first+i*stride:], upper)
		binary.LittleEndian.PutUint64(dst[first+(i+4)*stride:], lower)
	}
}
