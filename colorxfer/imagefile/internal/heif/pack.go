package heif

import (
	"bytes"

	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/ycc"
)

// Pack returns a file in which each of the given tiles is a picture of its own,
// in order. It declares the colours that decoders hand over unconverted.
func (l *Layer) Pack(tiles []Tile) []byte {
	kind, brand := "hvc1", "heic"
	if l.AV1 {
		kind, brand = "av01", "avif"
	}
	const version0, essential = "\x00\x00\x00\x00", 0x8000
	size := tiles[0].Place.Size()
	header := func(start int) []byte {
		var kinds, places, links [][]byte
		properties := [][]byte{
			pack("ispe", version0, uint32(size.X), uint32(size.Y)),
			pack("colr", "nclx", uint16(1), uint16(13), uint16(ycc.BT601), "\x80"),
		}
		for i, tile := range tiles {
			id, length := uint16(i+1), 0
			for _, part := range tile.data {
				length += len(part)
			}
			kinds = append(kinds, pack("infe", "\x02\x00\x00\x00", id, uint16(0), kind, "\x00"))
			places = append(places, fields(id, uint16(0), uint16(1), uint64(start), uint64(length)))
			properties = append(properties, pack(string(tile.config.kind), tile.config.data))
			links = append(links, fields(id, "\x03", essential|uint16(len(properties)), uint16(1), uint16(2)))
			start += length
		}
		count := uint16(len(tiles))
		return append(pack("ftyp", brand, version0, "mif1", brand), pack("meta", version0,
			pack("hdlr", version0, uint32(0), "pict", make([]byte, 13)),
			pack("pitm", version0, uint16(1)),
			pack("iloc", version0, "\x88\x00", count, bytes.Join(places, nil)),
			pack("iinf", version0, count, bytes.Join(kinds, nil)),
			pack("iprp", pack("ipco", bytes.Join(properties, nil)), pack("ipma", uint32(1), uint32(count), bytes.Join(links, nil))))...)
	}
	var data []any
	for _, tile := range tiles {
		for _, part := range tile.data {
			data = append(data, part)
		}
	}
	return append(header(len(header(0))+boxHeader), pack("mdat", data...)...)
}
