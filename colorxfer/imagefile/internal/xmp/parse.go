// Package xmp edits the top-level properties of an XMP packet. Their contents
// pass through as text, so that schemas it knows nothing of stay as they are.
package xmp

import (
	"bytes"
	"encoding/xml"
	"errors"
	"maps"
	"strings"
)

const nsRDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"

// Limits that no real packet nears. They keep a packet from growing much when
// each description is written with the namespaces that it inherits.
const (
	maxDepth        = 256
	maxDescriptions = 512
	maxNamespaces   = 256
	maxNameBytes    = 256
)

var errStructure = errors.New("not an XMP packet")

// A Packet is a parsed XMP packet.
type Packet struct {
	descriptions []description
}

// A description is an rdf:Description element.
type description struct {
	scope      scope
	properties []property
}

// A scope maps the prefixes in force to their namespaces.
type scope map[string]string

type property struct {
	namespace string
	name      xml.Name // Space is the prefix
	value     string   // of a simple property
	element   []byte   // the XML as it was, or nil for an attribute
	essential bool     // readers do not look for it in the extended part
}

type parser struct {
	*xml.Decoder
	data []byte
}

// Parse reads a packet in UTF-8. The result refers to data.
func Parse(data []byte) (*Packet, error) {
	p := parser{xml.NewDecoder(bytes.NewReader(data)), data}
	var outer scope
	for range maxDepth {
		start, _, err := p.child()
		if err != nil || start == nil {
			break
		}
		if outer, err = outer.with(start); err != nil {
			break
		}
		if outer[start.Name.Space] == nsRDF && start.Name.Local == "RDF" {
			return p.packet(outer)
		}
	}
	return nil, errStructure
}

// child returns the next start tag and its offset, or nil at an end tag.
func (p parser) child() (*xml.StartElement, int64, error) {
	for {
		offset := p.InputOffset()
		token, err := p.RawToken()
		if err != nil {
			return nil, 0, err
		}
		switch token := token.(type) {
		case xml.StartElement:
			return &token, offset, nil
		case xml.EndElement:
			return nil, 0, nil
		}
	}
}

func (p parser) packet(outer scope) (*Packet, error) {
	packet := new(Packet)
	for len(packet.descriptions) <= maxDescriptions {
		start, _, err := p.child()
		if err != nil {
			return nil, err
		}
		if start == nil {
			return packet, nil
		}
		d, err := p.description(outer, start)
		if err != nil {
			return nil, err
		}
		packet.descriptions = append(packet.descriptions, d)
	}
	return nil, errStructure
}

func (p parser) description(outer scope, start *xml.StartElement) (d description, err error) {
	if d.scope, err = outer.with(start); err != nil {
		return d, err
	}
	for _, a := range start.Attr {
		if namespace := d.scope[a.Name.Space]; a.Name.Space != "" && namespace != "" && namespace != nsRDF {
			d.properties = append(d.properties, property{namespace: namespace, name: a.Name, value: a.Value})
		}
	}
	for {
		start, offset, err := p.child()
		if err != nil || start == nil {
			return d, err
		}
		inner, err := d.scope.with(start)
		if err != nil {
			return d, err
		}
		value, err := p.content(start.Name)
		if err != nil {
			return d, err
		}
		d.properties = append(d.properties, property{namespace: inner[start.Name.Space], name: start.Name, value: value, element: p.data[offset:p.InputOffset()]})
	}
}

// content reads to the end of the element just opened, and returns its first text.
func (p parser) content(name xml.Name) (value string, err error) {
	for open := []xml.Name{name}; len(open) > 0; {
		token, err := p.RawToken()
		if err != nil {
			return "", err
		}
		switch token := token.(type) {
		case xml.StartElement:
			if open = append(open, token.Name); len(open) > maxDepth {
				return "", errStructure
			}
		case xml.EndElement:
			if token.Name != open[len(open)-1] {
				return "", errStructure
			}
			open = open[:len(open)-1]
		case xml.CharData:
			if value == "" {
				value = strings.TrimSpace(string(token))
			}
		}
	}
	return value, nil
}

// with returns s and the namespaces that start declares.
func (s scope) with(start *xml.StartElement) (scope, error) {
	var declared scope
	for _, a := range start.Attr {
		prefix := a.Name.Local
		if a.Name == (xml.Name{Local: "xmlns"}) {
			prefix = ""
		} else if a.Name.Space != "xmlns" {
			continue
		}
		if declared == nil {
			declared = scope{}
			maps.Copy(declared, s)
		}
		declared[prefix] = a.Value
		reserved := prefix == "xmlns" || prefix == "rdf" && a.Value != nsRDF
		if reserved || len(declared) > maxNamespaces || len(prefix)+len(a.Value) > maxNameBytes {
			return nil, errStructure
		}
	}
	if declared == nil {
		return s, nil
	}
	return declared, nil
}
