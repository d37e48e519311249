package heif

import (
	"bytes"
	"slices"

	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/ycc"
)

// version0 is the version and flags of a plain box.
const version0 = "\x00\x00\x00\x00"

// Pack returns a file in which each of the given tiles is a picture of its own,
// in order. It declares the colours that decoders hand over unconverted.
func (l *Layer) Pack(tiles []Tile) []byte {
	kind := "hvc1"
	if l.AV1 {
		kind = "av01"
	}
	size := tiles[0].Place.Size()
	extent := pack("ispe", version0, uint32(size.X), uint32(size.Y))
	colors := pack("colr", "nclx", uint16(1), uint16(13), uint16(ycc.BT601), "\x80")
	var items []newItem
	for _, tile := range tiles {
		items = append(items, newItem{kind: kind, properties: [][]byte{pack(string(tile.config.kind), tile.config.data), extent, colors}, data: tile.data})
	}
	return newFile(items, nil)
}

// A newItem is an item that is to be written.
type newItem struct {
	kind, contentType string
	properties        [][]byte // whole boxes
	data              [][]byte
}

// newFile returns a file of the items, numbered from 1, of which the first is the primary picture.
func newFile(items []newItem, links [][]byte) []byte {
	brand := "heic"
	if items[0].kind == "av01" {
		brand = "avif"
	}
	var kinds, properties, associations, data []byte
	var lengths []int
	indices := map[string]uint16{}
	for i, it := range items {
		id := uint16(i + 1)
		kinds = append(kinds, pack("infe", "\x02\x00\x00\x00", id, uint16(0), it.kind, "\x00", it.contentType)...)
		associations = append(associations, fields(id, byte(len(it.properties)))...)
		for _, property := range it.properties {
			if indices[string(property)] == 0 {
				indices[string(property)], properties = uint16(len(indices)+1), append(properties, property...)
			}
			index := indices[string(property)]
			if !slices.Contains([]string{"ispe", "colr"}, string(property[4:boxHeader])) {
				index |= 0x8000 // essential
			}
			associations = append(associations, fields(index)...)
		}
		start := len(data)
		for _, part := range it.data {
			data = append(data, part...)
		}
		lengths = append(lengths, len(data)-start)
	}
	var linkList []byte
	if len(links) > 0 {
		linkList = pack("iref", version0, bytes.Join(links, nil))
	}
	header := func(start int) []byte {
		var places []byte
		for i, length := range lengths {
			places = append(places, fields(uint16(i+1), uint16(0), uint16(1), uint64(start), uint64(length))...)
			start += length
		}
		count := uint16(len(items))
		return append(pack("ftyp", brand, version0, "mif1", brand), pack("meta", version0,
			pack("hdlr", version0, uint32(0), "pict", make([]byte, 13)),
			pack("pitm", version0, uint16(1)),
			pack("iloc", version0, "\x88\x00", count, places),
			pack("iinf", version0, count, kinds),
			linkList,
			pack("iprp", pack("ipco", properties), pack("ipma", uint32(1), uint32(count), associations)))...)
	}
	return append(header(len(header(0))+boxHeader), pack("mdat", data)...)
}
