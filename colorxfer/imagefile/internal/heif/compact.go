package heif

import (
	"bytes"
	"cmp"

	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/fault"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/raster"
)

// compact is the contents of a "mini" box, which stands for a whole "meta" box and its data.
type compact struct {
	kind, configKind            string
	width, height               uint32
	orientation                 raster.Orientation
	primaries, transfer, matrix uint16
	fullRange, premultiplied    bool

	config, alphaConfig, icc, alpha, color, exif, xmp []byte
}

// Expand returns a file in the compact form ("mif3") as an ordinary one, which
// decoders of any age can read. It returns any other file as it is.
func Expand(file []byte) ([]byte, error) {
	top := cursor{file, new(bool)}
	var codec string
	for b := range top.boxes() {
		switch string(b.kind) {
		case "ftyp":
			if !bytes.HasPrefix(b.data, []byte("mif3")) || len(b.data) < 8 {
				return file, nil
			}
			codec = string(b.data[4:8]) // in place of a minor version
		case "mini":
			c, err := readCompact(b.data, codec == "avif")
			if err != nil {
				return nil, err
			}
			return c.ordinary(), nil
		}
	}
	return file, nil
}

func readCompact(data []byte, av1 bool) (*compact, error) {
	r, c := bitReader{data: data}, &compact{kind: "hvc1", configKind: "hvcC", primaries: 1, transfer: 13, matrix: 6}
	if av1 {
		c.kind, c.configKind = "av01", "av1C"
	}
	// width reads a flag that chooses between two widths for some later fields.
	width := func(narrow, wide int) int {
		if r.flag() {
			return wide
		}
		return narrow
	}
	version, namesCodec, float := r.uint(2), r.flag(), r.flag()
	c.fullRange = r.flag()
	hasAlpha, hasCICP, hasHDR, hasICC, hasEXIF, hasXMP := r.flag(), r.flag(), r.flag(), r.flag(), r.flag(), r.flag()
	chroma := r.uint(2) // grey, 4:2:0, 4:2:2 or 4:4:4
	c.orientation = raster.FromEXIF(uint64(1 + r.uint(3)))
	sideBits := width(7, 15)
	c.width, c.height = uint32(1+r.uint(sideBits)), uint32(1+r.uint(sideBits))
	r.skip([...]int{0, 2, 1, 0}[chroma]) // where the chroma samples lie
	r.skipIf(3)                          // the depth, which the codec's settings repeat
	c.premultiplied = hasAlpha && r.flag()
	if hasICC {
		c.primaries, c.transfer = 2, 2
	}
	if hasCICP {
		c.primaries, c.transfer = uint16(r.uint(8)), uint16(r.uint(8))
		if chroma != 0 {
			c.matrix = uint16(r.uint(8))
		}
	}
	if namesCodec {
		c.kind, c.configKind = string(fields(uint32(r.uint(32)))), string(fields(uint32(r.uint(32))))
	}

	var metadataBits int
	if hasICC || hasEXIF || hasXMP {
		metadataBits = width(10, 20)
	}
	configBits, pictureBits := width(3, 12), width(15, 28)
	length := func(present bool, bits, least int) uint64 {
		if !present {
			return 0
		}
		return uint64(least + r.uint(bits))
	}
	icc, config, color := length(hasICC, metadataBits, 1), length(true, configBits, 0), length(true, pictureBits, 1)
	alpha := length(hasAlpha, pictureBits, 0)
	alphaConfig := length(alpha > 0, configBits, 0)
	compressed := (hasEXIF || hasXMP) && r.flag()
	exif, xmp := length(hasEXIF, metadataBits, 1), length(hasXMP, metadataBits, 1)

	rest := cursor{data, new(bool)}
	rest.take(uint64(r.at+7) / 8)
	c.config, c.alphaConfig, c.icc = rest.take(config), rest.take(alphaConfig), rest.take(icc)
	c.alpha, c.color, c.exif, c.xmp = rest.take(alpha), rest.take(color), rest.take(exif), rest.take(xmp)
	// Drafts of the standard order the fields differently, and then the lengths do not add up.
	if version != 0 || float || hasHDR || compressed || hasAlpha && alpha == 0 || *rest.overrun || len(rest.data) > 0 {
		return nil, fault.Unsupported("this kind of compact HEIF (a \"mini\" box); convert it to TIFF or PNG first")
	}
	return c, nil
}

func (c *compact) ordinary() []byte {
	const colorID, alphaID = uint16(1), uint16(2)
	var fullRange byte
	if c.fullRange {
		fullRange = 0x80
	}
	// HEIF turns anticlockwise first, and then mirrors.
	turns, mirrored := byte(0), c.orientation.MirrorX != c.orientation.MirrorY != c.orientation.Transpose
	for turned(turns).Then(raster.Orientation{MirrorY: mirrored}) != c.orientation {
		turns++
	}
	shape := [][]byte{pack("ispe", version0, c.width, c.height), pack("irot", turns)}
	if mirrored {
		shape = append(shape, pack("imir", byte(0)))
	}

	properties := [][]byte{pack(c.configKind, c.config), pack("colr", "nclx", c.primaries, c.transfer, c.matrix, fullRange)}
	if len(c.icc) > 0 {
		properties = append(properties, pack("colr", "prof", c.icc))
	}
	items := []newItem{{kind: c.kind, properties: append(properties, shape...), data: [][]byte{c.color}}}
	var links [][]byte
	add := func(link string, it newItem) {
		items = append(items, it)
		links = append(links, pack(link, uint16(len(items)), uint16(1), colorID))
	}
	if len(c.alpha) > 0 {
		config := cmp.Or(string(c.alphaConfig), string(c.config))
		role := pack("auxC", version0, "urn:mpeg:mpegB:cicp:systems:auxiliary:alpha\x00")
		add("auxl", newItem{kind: c.kind, properties: append([][]byte{pack(c.configKind, config), role}, shape...), data: [][]byte{c.alpha}})
	}
	if c.premultiplied {
		links = append(links, pack("prem", colorID, uint16(1), alphaID))
	}
	if len(c.exif) > 0 {
		add("cdsc", newItem{kind: "Exif", data: [][]byte{fields(uint32(0)), c.exif}}) // after the offset of its header
	}
	if len(c.xmp) > 0 {
		add("cdsc", newItem{kind: "mime", contentType: xmpType + "\x00", data: [][]byte{c.xmp}})
	}
	return newFile(items, links)
}
