package pipeline

import (
	"image"
	"math"

	"github.com/otcolor/otcolor/colorxfer/internal/colormap"
	"github.com/otcolor/otcolor/colorxfer/internal/pixel"
)

// A MarginMap takes over from the main map in strips along the picture's edges.
type MarginMap struct {
	Cover pixel.Cover
	// Size is that of the cover, in pixels.
	Size  image.Point
	Model *colormap.Model
	// Along gives Model's share at a place from 0 to 1 along x, at axis 0, or along y. A pixel
	// takes the larger of its two.
	Along func(axis int, place float64) float64
}

// maxMarginNodes bounds a margin's field to 32 MB. Within that it has a node for each pixel, to
// follow a hard seam.
const maxMarginNodes = 1 << 21

// second pairs the tables of the two maps, which have so many nodes.
func (m *MarginMap) second(first, second *pixel.Table, nodes int) *pixel.Second {
	size := [2]int{2, 2}
	for axis, pixels := range [...]int{m.Size.X, m.Size.Y} {
		if m.Along(axis, 0) > 0 || m.Along(axis, 1) > 0 {
			size[axis] = max(pixels, 2)
		}
	}
	scale := min(math.Sqrt(maxMarginNodes/(float64(size[0])*float64(size[1]))), 1)
	var lines [2][][4]float32
	for axis := range lines {
		lines[axis] = make([][4]float32, max(int(scale*float64(size[axis])), 2))
		for i := range lines[axis] {
			// The kernel eases the first value by smoothstep, of which this is the inverse.
			share := m.Along(axis, (float64(i)+0.5)/float64(len(lines[axis])))
			lines[axis][i] = [4]float32{float32(0.5 - math.Sin(math.Asin(1-2*share)/3)), float32(share)}
		}
	}
	field := pixel.Field{Cover: m.Cover, Cols: len(lines[0]), Rows: len(lines[1]), Nodes: make([][4]float32, 0, len(lines[0])*len(lines[1]))}
	// The nodes lie at the middles of pixels.
	across, down := field.Width/float64(field.Cols), field.Height/float64(field.Rows)
	field.Cover = pixel.Cover{Left: field.Left + across/2, Top: field.Top + down/2, Width: field.Width - across, Height: field.Height - down}
	for _, row := range lines[1] {
		for _, col := range lines[0] {
			field.Nodes = append(field.Nodes, [4]float32{max(row[0], col[0]), max(row[1], col[1])})
		}
	}
	return pixel.NewSecond(first, second, make([]float32, nodes), field)
}
