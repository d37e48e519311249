package xmp

import (
	"bytes"
	"cmp"
	"crypto/md5"
	"encoding/xml"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// Marshal returns the packet with its wrapper.
func (p *Packet) Marshal() []byte {
	return slices.Concat(
		[]byte("<?xpacket begin=\"\ufeff\" id=\"W5M0MpCehiHzreSzNTczkc9d\"?>\n"),
		p.document(),
		[]byte("\n<?xpacket end=\"w\"?>"))
}

func (p *Packet) document() []byte {
	var out bytes.Buffer
	out.WriteString("<x:xmpmeta xmlns:x=\"adobe:ns:meta/\">\n<rdf:RDF" + declaration("rdf", nsRDF) + ">\n")
	for _, d := range p.descriptions {
		if len(d.properties) > 0 {
			d.write(&out)
		}
	}
	out.WriteString("</rdf:RDF>\n</x:xmpmeta>")
	return out.Bytes()
}

func (d description) write(out *bytes.Buffer) {
	var attributes, elements []byte
	for _, q := range d.properties {
		if q.element == nil {
			attributes = fmt.Appendf(attributes, "\n  %s=\"%s\"", qualified(q.name), escape(q.value))
		} else {
			elements = append(append(elements, "\n  "...), q.element...)
		}
	}
	out.WriteString(` <rdf:Description rdf:about=""`)
	for _, prefix := range slices.Sorted(maps.Keys(d.scope)) {
		// Some readers take a declared namespace alone for the feature that it names.
		use := []byte(prefix + ":")
		if prefix == "" || prefix != "rdf" && (bytes.Contains(attributes, use) || bytes.Contains(elements, use)) {
			out.WriteString("\n " + declaration(prefix, d.scope[prefix]))
		}
	}
	fmt.Fprintf(out, "%s>%s\n </rdf:Description>\n", attributes, elements)
}

// Split returns the packet as a standard part of at most limit bytes and, if it
// is larger, an extended part with its largest properties and that part's identifier.
func (p *Packet) Split(limit int) (standard, extension []byte, id string) {
	if whole := p.Marshal(); len(whole) <= limit {
		return whole, nil, ""
	}
	// Namespaces take room too, so the share left for properties is found by trial.
	for room := limit; ; room = room * 3 / 4 {
		small, large := p.partition(room)
		extension = large.document()
		id = fmt.Sprintf("%X", md5.Sum(extension))
		small.descriptions = append(small.descriptions, description{
			scope:      scope{"xmpNote": nsNote},
			properties: []property{{namespace: nsNote, name: xml.Name{Space: "xmpNote", Local: nameExtension}, value: id}},
		})
		if standard = small.Marshal(); len(standard) <= limit || room == 0 {
			return standard, extension, id
		}
	}
}

// partition parts the smallest properties that fill room from the rest.
func (p *Packet) partition(room int) (small, large Packet) {
	var all []*property
	for _, d := range p.descriptions {
		for i := range d.properties {
			all = append(all, &d.properties[i])
		}
	}
	slices.SortStableFunc(all, func(a, b *property) int { return cmp.Compare(a.size(), b.size()) })
	fits := map[*property]bool{}
	for _, q := range all {
		if room -= q.size(); room >= 0 || q.essential {
			fits[q] = true
		}
	}
	for _, d := range p.descriptions {
		in, out := description{scope: d.scope}, description{scope: d.scope}
		for i, q := range d.properties {
			if fits[&d.properties[i]] {
				in.properties = append(in.properties, q)
			} else {
				out.properties = append(out.properties, q)
			}
		}
		small.descriptions, large.descriptions = append(small.descriptions, in), append(large.descriptions, out)
	}
	return small, large
}

func (q *property) size() int { return max(len(q.element), len(q.name.Local)+len(q.value)) }

func qualified(name xml.Name) string {
	if name.Space == "" {
		return name.Local
	}
	return name.Space + ":" + name.Local
}

func declaration(prefix, namespace string) string {
	if prefix != "" {
		prefix = ":" + prefix
	}
	return " xmlns" + prefix + `="` + escape(namespace) + `"`
}

func escape(text string) string {
	var out strings.Builder
	xml.EscapeText(&out, []byte(text))
	return out.String()
}
