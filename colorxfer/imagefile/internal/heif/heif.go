// Package heif reads the container that HEIC and AVIF share. It decodes no pixels.
package heif

import (
	"bytes"
	"image"
	"math"
	"slices"
	"strings"

	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/cicp"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/raster"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/ycc"
)

// A Picture is what a file says of its primary picture.
type Picture struct {
	Width, Height int
	ycc.Sampling
	// Alpha says that there is an alpha plane, and Premultiplied that the
	// colours were multiplied by it.
	Alpha, Premultiplied bool
	// Crop, if not empty, is the part to show. It comes before Orientation.
	Crop        image.Rectangle
	Orientation raster.Orientation

	CICP           *cicp.Tags
	ICC, EXIF, XMP []byte

	// More says that the file has other pictures or frames.
	More    bool
	GainMap bool
	// Video says that the file is a motion photo.
	Video bool
	// CodedPixels is the most pixels that the coded data has, whatever Width and Height claim.
	CodedPixels int64
	// Truncated says that the file ends before the picture's data does.
	Truncated bool

	// Color is nil unless the picture is simply made of tiles. Opacity is its alpha, or nil.
	Color, Opacity *Layer

	signal *ycc.Signal
	alpha  *item
}

// Parse reads the description of the primary picture. The start of the file is enough.
func Parse(file []byte) (*Picture, error) {
	m, err := parseMeta(file)
	if err != nil {
		return nil, err
	}
	p := m.describe(m.primary)
	for _, it := range m.items {
		p.readCompanion(m, it)
	}
	for it := range setOf(append(m.primary.links["dimg"], m.primary)) {
		_, complete := m.parts(it)
		p.Truncated = p.Truncated || !complete
	}
	p.Premultiplied = len(m.primary.links["prem"]) > 0
	p.More = len(m.otherPictures()) > 0 || isSequence(file)
	// Google's box holds the video, and Samsung's a list of trailers that may.
	p.Video = hasBox(file, "mpvd", "") || hasBox(file, "sefd", "MotionPhoto_Data")
	p.CodedPixels = m.codedPixels(m.primary)
	p.Color, p.Opacity = m.layers(p)
	return p, nil
}

// describe returns what an item's properties say.
func (m *meta) describe(it *item) *Picture {
	p := new(Picture)
	// A grid's tiles say how it is coded, and sometimes what its colours are.
	if tiles := it.links["dimg"]; len(tiles) > 0 {
		for _, b := range m.propertiesOf(tiles[0]) {
			p.readCoding(b)
		}
	}
	for _, b := range m.propertiesOf(it) {
		p.readCoding(b)
		p.readGeometry(b)
	}
	return p
}

func setOf(items []*item) map[*item]bool {
	set := map[*item]bool{}
	for _, it := range items {
		set[it] = true
	}
	return set
}

func isSequence(file []byte) bool { return hasBox(file, "moov", "") }

// hasBox reports whether the file has, at its top, a box of that kind that contains text.
func hasBox(file []byte, kind, text string) bool {
	top := cursor{file, new(bool)}
	for b := range top.boxes() {
		if b.is(kind) && bytes.Contains(b.data, []byte(text)) {
			return true
		}
	}
	return false
}

func (p *Picture) readCoding(b box) {
	const full, half, quarter = image.YCbCrSubsampleRatio444, image.YCbCrSubsampleRatio422, image.YCbCrSubsampleRatio420
	switch string(b.kind) {
	case "av1C":
		b.take(2)
		flags := b.uint(1)
		p.Bits, p.Gray = [...]int{8, 8, 10, 12}[flags>>5&3], flags&0x10 != 0
		p.Chroma = [...]image.YCbCrSubsampleRatio{full, full, half, quarter}[flags>>2&3]
	case "hvcC":
		b.take(16)
		chroma, extraBits := b.uint(1)&3, b.uint(1)&7
		p.Bits, p.Gray = 8+int(extraBits), chroma == 0
		p.Chroma = [...]image.YCbCrSubsampleRatio{full, quarter, half, full}[chroma]
	case "colr":
		switch string(b.take(4)) {
		case "nclx":
			p.CICP = &cicp.Tags{Primaries: uint16(b.uint(2)), Transfer: uint16(b.uint(2))}
			p.signal = &ycc.Signal{Matrix: uint16(b.uint(2)), FullRange: b.uint(1)&0x80 != 0}
		case "prof", "rICC":
			p.ICC = b.data
		}
	}
}

func (p *Picture) readGeometry(b box) {
	switch string(b.kind) {
	case "ispe":
		b.fullBox()
		p.Width, p.Height = int(min(b.uint(4), math.MaxInt32)), int(min(b.uint(4), math.MaxInt32))
	case "clap":
		ratio := func() float64 { return float64(int32(b.uint(4))) / float64(max(1, b.uint(4))) }
		width, height := ratio(), ratio()
		// The offsets are those of the centre.
		left, top := ratio()+(float64(p.Width)-width)/2, ratio()+(float64(p.Height)-height)/2
		p.Crop = image.Rect(0, 0, int(math.Round(width)), int(math.Round(height))).Add(image.Pt(int(left), int(top)))
	case "irot":
		p.Orientation = p.Orientation.Then(turned(byte(b.uint(1))))
	case "imir":
		leftRight := b.uint(1)&1 == 1
		p.Orientation = p.Orientation.Then(raster.Orientation{MirrorX: leftRight, MirrorY: !leftRight})
	}
}

// turned returns the orientation of so many anticlockwise quarter turns.
func turned(quarters byte) raster.Orientation {
	return raster.FromEXIF([...]uint64{1, 8, 3, 6}[quarters&3])
}

const xmpType = "application/rdf+xml"

// readCompanion takes what it can from an item that belongs to the primary picture.
func (p *Picture) readCompanion(m *meta, it *item) {
	described, linked := it.links["cdsc"]
	describesPrimary := !linked || slices.Contains(described, m.primary)
	switch {
	case it.kind == "Exif" && describesPrimary && p.EXIF == nil:
		c := cursor{m.contents(it), new(bool)}
		c.take(c.uint(4))
		p.EXIF = c.data
	case it.kind == "mime" && it.contentType == xmpType && describesPrimary && p.XMP == nil:
		p.XMP = m.contents(it)
	case it.kind == "tmap":
		p.GainMap = true
	case slices.Contains(it.links["auxl"], m.primary):
		if m.isAlpha(it) && !p.Alpha {
			p.Alpha, p.alpha = true, it
		}
		p.GainMap = p.GainMap || strings.HasSuffix(m.role(it), ":hdrgainmap")
	}
}

// role returns the name of what an auxiliary picture holds.
func (m *meta) role(it *item) string {
	for _, b := range m.propertiesOf(it) {
		if b.is("auxC") {
			b.fullBox()
			return b.text()
		}
	}
	return ""
}

func (m *meta) isAlpha(it *item) bool {
	role := m.role(it)
	return strings.HasSuffix(role, ":alpha") || role == "urn:mpeg:hevc:2015:auxid:1"
}

// contents returns an item's data, or nil if it is incomplete or, by repeating
// extents, longer than the file.
func (m *meta) contents(it *item) []byte {
	parts, complete := m.parts(it)
	length := 0
	for _, part := range parts {
		length += len(part)
	}
	if !complete || length > len(m.file) {
		return nil
	}
	return slices.Concat(parts...)
}

func (it *item) isPicture() bool { return it.kind != "Exif" && it.kind != "mime" && it.kind != "uri " }

// otherPictures returns the pictures that stand on their own beside the primary one.
func (m *meta) otherPictures() (others []*item) {
	var inputs []*item
	for _, it := range m.byID {
		inputs = append(inputs, it.links["dimg"]...)
	}
	isInput := setOf(inputs)
	for _, it := range m.items {
		dependent := isInput[it] || it.links["thmb"] != nil || it.links["auxl"] != nil || it.kind == "tmap"
		if it != m.primary && it.isPicture() && !dependent && it.flags[2]&1 == 0 {
			others = append(others, it)
		}
	}
	return others
}
