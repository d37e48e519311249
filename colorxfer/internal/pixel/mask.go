package pixel

import (
	"image"
	"image/color"
	"math"
)

// A Mask reads an image as weights from 0 to 1, its brightness times its
// alpha, stretched to a picture's size. It is not safe for concurrent use.
type Mask struct {
	img           image.Image
	at            func(x, y int) color.NRGBA64
	across        []tent
	width, height int

	raw []float32
	// recent keeps two rows, already stretched across, since an enlarged mask
	// blends the same two many times. Row y is in slot y%2.
	recent [2]struct {
		y       int
		weights []float32
	}
}

// NewMask returns a reader of img, which is not empty, at the given size.
func NewMask(img image.Image, width, height int) *Mask {
	m := &Mask{img: img, at: Reader(img), width: width, height: height}
	if from := img.Bounds().Dx(); from != width {
		m.raw = make([]float32, from)
		m.across = make([]tent, width)
		for x := range m.across {
			m.across[x] = newTent(x, width, from)
		}
	}
	for i := range m.recent {
		m.recent[i].y, m.recent[i].weights = -1, make([]float32, width)
	}
	return m
}

// Row sets dst to the weights of row y of the picture, counted from the top.
func (m *Mask) Row(dst []float32, y int) {
	dst = dst[:m.width]
	down := newTent(y, m.height, m.img.Bounds().Dy())
	switch len(down.shares) {
	case 1: // a mask of the picture's height
		copy(dst, m.stretched(down.first))
	case 2: // a smaller one
		above, below := m.stretched(down.first)[:len(dst)], m.stretched(down.first + 1)[:len(dst)]
		for x, share := 0, down.shares[1]; x < len(dst); x++ {
			dst[x] = lerp(above[x], below[x], share)
		}
	default:
		clear(dst)
		for i, share := range down.shares {
			for x, w := range m.stretched(down.first + i) {
				dst[x] += float32(share * w)
			}
		}
	}
}

func (m *Mask) stretched(y int) []float32 {
	slot := &m.recent[y%2]
	if slot.y == y {
		return slot.weights
	}
	slot.y = y
	if m.across == nil {
		m.read(slot.weights, y)
		return slot.weights
	}
	m.read(m.raw, y)
	for x, t := range m.across {
		var sum float32
		for i, share := range t.shares {
			sum += float32(share * m.raw[t.first+i])
		}
		slot.weights[x] = sum
	}
	return slot.weights
}

func (m *Mask) read(dst []float32, y int) {
	if grey, ok := m.img.(*image.Gray); ok {
		for x, level := range grey.Pix[y*grey.Stride:][:len(dst)] {
			dst[x] = unit[level]
		}
		return
	}
	origin := m.img.Bounds().Min
	for x := range dst {
		c := m.at(origin.X+x, origin.Y+y)
		brightness := (299*uint32(c.R) + 587*uint32(c.G) + 114*uint32(c.B)) / 1000
		dst[x] = float32(float64(brightness*uint32(c.A)) / (0xffff * 0xffff))
	}
}

// Masks are the product of any number of masks. They are not safe for
// concurrent use.
type Masks struct {
	masks []*Mask
	row   []float32
}

// NewMasks returns a reader of the images, as [NewMask] does of one.
func NewMasks(images []image.Image, width, height int) (m Masks) {
	for _, img := range images {
		m.masks, m.row = append(m.masks, NewMask(img, width, height)), make([]float32, width)
	}
	return m
}

// Row sets dst to the weights of row y. There must be a mask.
func (m Masks) Row(dst []float32, y int) {
	m.masks[0].Row(dst, y)
	Masks{m.masks[1:], m.row}.Scale(dst, y)
}

// Scale multiplies the weights of row y by those of every mask.
func (m Masks) Scale(weights []float32, y int) {
	for _, mask := range m.masks {
		mask.Row(m.row, y)
		for x, w := range m.row {
			weights[x] *= w
		}
	}
}

// A tent is the run of a mask's pixels that one pixel of the picture blends.
// Its shares are never negative, so black stays exactly black.
type tent struct {
	first  int
	shares []float32
}

// newTent returns the tent for pixel i of n, in a mask that has from pixels.
func newTent(i, n, from int) tent {
	scale := float64(from) / float64(n)
	centre, reach := (float64(i)+0.5)*scale-0.5, max(scale, 1)
	first := max(int(math.Floor(centre-reach))+1, 0)
	last := min(int(math.Ceil(centre+reach))-1, from-1)
	shares := make([]float32, last-first+1)
	var total float32
	for k := range shares {
		shares[k] = float32(max(0, reach-math.Abs(float64(first+k)-centre)))
		total += shares[k]
	}
	for k := range shares {
		shares[k] /= total
	}
	return tent{first, shares}
}
