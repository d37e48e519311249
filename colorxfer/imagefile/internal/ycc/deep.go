package ycc

import (
	"encoding/binary"

	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/raster"
)

// A scale holds the real value of each code.
type scale []float32

func newScale(bits, zero, span int) scale {
	s := make(scale, 1<<bits)
	for code := range s {
		s[code] = float32(code-zero) / float32(span)
	}
	return s
}

func (s scale) at(row []byte, x int) float32 {
	return s[min(int(binary.LittleEndian.Uint16(row[2*x:])), len(s)-1)]
}

// deepRows returns the conversion of samples of more than 8 bits. It rounds each
// step to float32 as libavif does, which gives the same pixels; the conversions
// also keep products from being fused with sums.
func (p *Picture) deepRows(signal Signal, alpha *Picture) func(y int, row []raster.Pixel) {
	top, extra := 1<<p.Bits-1, p.Bits-8
	full := newScale(p.Bits, 0, top)
	luma, chroma := full, newScale(p.Bits, 128<<extra, top)
	if !signal.FullRange {
		luma, chroma = newScale(p.Bits, 16<<extra, 219<<extra), newScale(p.Bits, 128<<extra, 224<<extra)
	} else if signal.Matrix == Identity {
		chroma = full
	}
	kr, kb := weights[signal.Matrix][0], weights[signal.Matrix][1]
	redCr, blueCb, greenCr, greenCb, kg := 2*(1-kr), 2*(1-kb), kr*(1-kr), kb*(1-kb), 1-kr-kb
	return func(y int, row []raster.Pixel) {
		cb, cr := make([]float32, len(row)), make([]float32, len(row))
		if !p.Gray {
			p.deepChroma(cb, chroma, 1, y)
			p.deepChroma(cr, chroma, 2, y)
		}
		lumaRow := p.Planes[0].row(y)
		for x := range row {
			v, b, r := luma.at(lumaRow, x), cb[x], cr[x]
			if signal.Matrix != Identity {
				r, v, b = v+float32(redCr*r), v-2*(float32(greenCr*r)+float32(greenCb*b))/kg, v+float32(blueCb*b)
			}
			out := &row[x]
			out[0], out[1], out[2], out[3] = level16(r), level16(v), level16(b), raster.Max
		}
		for x := 0; alpha != nil && x < len(row); x++ {
			row[x][3] = level16(full.at(alpha.Planes[0].row(y), x))
		}
	}
}

func level16(v float32) uint16 {
	return uint16(max(0, min(raster.Max, int32(0.5+float32(v*raster.Max)))))
}

// deepChroma fills dst with the chroma of row y, at full resolution.
func (p *Picture) deepChroma(dst []float32, s scale, plane, y int) {
	shiftX, shiftY := p.shifts()
	nearY, farY := neighbours(y, p.Size.Y, shiftY)
	near, far := p.Planes[plane].row(nearY), p.Planes[plane].row(farY)
	for x := range dst {
		if shiftX == 0 {
			dst[x] = s.at(near, x)
			continue
		}
		i, j := neighbours(x, len(dst), 1)
		dst[x] = float32(s.at(near, i)*(9.0/16)) + float32(s.at(near, j)*(3.0/16)) +
			float32(s.at(far, i)*(3.0/16)) + float32(s.at(far, j)*(1.0/16))
	}
}
