package heif

import (
	"image"
	"math"
)

// codedPixels returns how many pixels the coded data of a picture or of its
// tiles has, by their own headers. Where those cannot be read, it sets no bound.
func (m *meta) codedPixels(it *item) (pixels int64) {
	tiles := []*item{it}
	if it.kind == "grid" {
		tiles = it.links["dimg"]
	}
	areas := map[*item]int64{} // a grid may repeat one tile many times
	for tile := range setOf(tiles) {
		size := m.codedSize(tile)
		if size == (image.Point{}) {
			return math.MaxInt64
		}
		areas[tile] = int64(size.X) * int64(size.Y)
	}
	for _, tile := range tiles {
		pixels += areas[tile]
	}
	return pixels
}

// codedSize returns the size in a tile's AV1 or HEVC header, or zero.
func (m *meta) codedSize(tile *item) (size image.Point) {
	if config, _ := m.configOf(tile, true); config.is("hvcC") {
		size, _ = readHEVCHeader(config.data)
	} else if parts, _ := m.parts(tile); config.is("av1C") && len(parts) > 0 {
		size, _ = readAV1Header(parts[0])
	}
	return size
}
