package xmp

import (
	"slices"
	"strconv"
	"strings"
)

const (
	nsEXIF   = "http://ns.adobe.com/exif/1.0/"
	nsTIFF   = "http://ns.adobe.com/tiff/1.0/"
	nsNote   = "http://ns.adobe.com/xmp/note/"
	nsGoogle = "http://ns.google.com/photos/"
	nsCamera = nsGoogle + "1.0/camera/"

	nameExtension = "HasExtendedXMP"
)

// stale lists, by namespace, the properties that describe the old pixels or
// point at images stored after them. A name stands for all that start with it.
var stale = map[string][]string{
	"http://ns.adobe.com/xap/1.0/":       {"Thumbnails"},
	"http://ns.adobe.com/photoshop/1.0/": {"ICCProfile", "ColorMode", "EmbeddedXMPDigest"},
	nsTIFF: {"BitsPerSample", "Compression", "PhotometricInterpretation", "SamplesPerPixel", "PlanarConfiguration",
		"YCbCr", "TransferFunction", "WhitePoint", "PrimaryChromaticities", "ReferenceBlackWhite", "NativeDigest"},
	nsEXIF:                      {"CompressedBitsPerPixel", "NativeDigest"},
	nsNote:                      {nameExtension},
	nsGainMap:                   {""},
	NamespaceAppleGainMap:       {""},
	nsCamera:                    {"MotionPhoto", "MicroVideo"},
	nsContainer:                 {""},
	nsGoogle + "1.0/image/":     {""}, // an embedded copy of the picture
	nsGoogle + "dd/1.0/device/": {""},
}

func (p *Packet) find(match func(property) bool) (property, bool) {
	for _, d := range p.descriptions {
		if i := slices.IndexFunc(d.properties, match); i >= 0 {
			return d.properties[i], true
		}
	}
	return property{}, false
}

func (p *Packet) property(namespace, name string) (property, bool) {
	return p.find(func(q property) bool { return q.namespace == namespace && q.name.Local == name })
}

func (p *Packet) value(namespace, name string) string {
	found, _ := p.property(namespace, name)
	return found.value
}

// Orientation returns the orientation's EXIF number, or 0.
func (p *Packet) Orientation() uint64 {
	n, _ := strconv.ParseUint(p.value(nsTIFF, "Orientation"), 10, 8)
	return n
}

// ExtensionID returns the identifier of the packet's extended part, or "".
func (p *Packet) ExtensionID() string { return p.value(nsNote, nameExtension) }

// HasVideo reports whether the packet announces the video of a motion photo.
func (p *Packet) HasVideo() bool {
	return p.value(nsCamera, "MotionPhoto") == "1" || p.value(nsCamera, "MicroVideo") == "1"
}

// Merge adds the properties of the packet's extended part.
func (p *Packet) Merge(extension *Packet) {
	for i := range p.descriptions {
		d := &p.descriptions[i]
		d.properties = slices.DeleteFunc(d.properties, func(q property) bool {
			return q.namespace == nsNote && q.name.Local == nameExtension
		})
	}
	p.descriptions = append(p.descriptions, extension.descriptions...)
}

// A Picture is the upright picture that a packet is to describe.
type Picture struct {
	Width, Height int
	SRGB          bool
	MediaType     string
}

// Update corrects or removes the properties that are not true of pic.
func (p *Packet) Update(pic Picture) {
	width, height, space := strconv.Itoa(pic.Width), strconv.Itoa(pic.Height), "65535"
	if pic.SRGB {
		space = "1"
	}
	current := map[[2]string]string{
		{nsTIFF, "Orientation"}:     "1",
		{nsTIFF, "ImageWidth"}:      width,
		{nsTIFF, "ImageLength"}:     height,
		{nsEXIF, "PixelXDimension"}: width,
		{nsEXIF, "PixelYDimension"}: height,
		{nsEXIF, "ColorSpace"}:      space,

		{"http://purl.org/dc/elements/1.1/", "format"}: pic.MediaType,
	}
	for i := range p.descriptions {
		d := &p.descriptions[i]
		d.properties = slices.DeleteFunc(d.properties, func(q property) bool {
			return slices.ContainsFunc(stale[q.namespace], func(name string) bool { return strings.HasPrefix(q.name.Local, name) })
		})
		for j, q := range d.properties {
			if value, ok := current[[2]string{q.namespace, q.name.Local}]; ok {
				d.properties[j].set(value)
			}
		}
	}
}

func (q *property) set(value string) {
	q.value = value
	if q.element != nil {
		// The old element may have been the one to declare its namespace.
		name := qualified(q.name)
		q.element = []byte("<" + name + declaration(q.name.Space, q.namespace) + ">" + escape(value) + "</" + name + ">")
	}
}
