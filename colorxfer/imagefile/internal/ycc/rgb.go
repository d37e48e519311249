package ycc

import (
	"context"
	"encoding/binary"
	"math"

	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/raster"
	"github.com/otcolor/otcolor/internal/parallel"
)

// A Method is a way to convert 8-bit samples. Each format has that of its usual decoder.
type Method int

const (
	// Interpolate interpolates chroma, and rounds only that and the result.
	Interpolate Method = iota
	// Repeat repeats chroma, and rounds only the result.
	Repeat
	// Libavif gives the bytes of the built-in AVIF decoder, which repeats chroma
	// and has libyuv's factors of six binary places.
	Libavif
)

// RGB converts p, for which [Converts] must hold.
// alpha is nil, or a grey picture of the same size and depth with the full range.
func (p *Picture) RGB(ctx context.Context, signal Signal, method Method, alpha *Picture) (raster.Raster, error) {
	out := raster.New(p.Size.X, p.Size.Y, raster.Layout{Deep: p.Bits > 8, Alpha: alpha != nil})
	var err error
	if out.Deep {
		err = out.Fill(ctx, p.deepRows(signal, alpha))
	} else {
		err = p.convert8(ctx, out, signal, method, alpha)
	}
	return out.Trimmed(), err
}

// neighbours returns the nearest and second nearest chroma sample to luma sample
// i of n, on an axis along which chroma's coordinates are shifted.
func neighbours(i, n, shift int) (near, far int) {
	if shift == 0 {
		return i, i
	}
	return i / 2, max(0, min((n-1)/2, i/2+2*(i&1)-1))
}

// A matrix8 is in fixed point, with 16 binary places.
type matrix8 struct {
	luma                            [256]int32 // with half a level added, for rounding
	blueCb, greenCb, greenCr, redCr int32
}

func newMatrix8(signal Signal, method Method) *matrix8 {
	kr, kb := float64(weights[signal.Matrix][0]), float64(weights[signal.Matrix][1])
	black, lumaGain, chromaGain := 0, 1.0, 2.0
	if !signal.FullRange {
		black, lumaGain, chromaGain = 16, 255.0/219, 2*255.0/224
	}
	factor := func(v float64) int32 {
		if method == Libavif {
			return min(128, int32(math.Round(v*chromaGain*64))) << 10
		}
		return int32(math.Round(v * chromaGain * 65536))
	}
	m := &matrix8{
		blueCb: factor(1 - kb), greenCb: factor(kb * (1 - kb) / (1 - kr - kb)),
		redCr: factor(1 - kr), greenCr: factor(kr * (1 - kr) / (1 - kr - kb)),
	}
	gain, bias := 16320, 32 // libyuv's
	if !signal.FullRange {
		if gain, bias = 18997, -1160; signal.Matrix == 9 {
			gain = 19003
		}
	}
	for v := range m.luma {
		if method == Libavif {
			m.luma[v] = int32(v*257*gain>>16+bias) << 10
		} else {
			m.luma[v] = int32(math.Round(float64(v-black)*lumaGain*65536)) + 1<<15
		}
	}
	return m
}

func (p *Picture) convert8(ctx context.Context, out raster.Raster, signal Signal, method Method, alpha *Picture) error {
	const bandRows = 32
	m, width := newMatrix8(signal, method), p.Size.X
	return parallel.For(ctx, (p.Size.Y+bandRows-1)/bandRows, func(_, band int) error {
		cb, cr := make([]byte, width), make([]byte, width)
		for y := band * bandRows; y < min(p.Size.Y, (band+1)*bandRows); y++ {
			row, luma := out.Row(y), p.Planes[0].row(y)[:width]
			p.chroma8(cb, 1, y, method)
			p.chroma8(cr, 2, y, method)
			if signal.Matrix == Identity {
				for x, green := range luma {
					*(*[4]byte)(row[4*x:]) = [4]byte{cr[x], green, cb[x], 0xff}
				}
			} else {
				m.convert(row, luma, cb, cr)
			}
			if alpha != nil {
				for x, v := range alpha.Planes[0].row(y)[:width] {
					row[4*x+3] = v
				}
			}
		}
		return nil
	})
}

// chroma8 fills dst with the chroma of row y, at full resolution.
func (p *Picture) chroma8(dst []byte, plane, y int, method Method) {
	if p.Gray {
		for x := range dst {
			dst[x] = 128
		}
		return
	}
	shiftX, shiftY := p.shifts()
	if shiftX == 0 {
		copy(dst, p.Planes[plane].row(y))
		return
	}
	nearY, farY := neighbours(y, p.Size.Y, shiftY)
	n := (len(dst) + 1) / 2
	near, far := p.Planes[plane].row(nearY)[:n], p.Planes[plane].row(farY)[:n]
	if method != Interpolate {
		for x := range dst {
			dst[x] = near[x>>1]
		}
		return
	}
	left := 3*uint32(near[0]) + uint32(far[0])
	dst[0] = byte((left + 2) >> 2)
	for i := 1; i < n; i++ {
		right := 3*uint32(near[i]) + uint32(far[i])
		*(*[2]byte)(dst[2*i-1:]) = [2]byte{byte((3*left + right + 8) >> 4), byte((left + 3*right + 8) >> 4)}
		left = right
	}
	if len(dst)%2 == 0 {
		dst[len(dst)-1] = byte((left + 2) >> 2)
	}
}

func (m *matrix8) convert(dst, luma, cb, cr []byte) {
	level := func(v int32) uint32 { return uint32(max(0, min(255, v>>16))) }
	cb, cr = cb[:len(luma)], cr[:len(luma)]
	for x, v := range luma {
		y, b, r := m.luma[v], int32(cb[x])-128, int32(cr[x])-128
		binary.LittleEndian.PutUint32(dst[4*x:4*x+4],
			level(y+r*m.redCr)|level(y-b*m.greenCb-r*m.greenCr)<<8|level(y+b*m.blueCb)<<16|0xff<<24)
	}
}
