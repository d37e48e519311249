package xmp

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// NamespaceAppleGainMap marks the gain map of an iPhone's HDR photo.
const NamespaceAppleGainMap = "http://ns.apple.com/HDRGainMap/1.0/"

const (
	nsGainMap   = "http://ns.adobe.com/hdr-gain-map/1.0/"
	nsContainer = nsGoogle + "1.0/container/"
)

func (p *Packet) uses(namespace string) bool {
	_, found := p.find(func(q property) bool { return q.namespace == namespace })
	return found
}

// IsUltraHDR reports whether the packet is that of an Ultra HDR picture, or of its gain map.
func (p *Packet) IsUltraHDR() bool { return p.uses(nsGainMap) }

// IsAppleHDR reports whether the packet is that of a gain map of Apple's kind, or announces one.
func (p *Packet) IsAppleHDR() bool {
	return p.uses(NamespaceAppleGainMap) ||
		strings.HasSuffix(p.value("http://ns.apple.com/pixeldatainfo/1.0/", "AuxiliaryImageType"), ":hdrgainmap")
}

// GainMapValues returns the value of one of Ultra HDR's properties, or the items of its list.
func (p *Packet) GainMapValues(name string) (values []string) {
	q, found := p.property(nsGainMap, name)
	if found && q.element == nil {
		return []string{strings.TrimSpace(q.value)}
	}
	for d := xml.NewDecoder(bytes.NewReader(q.element)); ; {
		token, err := d.RawToken()
		if err != nil {
			return values
		}
		if text, ok := token.(xml.CharData); ok {
			values = append(values, strings.Fields(string(text))...)
		}
	}
}

// OfGainMap returns the packet of an Ultra HDR gain map. The properties are
// attributes of the first description, as libultrahdr reads no others.
func OfGainMap(properties map[string]string) *Packet {
	d := ultraHDR()
	for _, name := range slices.Sorted(maps.Keys(properties)) {
		d.properties = append(d.properties, property{namespace: nsGainMap, name: xml.Name{Space: "hdrgm", Local: name}, value: properties[name]})
	}
	return &Packet{[]description{d}}
}

func ultraHDR() description {
	return description{
		scope:      scope{"hdrgm": nsGainMap, "Container": nsContainer, "Item": nsContainer + "item/"},
		properties: []property{{namespace: nsGainMap, name: xml.Name{Space: "hdrgm", Local: "Version"}, value: "1.0", essential: true}},
	}
}

// AnnounceGainMap says, as Ultra HDR does, that a map of so many bytes follows the picture.
func (p *Packet) AnnounceGainMap(length int) {
	const directory = `<Container:Directory><rdf:Seq>
   <rdf:li rdf:parseType="Resource"><Container:Item Item:Semantic="Primary" Item:Mime="image/jpeg"/></rdf:li>
   <rdf:li rdf:parseType="Resource"><Container:Item Item:Semantic="GainMap" Item:Mime="image/jpeg" Item:Length="%d"/></rdf:li>
  </rdf:Seq></Container:Directory>`
	d := ultraHDR()
	d.properties = append(d.properties, property{
		namespace: nsContainer, name: xml.Name{Space: "Container", Local: "Directory"},
		element: fmt.Appendf(nil, directory, length), essential: true,
	})
	p.descriptions = slices.Insert(p.descriptions, 0, d)
}
