package lut

import (
	"fmt"
	"image"
	"image/color"
	"math"
)

// A Hald image of level n is n³ pixels square and holds, row by row, a 3D
// table of size n².
const (
	minLevel = 2
	maxLevel = 16
)

// minStripSize is that of the smallest strips in use. Smaller ones are too like icons.
const minStripSize = 16

// HaldSize returns the smallest table size, not below size, that a Hald image
// can hold: a square number from 4 to [MaxSize].
func HaldSize(size int) int {
	level := haldLevel(size)
	return level * level
}

func haldLevel(size int) int {
	level := minLevel
	for level < maxLevel && level*level < size {
		level++
	}
	return level
}

// Hald draws l as a 16-bit Hald image with HaldSize(size) points along each
// axis; 64 gives the usual 512×512 pixels. Values are clipped to 0 to 1. Save
// it with the profile of [LUT.Space].
func (l *LUT) Hald(size int) *image.RGBA64 {
	level := haldLevel(size)
	side := level * level * level
	img := image.NewRGBA64(image.Rect(0, 0, side, side))
	code := func(v float64) uint16 { return uint16(math.Round(min(max(v, 0), 1) * 0xffff)) }
	for i := range side * side {
		rgb := l.Map(gridColor(i, level*level))
		img.SetRGBA64(i%side, i/side, color.RGBA64{R: code(rgb[0]), G: code(rgb[1]), B: code(rgb[2]), A: 0xffff})
	}
	return img
}

// FromHald reads the table in a Hald image of level 2 to 16.
//
// Shaders and streaming programs use pictures in which each level of blue is a
// square tile: in a grid of the same size as a Hald image, or in one row or
// column, such as a strip of 1024×32 pixels. FromHald reads those too, telling
// the square layouts apart by which gives the smoother table. It refuses a
// picture that is smooth in none, such as a photograph.
func FromHald(img image.Image) (*LUT, error) {
	bounds := img.Bounds()
	width, height := bounds.Dx(), bounds.Dy()
	size := int(math.Round(math.Cbrt(float64(width) * float64(height))))
	level := haldLevel(size)
	isHald := width == height && width == level*level*level
	isStrip := min(width, height) == size && max(width, height) == size*size && size >= minStripSize && size <= MaxSize
	if !isHald && !isStrip {
		return nil, fmt.Errorf("%w: %d×%d is not the size of a Hald image, such as 512×512, or of a strip, such as 1024×32", ErrInvalid, width, height)
	}
	rows := make([][3]float32, width*height)
	for i := range rows {
		r, g, b, a := img.At(bounds.Min.X+i%width, bounds.Min.Y+i/width).RGBA()
		if a != 0xffff {
			return nil, fmt.Errorf("%w: a Hald image or strip cannot have transparent pixels", ErrInvalid)
		}
		rows[i] = [3]float32{float32(r) / 0xffff, float32(g) / 0xffff, float32(b) / 0xffff}
	}

	across := width / size
	inOrder := func(r, g, b int) [3]float32 { return rows[(b*size+g)*size+r] }
	inTiles := func(r, g, b int) [3]float32 { return rows[(b/across*size+g)*width+b%across*size+r] }
	at, rough := inTiles, roughness(size, inTiles)
	if isHald {
		if roughInOrder := roughness(size, inOrder); rough >= roughInOrder/2 {
			at, rough = inOrder, min(rough, roughInOrder)
		}
	} else if isUpsideDown(size, inTiles) {
		at = func(r, g, b int) [3]float32 { return inTiles(r, size-1-g, b) }
	}
	if rough > maxRoughness {
		return nil, fmt.Errorf("%w: the picture has the size of a Hald image or strip but not its smooth colours", ErrInvalid)
	}
	return cubeOf(size, at), nil
}

// isUpsideDown reports whether green alone darkens the picture, as it seems to in
// the strips of engines that count rows from the bottom.
func isUpsideDown(size int, at lattice) bool {
	var green, others float32
	last := size - 1
	for i := range size {
		for j := range size {
			for c := range 3 {
				green += at(i, last, j)[c] - at(i, 0, j)[c]
				others += at(last, i, j)[c] - at(0, i, j)[c] + at(i, j, last)[c] - at(i, j, 0)[c]
			}
		}
	}
	return green < 0 && others > 0
}

// maxRoughness is far above that of a look, which is 2 for the identity and
// about 8 for a solarisation, and below that of ordinary photographs.
const maxRoughness = 16

// roughness is how far the output travels, summed over the channels, on an
// average walk along the green axis and one along the blue. The layouts agree
// on red.
func roughness(size int, at lattice) float64 {
	var sum float64
	for across := range size {
		for along := 1; along < size; along++ {
			for r := range size {
				g0, g1 := at(r, along-1, across), at(r, along, across)
				b0, b1 := at(r, across, along-1), at(r, across, along)
				for c := range 3 {
					sum += math.Abs(float64(g1[c]-g0[c])) + math.Abs(float64(b1[c]-b0[c]))
				}
			}
		}
	}
	return sum / float64(size*size)
}
