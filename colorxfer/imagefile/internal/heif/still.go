package heif

import (
	"bytes"
	"slices"
)

// Still returns a copy of file in which decoders see the primary picture alone,
// and nothing else that they might object to. They see its alpha only if asked.
// Nothing moves, so all offsets stay true.
func Still(file []byte, alpha bool) ([]byte, error) {
	file = bytes.Clone(file)
	m, err := parseMeta(file)
	if err != nil {
		return nil, err
	}
	m.dropLinks(alpha)
	for _, it := range m.items {
		if it != m.primary && it.isPicture() {
			it.flags[2] |= 1
		}
		// libheif passes a profile on to libpng, which refuses some common ones.
		for _, index := range it.properties {
			if b, ok := m.property(index); ok && b.is("colr") && !bytes.HasPrefix(b.data, []byte("nclx")) {
				clear(index)
			}
		}
	}
	top := cursor{file, new(bool)}
	for b := range top.boxes() {
		if b.is("moov") {
			copy(b.kind, "free")
		}
		// Under a sequence's brand, decoders prefer the track or refuse the file.
		for i := 0; b.is("ftyp") && i+4 <= len(b.data); i += 4 {
			copy(b.data[i:], stillBrands[string(b.data[i:i+4])])
		}
	}
	return file, nil
}

var stillBrands = map[string]string{"avis": "avif", "msf1": "heic", "hevc": "heic", "hevx": "heix"}

// dropLinks leaves only the links that make up the primary picture. libheif before
// 1.18 refuses the file if a companion belongs to two pictures, as they do since iOS 18.
func (m *meta) dropLinks(alpha bool) {
	isAlpha, ofPrimary := map[*item]bool{}, map[*item]bool{}
	for _, it := range m.items {
		isAlpha[it], ofPrimary[it] = alpha && m.isAlpha(it), slices.Contains(it.links["auxl"], m.primary)
	}
	for _, list := range m.linkLists {
		body := list.data
		version, _ := list.fullBox()
		kept := bytes.Clone(body[:len(body)-len(list.data)])
		for b := range list.boxes() {
			link := b.data
			from, count := m.byID[b.id(version > 0)], b.uint(2)
			switch {
			case b.is("auxl") && isAlpha[from] && count > 1 && ofPrimary[from]:
				id := fields(uint32(m.primary.id))
				id = id[2-2*min(version, 1):]
				kept = append(kept, pack("auxl", link[:len(id)], uint16(1), id)...)
			case b.is("auxl") && isAlpha[from] && count == 1, b.is("dimg"), b.is("prem") && alpha:
				kept = append(kept, pack(string(b.kind), link)...)
			}
		}
		// The list shrinks, and a free box takes up the rest if there is room for one.
		if spare := len(body) - len(kept); spare >= boxHeader {
			rest := make([]byte, len(list.whole)-len(kept)-2*boxHeader)
			copy(list.whole, append(pack("iref", kept), pack("free", rest)...))
		}
	}
}
