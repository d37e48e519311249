package jpeg

import (
	"context"
	"image"
	"image/color"

	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/raster"
	"github.com/otcolor/otcolor/colorxfer/internal/pixbuf"
)

// A Planar is a picture in the samples that its file holds, which at 4:2:0 take
// three eighths of the memory of RGBA. It is a scanline.Stream of exactly the
// pixels that [Decode] gives.
type Planar struct {
	kernels *kernels
	planes  [3]raster.Raster // Y, Cb and Cr
	halved  image.Point      // 1 along each axis on which chroma has half the samples
	// bias rounds interpolated chroma as libjpeg does, in sixteenths, by the parity of y and x.
	bias [2][2]int
}

// DecodePlanar is like [Decode] followed by a turn, but gives a *Planar. For a
// file that does not allow that, it returns nil and no error.
func DecodePlanar(ctx context.Context, data []byte, turn raster.Orientation) (*Planar, error) {
	d, err := newDecoder(data, 0, bestKernels(), bandBlocks)
	if err != nil {
		return nil, err
	}
	if d.planar = d.newPlanar(turn); d.planar == nil {
		return nil, nil
	}
	if err := d.run(ctx); err != nil {
		return nil, err
	}
	return d.planar, d.planar.orient(ctx, turn)
}

func (d *decoder) newPlanar(turn raster.Orientation) *Planar {
	f := d.frame
	if d.model != modelYCbCr || d.scans[len(d.scans)-1].unterminated {
		return nil
	}
	p := &Planar{kernels: d.kernels, halved: image.Pt(f.maxH-1, f.maxV-1)}
	cb, cr := f.components[1], f.components[2]
	usual := max(f.maxH, f.maxV) <= 2 && cb.h*cb.v*cr.h*cr.v == 1 && cb.width > 2
	// Mirrored, a last chroma sample that covers one pixel would come to cover two.
	if !usual || turn.MirrorX && f.width%f.maxH != 0 || turn.MirrorY && f.height%f.maxV != 0 {
		return nil
	}
	switch p.halved {
	case image.Pt(1, 1):
		p.bias = [2][2]int{{8, 7}, {8, 7}}
	case image.Pt(1, 0):
		p.bias = [2][2]int{{4, 8}, {4, 8}}
	case image.Pt(0, 1):
		p.bias = [2][2]int{{4, 4}, {8, 8}}
	}
	for i, c := range f.components {
		pitch := 8 * c.stride
		p.planes[i] = raster.Raster{
			Layout: raster.Layout{Gray: true}, Pix: pixbuf.New(pitch * 8 * c.v * f.mcuRows), Stride: pitch, Width: c.width, Height: c.height,
		}
	}
	return p
}

func (p *Planar) orient(ctx context.Context, turn raster.Orientation) (err error) {
	for i := range p.planes {
		if p.planes[i], err = p.planes[i].Orient(ctx, turn); err != nil {
			return err
		}
	}
	b := &p.bias
	if turn.MirrorX {
		*b = [2][2]int{{b[0][1], b[0][0]}, {b[1][1], b[1][0]}}
	}
	if turn.MirrorY {
		b[0], b[1] = b[1], b[0]
	}
	if turn.Transpose {
		b[0][1], b[1][0], p.halved = b[1][0], b[0][1], image.Pt(p.halved.Y, p.halved.X)
	}
	return nil
}

func (p *Planar) ColorModel() color.Model { return color.RGBAModel }
func (p *Planar) Bounds() image.Rectangle {
	return image.Rect(0, 0, p.planes[0].Width, p.planes[0].Height)
}
func (p *Planar) At(x, y int) color.Color { return p.rgbaAt(x, y) }

func (p *Planar) RGBA64At(x, y int) color.RGBA64 {
	c := p.rgbaAt(x, y)
	return color.RGBA64{R: uint16(c.R) * 257, G: uint16(c.G) * 257, B: uint16(c.B) * 257, A: uint16(c.A) * 257}
}

// between returns the two of n chroma samples that pixel i lies between, the nearer first.
func between(i, halved, n int) (near, far int) {
	if halved == 0 {
		return i, i
	}
	return i / 2, min(max(i/2-1+i%2*2, 0), n-1)
}

func (p *Planar) rgbaAt(x, y int) color.RGBA {
	if !image.Pt(x, y).In(p.Bounds()) {
		return color.RGBA{}
	}
	nearX, farX := between(x, p.halved.X, p.planes[1].Width)
	nearY, farY := between(y, p.halved.Y, p.planes[1].Height)
	var chroma [2]byte
	for i := range chroma {
		c := &p.planes[1+i]
		near, far := c.Pix[nearY*c.Stride:], c.Pix[farY*c.Stride:]
		chroma[i] = byte((9*int(near[nearX]) + 3*(int(near[farX])+int(far[nearX])) + int(far[farX]) + p.bias[y%2][x%2]) >> 4)
	}
	var rgba [4]byte
	toRGBAGo(rgba[:], p.planes[0].Pix[y*p.planes[0].Stride+x:], chroma[:1], chroma[1:])
	return color.RGBA{rgba[0], rgba[1], rgba[2], rgba[3]}
}

// Rows implements scanline.Stream.
func (p *Planar) Rows() func(dst []byte, y int) {
	cb, cr := p.chromaRows(&p.planes[1]), p.chromaRows(&p.planes[2])
	return func(dst []byte, y int) { p.kernels.rowToRGBA(dst, p.planes[0].Row(y), cb(y), cr(y)) }
}

// chromaRows returns a function that gives c's samples for a row of pixels.
func (p *Planar) chromaRows(c *raster.Raster) func(y int) []byte {
	if p.halved == (image.Point{}) {
		return c.Row
	}
	// Two neighbouring rows, each with its first and last sample repeated.
	full, held := make([]byte, roundUp(p.planes[0].Width, kernelPixels)), [2]int{-1, -1}
	copies := [2][]byte{make([]byte, len(full)+2), make([]byte, len(full)+2)}
	padded := func(y int) []byte {
		row := copies[y%2]
		if held[y%2] != y {
			copy(row[1:], c.Row(y))
			row[0], row[1+c.Width], held[y%2] = row[1], row[c.Width], y
		}
		return row
	}
	return func(y int) []byte {
		near, far := between(y, p.halved.Y, c.Height)
		if bias := p.bias[y%2]; p.halved.X == 0 {
			blendRows(full, padded(near)[1:], padded(far)[1:], bias[0]/4)
		} else {
			p.kernels.upsample(full, padded(near), padded(far), bias[0], bias[1])
		}
		return full
	}
}
