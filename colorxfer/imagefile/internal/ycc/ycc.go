// Package ycc turns the planes of luma and chroma that video codecs decode into RGB.
package ycc

import (
	"image"

	"github.com/otcolor/otcolor/colorxfer/internal/pixbuf"
)

// A Sampling says which samples a picture has.
type Sampling struct {
	Bits   int
	Gray   bool
	Chroma image.YCbCrSubsampleRatio // 4:4:4, 4:2:2 or 4:2:0; not used with Gray
}

// shifts returns by how many bits chroma's coordinates are shorter than luma's.
func (s Sampling) shifts() (x, y int) {
	switch s.Chroma {
	case image.YCbCrSubsampleRatio420:
		return 1, 1
	case image.YCbCrSubsampleRatio422:
		return 1, 0
	}
	return 0, 0
}

// sizes returns the size of each plane of a picture.
func (s Sampling) sizes(luma image.Point) []image.Point {
	if s.Gray {
		return []image.Point{luma}
	}
	x, y := s.shifts()
	chroma := image.Pt((luma.X+x)>>x, (luma.Y+y)>>y)
	return []image.Point{luma, chroma, chroma}
}

func (s Sampling) sampleBytes() int { return (s.Bits + 7) / 8 }

// A Signal says what the samples stand for.
type Signal struct {
	// Matrix is a code point of ITU-T H.273.
	Matrix    uint16
	FullRange bool
}

// Code points of matrices.
const (
	Identity    = 0 // the planes are green, blue and red
	Unspecified = 2
	BT601       = 6
)

// weights are the shares of red and blue in luma, by matrix.
var weights = map[uint16][2]float32{
	1: {0.2126, 0.0722}, Unspecified: {0.299, 0.114}, 5: {0.299, 0.114}, BT601: {0.299, 0.114}, 9: {0.2627, 0.0593},
}

// IsBT601 reports whether the matrix is that of BT.601, which has several code points.
func (s Signal) IsBT601() bool { return weights[s.Matrix] == weights[BT601] }

// Converts reports whether [Picture.RGB] can convert such samples.
func Converts(s Sampling, signal Signal) bool {
	_, known := weights[signal.Matrix]
	isRGB := signal == Signal{Identity, true} && s == Sampling{Bits: s.Bits}
	return (known || isRGB) && s.Bits >= 8 && s.Bits <= 12
}

// A Plane holds rows of bytes or, above 8 bits, of little-endian pairs of bytes.
type Plane struct {
	Pix    []byte
	Stride int
}

func (p Plane) row(y int) []byte { return p.Pix[y*p.Stride:] }

// A Picture is luma, and unless it is grey the blue and red chroma.
type Picture struct {
	Sampling
	Size   image.Point
	Planes []Plane
}

// New allocates a picture.
func New(s Sampling, size image.Point) *Picture {
	p := &Picture{Sampling: s, Size: size}
	for _, size := range s.sizes(size) {
		stride := size.X * s.sampleBytes()
		p.Planes = append(p.Planes, Plane{pixbuf.New(stride * size.Y), stride})
	}
	return p
}
