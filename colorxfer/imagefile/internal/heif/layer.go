package heif

import (
	"bytes"
	"image"
	"slices"

	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/ycc"
)

// A Layer is the coded colours or alpha of a picture: tiles of one size and
// coding, which decode to planes that need only be laid side by side.
type Layer struct {
	AV1 bool // and otherwise HEVC
	ycc.Sampling
	Signal ycc.Signal
	Size   image.Point
	Tiles  []Tile
}

// A Tile is one coded picture.
type Tile struct {
	// Place may reach past the right and lower edges of the layer.
	Place  image.Rectangle
	config box
	data   [][]byte
}

// layers returns the layers of the primary picture, which p describes; or nil
// if anything about them is unusual or in doubt.
func (m *meta) layers(p *Picture) (color, opacity *Layer) {
	if color = m.layer(m.primary); color == nil || !ycc.Converts(color.Sampling, color.Signal) {
		return nil, nil
	}
	if p.alpha == nil {
		tiles := setOf(m.primary.links["dimg"])
		for _, it := range m.items {
			if slices.ContainsFunc(it.links["auxl"], func(to *item) bool { return tiles[to] }) {
				return nil, nil // each tile has an alpha of its own
			}
		}
		return color, nil
	}
	opacity = m.layer(p.alpha)
	if opacity == nil || opacity.AV1 != color.AV1 || opacity.Size != color.Size || opacity.Bits != color.Bits {
		return nil, nil
	}
	// libavif stretches a limited range, and libheif turns the alpha on its own.
	shape := m.describe(p.alpha)
	if color.AV1 && !opacity.Signal.FullRange || !color.AV1 && (shape.Crop != p.Crop || shape.Orientation != p.Orientation) {
		return nil, nil
	}
	opacity.Gray = true
	return color, opacity
}

func (m *meta) layer(it *item) *Layer {
	whole := m.describe(it)
	l := &Layer{Sampling: whole.Sampling, Size: image.Pt(whole.Width, whole.Height)}
	tiles, counts := []*item{it}, image.Pt(1, 1)
	if it.kind == "grid" {
		tiles, counts = it.links["dimg"], m.gridCounts(it, l.Size)
	}
	if len(tiles) == 0 || len(tiles) != counts.X*counts.Y {
		return nil
	}
	first := m.describe(tiles[0])
	size, length := image.Pt(first.Width, first.Height), 0
	if !covers(size.X, counts.X, l.Size.X) || !covers(size.Y, counts.Y, l.Size.Y) {
		return nil
	}
	l.AV1 = tiles[0].kind == "av01"
	for i, tile := range tiles {
		config, plain := m.configOf(tile, tile == it)
		parts, complete := m.parts(tile)
		for _, part := range append(parts, config.data) {
			length += len(part) + 1
		}
		// Tiles may share data, which packing them would multiply.
		if !plain || !complete || len(parts) == 0 || length > 4*len(m.file) || tile.kind != tiles[0].kind {
			return nil
		}
		if own := m.describe(tile); own.Sampling != l.Sampling || image.Pt(own.Width, own.Height) != size {
			return nil
		}
		origin := image.Pt(i%counts.X*size.X, i/counts.X*size.Y)
		l.Tiles = append(l.Tiles, Tile{image.Rectangle{origin, origin.Add(size)}, config, parts})
	}
	if l.AV1 && slices.ContainsFunc(l.Tiles, Tile.hasHole) || !l.readSignal(whole.signal) {
		return nil
	}
	return l
}

// hasHole looks for the zeros that an unfinished copy leaves. The built-in
// decoder can tell whether they are damage; dav1d makes pixels of them.
func (t Tile) hasHole() bool {
	return slices.ContainsFunc(t.data, func(part []byte) bool { return bytes.Contains(part, make([]byte, 64)) })
}

// covers reports whether count tiles span length, meet on chroma samples and waste little.
func covers(tile, count, length int) bool {
	const maxOverhang = 4096
	overhang := int64(tile)*int64(count) - int64(length)
	return overhang >= 0 && overhang < int64(min(tile, maxOverhang)) && (count == 1 || tile%2 == 0)
}

// gridCounts returns the columns and rows of a grid, if it has the given size.
func (m *meta) gridCounts(grid *item, size image.Point) image.Point {
	c := cursor{m.contents(grid), new(bool)}
	version, wide, rows, columns := c.uint(1), c.uint(1)&1 != 0, c.uint(1), c.uint(1)
	if c.id(wide) != uint64(size.X) || c.id(wide) != uint64(size.Y) || version != 0 || *c.overrun {
		return image.Point{}
	}
	return image.Pt(int(columns)+1, int(rows)+1)
}

// configOf returns the settings of a tile's decoder, and whether they are all that it needs.
func (m *meta) configOf(tile *item, mayTurn bool) (config box, plain bool) {
	want := map[string]string{"av01": "av1C", "hvc1": "hvcC"}[tile.kind]
	for _, b := range m.propertiesOf(tile) {
		if b.is(want) {
			config = b
		}
		if b.is("a1op") || b.is("lsel") || b.is("a1lx") || !mayTurn && slices.ContainsFunc([]string{"clap", "irot", "imir"}, b.is) {
			return config, false
		}
	}
	return config, config.kind != nil
}

// readSignal takes the matrix and range from the container, or else from the coded data.
func (l *Layer) readSignal(declared *ycc.Signal) bool {
	var coded *ycc.Signal
	if l.AV1 {
		for _, tile := range l.Tiles {
			size, signal := readAV1Header(tile.data[0])
			// Decoders differ on whose range counts, and on how to scale a frame of the wrong size.
			if signal == nil || size != tile.Place.Size() || declared != nil && declared.FullRange != signal.FullRange ||
				coded != nil && *coded != *signal {
				return false
			}
			coded = signal
		}
	} else {
		_, coded = readHEVCHeader(l.Tiles[0].config.data)
	}
	if declared == nil {
		declared = coded
	}
	if declared != nil {
		l.Signal = *declared
	}
	return declared != nil
}
